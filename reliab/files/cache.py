"""Tables kept on disk only to save a later job their work. A damaged one counts as absent."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from reliab.files.atomic import read_json, write_json
from reliab.files.pieces import checksum, open_piece, write_piece
from reliab.tables.table import Table

#: Some rows of an entry's table, under "", and of its side tables.
Part = dict[str, Table]
#: The name and checksum of the file that holds each table of a part.
_Files = dict[str, tuple[str, int | None]]


def keep(place: Path, parts: Iterable[Part]) -> list[Part]:
    """Store each part while the next is made, and return them as they are on disk."""
    writes: list[Future[_Files]] = []
    with ThreadPoolExecutor(1) as writer:
        for i, part in enumerate(parts):
            if writes:
                writes[-1].result()  # so that no more than two parts are in memory
            writes.append(writer.submit(_written, place, i, part))
    index = [write.result() for write in writes]
    write_json(place / "index.json", {"pieces": index})
    return _opened(place, index)


def _written(place: Path, number: int, part: Part) -> _Files:
    files = {}
    for side, table in part.items():
        path = write_piece(place / f"{number}-{side}", table)
        files[side] = path.name, checksum(path)
    return files


def kept(place: Path) -> list[Part] | None:
    if (index := read_json(place / "index.json")) is None:
        return None
    files = [file for part in index["pieces"] for file in part.values()]
    sound = all(checksum(place / name) == written for name, written in files)
    return _opened(place, index["pieces"]) if sound else None


def _opened(place: Path, index: list[_Files]) -> list[Part]:
    return [{side: open_piece(place / name) for side, (name, _) in p.items()} for p in index]
