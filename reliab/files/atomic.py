"""Writing a file so that it is either whole or not there."""

from __future__ import annotations

import json
import os
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

SUFFIX = ".partial"
PAUSES = (0.01, 0.1, 0.5, 1.5)  # seconds


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """A temporary file that takes the place of ``path`` once it is complete and on disk.

    A file that is checked before each use need not be ``durable``: the disk is not waited for.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{secrets.token_hex(8)}{SUFFIX}")
    try:
        yield temporary
        if durable:
            with temporary.open("r+b") as file:
                os.fsync(file.fileno())
        _move(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def _move(temporary: Path, path: Path) -> None:
    """Windows cannot replace a file that is open. A virus scanner or a reader soon lets go."""
    for pause in PAUSES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            temporary.replace(path)
            return
        time.sleep(pause)
    temporary.replace(path)


def write_bytes(path: Path, data: bytes) -> None:
    """Leaves a file alone if it already holds these bytes."""
    if not (path.is_file() and path.read_bytes() == data):
        with replacing(path) as temporary:
            temporary.write_bytes(data)


def write_json(path: Path, value: Any) -> None:
    write_bytes(
        path, json.dumps(value, indent=1, ensure_ascii=False).encode(errors="replace") + b"\n"
    )


def read_json(path: Path) -> dict[str, Any] | None:
    """None if the file is missing or damaged."""
    try:
        value = json.loads(path.read_bytes())
    except OSError, ValueError:
        return None
    return value if isinstance(value, dict) else None


def remove_partial_files(folder: Path) -> None:
    """What a killed run left half written."""
    for path in folder.rglob(f".*{SUFFIX}"):
        path.unlink(missing_ok=True)
