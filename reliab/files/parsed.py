"""An input's files, each parsed once and then kept until its content changes."""

from __future__ import annotations

import importlib
import shutil
from collections.abc import Mapping
from pathlib import Path

from reliab.errors import DataError, InputError
from reliab.files.cache import Part, keep, kept
from reliab.files.hashing import file_hash, json_hash
from reliab.study.inputs import Input


def read_parts(
    entry: Input, folder: Path, files: Mapping[str, str], settings: str, cache: Path
) -> list[Part]:
    """The parts of these files, given with their hashes.

    ``settings`` is a hash of all else that the parsing depends on. Parts stay on disk, so a
    large input needs no more memory than its largest part.
    """
    read = importlib.import_module(type(entry).__module__).read
    if not files:
        return list(read(entry, "", None))
    parts = []
    for name, digest in files.items():
        place = cache / _key(name, digest, settings)
        if (found := kept(place)) is None:
            try:
                found = keep(place, read(entry, name, folder / name))
            except InputError as error:
                # A mistake under a key is the study's, and any other is the file's.
                raise error if error.key else DataError(error.message, key=("path",)) from None
            if file_hash(folder / name) != digest:
                shutil.rmtree(place)
                raise DataError(f"{name} changed while it was being read. Run again", key=("path",))
        parts += found
    return parts


def tidy(files: Mapping[str, str], settings: str, cache: Path) -> None:
    """Drop the parts that cannot save a later run any parsing."""
    useful = {_key(name, digest, settings) for name, digest in files.items() if len(files) > 1}
    for place in cache.glob("*"):
        if place.name not in useful:
            shutil.rmtree(place, ignore_errors=True)


def _key(name: str, digest: str, settings: str) -> str:
    return json_hash([name, digest, settings])[:32]
