"""A study's own Python files: what their text shows, and loading their functions."""

from __future__ import annotations

import ast
import importlib.util
import os
import types
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from reliab.errors import InputError, suggest
from reliab.files.importing import Importer


def python_text(path: Path) -> str:
    """As Python itself reads it, whatever the locale; empty if it cannot."""
    try:
        return importlib.util.decode_source(path.read_bytes())
    except OSError, SyntaxError, ValueError:  # loading the function gives the message
        return ""


def _syntax(path: Path) -> ast.Module:
    try:
        return ast.parse(path.read_bytes())
    except OSError, SyntaxError, ValueError:
        return ast.Module([], [])


def arguments_of(path: Path, function: str) -> dict[str, bool]:
    """A function's arguments, and whether each has a default, as far as the file's text shows."""
    statements = _syntax(path).body
    found = [s.args for s in statements if isinstance(s, ast.FunctionDef) and s.name == function]
    if not found:
        return {}
    stated = found[-1]
    required = len(stated.args) - len(stated.defaults)
    by_keyword = zip(stated.kwonlyargs, stated.kw_defaults, strict=True)
    return {each.arg: i >= required for i, each in enumerate(stated.args)} | {
        each.arg: default is not None for each, default in by_keyword
    }


@contextmanager
def staying_put() -> Iterator[None]:
    """All jobs may share one process, and so one working directory."""
    before = os.getcwd()
    try:
        yield
    finally:
        if moved := os.getcwd() != before:
            os.chdir(before)
    if moved:
        raise InputError(
            "your Python code changes the working directory, which reliab's other jobs share. "
            "Remove chdir, and open files as Path(__file__).parent / name"
        )


def load_function(
    folder: Path, file: str, name: str, hashed: Iterable[str], unhashed: set[Path]
) -> Callable[..., Any]:
    """``hashed`` are the entry's files. All paths start from the folder.

    The user's other files that the code imports are added to ``unhashed``.
    """
    try:
        module = Importer(folder / file, [folder / each for each in hashed], unhashed).run(
            folder / file, file
        )
    except (Exception, SystemExit) as error:
        hint = ". List a file of your own under 'reads'" * isinstance(error, ModuleNotFoundError)
        raise InputError(f"{file} raised {type(error).__name__}: {error}{hint}") from error
    if not callable(function := getattr(module, name, None)):
        defined = [
            key for key, value in vars(module).items() if isinstance(value, types.FunctionType)
        ]
        raise InputError(f"{file} has no function '{name}'. {suggest(name, defined)}")
    return function
