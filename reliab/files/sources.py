"""The files that a study names: finding them, and loading the study itself and its Python."""

from __future__ import annotations

import ast
import glob
import os
import sys
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from reliab.errors import InputError, suggest
from reliab.files.hashing import file_hash
from reliab.files.reading.decoding import decoded
from reliab.probability.problem import natural_order
from reliab.study.document import MAX_BYTES
from reliab.study.mistakes import Mistake, StudyError


def study_text(path: Path, shown: str) -> str:
    try:
        if not path.is_file():
            hint = suggest(path.name, sorted(p.name for p in path.parent.glob("*.y*ml")))
            raise InputError(
                f"there is no such study file. {hint.replace('None is defined.', '')}".strip()
            )
        if path.stat().st_size > MAX_BYTES:
            raise InputError(
                f"it is larger than the limit of {MAX_BYTES:,} bytes. Move data to a table"
            )
        return decoded(path.read_bytes())[0].decode()
    except (InputError, OSError) as error:
        raise StudyError([Mistake(shown, 0, (), str(error))]) from None


def matching(folder: Path, pattern: str) -> list[str]:
    """The files that a path or glob names, relative to the folder and in name order."""
    if (folder / pattern).is_file():
        found = [pattern]
    else:
        found = glob.glob(pattern, root_dir=folder, recursive=True)
        found = [n for n in found if (folder / n).is_file() and not Path(n).name.startswith("~$")]
    if not found:
        nearby = sorted(p.name for p in (folder / pattern).parent.glob("*") if p.is_file())
        hint = suggest(Path(pattern).name, nearby) if nearby else ""
        raise InputError(
            f"no file matches '{pattern}'. Paths start from the study file's folder. {hint}".strip()
        )
    return natural_order(Path(os.path.relpath(folder / name, folder)).as_posix() for name in found)


def hashed(folder: Path, pattern: str) -> dict[str, str | None]:
    try:
        return {name: file_hash(folder / name) for name in matching(folder, pattern)}
    except OSError as error:
        raise InputError(f"'{pattern}' cannot be read: {error.strerror}") from None


def arguments_of(path: Path, function: str) -> dict[str, bool]:
    """A function's arguments, and whether each has a default, as far as the file's text shows."""
    try:
        statements = ast.parse(path.read_bytes()).body
    except (OSError, SyntaxError, ValueError):  # loading the function gives the message
        return {}
    found = [s.args for s in statements if isinstance(s, ast.FunctionDef) and s.name == function]
    if not found:
        return {}
    stated = found[-1]
    required = len(stated.args) - len(stated.defaults)
    by_keyword = zip(stated.kwonlyargs, stated.kw_defaults, strict=True)
    return {each.arg: i >= required for i, each in enumerate(stated.args)} | {
        each.arg: default is not None for each, default in by_keyword
    }


def load_function(path: Path, shown: str, name: str) -> Callable[..., Any]:
    """Run a study's Python file, from its text and never from cached byte code."""
    module = types.ModuleType(f"reliab_limit_state_{file_hash(path)}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        exec(compile(path.read_bytes(), shown, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{shown} raised {type(error).__name__}: {error}") from error
    if not callable(function := getattr(module, name, None)):
        defined = [
            key for key, value in vars(module).items() if isinstance(value, types.FunctionType)
        ]
        raise InputError(f"{shown} has no function '{name}'. {suggest(name, defined)}")
    return function
