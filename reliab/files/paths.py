"""Naming one place from another."""

from __future__ import annotations

import os
from pathlib import Path


def relative(path: Path, start: Path = Path()) -> str:
    """With forward slashes. A path on another Windows drive is given whole."""
    try:
        name = os.path.relpath(path, start)
    except ValueError:
        name = os.path.abspath(path)
    return name.replace(os.sep, "/")


def shortest(path: Path) -> str:
    """For the user: from the working directory if it lies within that, and otherwise whole."""
    name = relative(path)
    return os.path.abspath(path) if name.startswith("..") else name
