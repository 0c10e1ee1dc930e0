"""``reliab init``."""

from __future__ import annotations

import shlex
import subprocess
import sys
from pathlib import Path

from reliab.cli import terminal
from reliab.errors import InputError, listed, suggest
from reliab.files.atomic import write_bytes
from reliab.files.bundled import examples
from reliab.pipeline.project import Project


def _project(path: Path) -> Project:
    return Project.of(path.read_text(encoding="utf-8"), path.name, path.parent)


def init(folder: Path, example: str) -> None:
    known = examples()
    if example == "list":
        terminal.table([name, _project(path).loaded.study.title] for name, path in known.items())
        return
    if example not in known:
        raise InputError(f"There is no example '{example}'. {suggest(example, known)}")
    source, project = known[example], _project(known[example])
    data = (
        name for node in project.loaded.nodes.values() for name in project.recipe(node)["files"]
    )
    files = {folder / name: (source.parent / name).read_bytes() for name in (source.name, *data)}
    if taken := [
        path for path, content in files.items() if path.exists() and path.read_bytes() != content
    ]:
        raise InputError(f"{listed(taken)} would be overwritten. Choose another folder.")
    for path, content in files.items():
        write_bytes(path, content)
    terminal.say(
        *(f"wrote {path}" for path in files),
        f"Next: reliab run {_quoted(str(folder / source.name))}",
    )


def _quoted(word: str) -> str:
    return subprocess.list2cmdline([word]) if sys.platform == "win32" else shlex.quote(word)
