"""An input's files, each parsed once and then kept until its content changes."""

from __future__ import annotations

import importlib
import shutil
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from reliab.errors import DataError, InputError
from reliab.files.artefacts import open_table, write_table
from reliab.files.atomic import read_json, write_json
from reliab.files.hashing import file_hash, json_hash
from reliab.study.inputs import Input
from reliab.tables.table import Table

Piece = dict[str, Table]


def read_pieces(
    entry: Input, folder: Path, files: Mapping[str, str], settings: str, cache: Path
) -> list[Piece]:
    """The pieces of these files, given with their hashes.

    ``settings`` is a hash of all else that the parsing depends on. Pieces stay on disk, so a
    large input needs no more memory than its largest piece.
    """
    read = importlib.import_module(type(entry).__module__).read
    if not files:
        return list(read(entry, "", None))
    pieces = []
    for name, digest in files.items():
        place = cache / _key(name, digest, settings)
        if (kept := _kept(place)) is None:
            try:
                _keep(place, read(entry, name, folder / name))
            except (
                InputError
            ) as error:  # a mistake under a key is the study's; the rest, the file's
                raise error if error.key else DataError(error.message, key=("path",)) from None
            if file_hash(folder / name) != digest:
                shutil.rmtree(place)
                raise DataError(f"{name} changed while it was being read. Run again", key=("path",))
            kept = _kept(place)
        pieces += kept or []
    return pieces


def tidy(files: Mapping[str, str], settings: str, cache: Path) -> None:
    """Drop the pieces that cannot save a later run any parsing."""
    useful = {_key(name, digest, settings) for name, digest in files.items() if len(files) > 1}
    for place in cache.glob("*"):
        if place.name not in useful:
            shutil.rmtree(place, ignore_errors=True)


def _key(name: str, digest: str, settings: str) -> str:
    return json_hash([name, digest, settings])[:32]


def _keep(place: Path, pieces: Iterable[Piece]) -> None:
    def written() -> Iterator[dict[str, list[str | None]]]:
        for i, piece in enumerate(pieces):
            paths = {side: place / f"{i}-{side}.piece" for side in piece}
            for side, table in piece.items():
                write_table(paths[side], table)
            yield {side: [path.name, file_hash(path)] for side, path in paths.items()}

    write_json(place / "index.json", {"pieces": list(written())})


def _kept(place: Path) -> list[Piece] | None:
    if (index := read_json(place / "index.json")) is None:
        return None
    files = [file for piece in index["pieces"] for file in piece.values()]
    if any(file_hash(place / name) != digest for name, digest in files):
        return None
    return [
        {side: open_table(place / name) for side, (name, _) in p.items()} for p in index["pieces"]
    ]
