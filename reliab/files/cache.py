"""Tables kept on disk only to save a later job their work. A damaged one counts as absent."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from reliab.files.artefacts import open_table, write_table
from reliab.files.atomic import read_json, write_json
from reliab.files.hashing import file_hash
from reliab.tables.table import Table

#: Some rows of an entry's table, under "", and of its side tables.
Piece = dict[str, Table]


def keep(place: Path, pieces: Iterable[Piece]) -> list[Piece]:
    """Store the pieces one by one, and return them as they are on disk."""
    index = []
    for i, piece in enumerate(pieces):
        index.append({side: _written(place / f"{i}-{side}.piece", t) for side, t in piece.items()})
    write_json(place / "index.json", {"pieces": index})
    return _opened(place, index)


def _written(path: Path, table: Table) -> tuple[str, str | None]:
    write_table(path, table)
    return path.name, file_hash(path)


def kept(place: Path) -> list[Piece] | None:
    if (index := read_json(place / "index.json")) is None:
        return None
    files = [file for piece in index["pieces"] for file in piece.values()]
    sound = all(file_hash(place / name) == digest for name, digest in files)
    return _opened(place, index["pieces"]) if sound else None


def _opened(place: Path, index: list[dict[str, tuple[str, str | None]]]) -> list[Piece]:
    return [{side: open_table(place / name) for side, (name, _) in p.items()} for p in index]
