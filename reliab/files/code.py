"""A fingerprint of the code that computes an entry.

It covers a module and all that it imports within the package, and the versions of the libraries
that those import. Comments, docstrings and layout do not count.
"""

from __future__ import annotations

import ast
import hashlib
import platform
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from reliab.files.atomic import read_json, write_json
from reliab.files.bundled import PACKAGE
from reliab.files.hashing import json_hash

_REMEMBERED = Path(".reliab", "code.json")
_DISTRIBUTIONS = {"yaml": "PyYAML"}
#: For the hash of a source file's bytes: the hash of its syntax, and the modules that it imports.
_parsed: dict[str, tuple[str, list[str]]] = {}


@cache
def recall(results: Path) -> None:
    """Take up what an earlier run parsed, which saves most of the time."""
    _parsed.update(read_json(results / _REMEMBERED) or {})


def remember(results: Path) -> None:
    write_json(results / _REMEMBERED, dict(sorted(_parsed.items())))


def _path(module: str) -> Path | None:
    base = PACKAGE.joinpath(*module.split(".")[1:])
    return next((p for p in (base / "__init__.py", base.with_suffix(".py")) if p.is_file()), None)


@cache
def _module(name: str) -> tuple[str, list[str]] | None:
    if (path := _path(name)) is None:
        return None
    source = path.read_bytes()
    key = hashlib.sha256(platform.python_version().encode() + source).hexdigest()
    if key not in _parsed:
        tree, imports = ast.parse(source), set[str]()
        for node in _statements(tree):
            if isinstance(node, ast.Import):
                imports.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module:
                imports.update([node.module], (f"{node.module}.{a.name}" for a in node.names))
            elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                node.body = node.body[ast.get_docstring(node) is not None :]
        inside = {i for i in imports if i.startswith("reliab.") and i.rpartition(".")[2].islower()}
        outside = {i.partition(".")[0] for i in imports} - {"reliab"}
        _parsed[key] = hashlib.sha256(ast.dump(tree).encode()).hexdigest(), sorted(inside | outside)
    return _parsed[key]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """At any depth. Most nodes are parts of expressions, which hold no import or docstring."""
    yield node
    for part in ("body", "orelse", "finalbody", "handlers", "cases"):
        for inner in getattr(node, part, ()):
            yield from _statements(inner)


@cache
def _version(library: str) -> str | None:
    try:
        return (
            None
            if library in sys.stdlib_module_names
            else metadata.version(_DISTRIBUTIONS.get(library, library))
        )
    except metadata.PackageNotFoundError:
        return None


def fingerprint(roots: Iterable[str]) -> dict[str, Any]:
    """``code_sha256`` and ``packages`` for these modules."""
    waiting, modules, libraries = list(roots), dict[str, str](), set[str]()
    while waiting:
        if not (name := waiting.pop()).startswith("reliab."):
            libraries.add(name)
        elif name not in modules and (parsed := _module(name)):
            modules[name] = parsed[0]
            waiting += parsed[1]
    versions = {name: version for name in sorted(libraries) if (version := _version(name))}
    return {"code_sha256": json_hash(modules), "packages": versions}
