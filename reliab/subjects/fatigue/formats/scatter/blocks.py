"""Which rows of a file are a matrix's classes, its values, its totals and its notes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from reliab.errors import InputError
from reliab.files.reading.cells import Row
from reliab.files.reading.remarks import is_marked
from reliab.files.reading.spellings import looks_numeric
from reliab.subjects.fatigue.formats.scatter.labels import (
    Label,
    label,
)

TOTAL = re.compile(
    r"((grand|row|column) )?(totals?|totaal|sum|summe|gesamt|som|jumlah|all|Σ)\W*", re.I
)
_HEADING = re.compile(
    r"[#\s]*(?:wave )?(?:heading|direction|sector)\b[\s:=]*(\S+?)\s*(?:°|deg\w*)?", re.I
)


@dataclass
class Block:
    """One matrix. ``columns`` are the places of its classes in a row."""

    header: Row
    columns: range
    heading: str | None
    rows: list[Row] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    total: Row | None = None

    @property
    def corner(self) -> str:
        return " ".join(self.header.cells[: self.columns.start]).strip()

    def stub(self, row: Row) -> list[str]:
        return [cell for cell in row.cells[: self.columns.start] if cell]

    def values(self, row: Row) -> list[str]:
        return row.cells[self.columns.start : self.columns.stop]

    def is_followed_by(self, row: Row, heading: str | None) -> bool:
        """Whether a row of classes is the head of another matrix, or of another page."""
        again = self.values(row) == self.values(self.header)
        return (again or heading is not None) and not any(map(label, self.stub(row)))


def _classes_in(row: Row) -> range | None:
    """Where a row holds a run of class labels, if only words stand before and after it."""
    places = [i for i, cell in enumerate(row.cells) if label(cell)]
    if len(places) < 2 or places[0] == 0 or places[-1] - places[0] >= len(places):
        return None
    return range(places[0], places[-1] + 1)


def find_blocks(rows: Sequence[Row], header_row: int | None, notes: list[str]) -> list[Block]:
    blocks: list[Block] = []
    heading, ended = None, None
    for row in rows:
        block, classes = blocks[-1] if blocks else None, _classes_in(row)
        if len(row.filled) < 4 and (found := _HEADING.fullmatch(" ".join(row.filled))):
            heading = found[1]
        elif block is None and row.line < (header_row or 0):
            continue
        elif classes and (block is None or block.is_followed_by(row, heading)):
            if block is None or heading is not None or block.total or ended:
                blocks.append(Block(row, classes, heading))
            heading, ended = None, None
        elif block is None:
            if row.line == header_row or (len(row.filled) > 2 and all(map(label, row.filled))):
                raise InputError(
                    f"row {row.line} should hold a corner, such as 'Hs/Tz', and then the classes"
                )
        elif stub := [each for each in map(label, block.stub(row)) if each]:
            if ended or block.total or heading is not None:
                line = (ended or block.total or row).line
                raise InputError(f"row {line} breaks the matrix: it has no class like 2.5 or 2-3")
            if len(stub) > 1:
                under = block.header.cells[block.columns.start - 1]
                raise InputError(
                    f"row {block.header.line}: '{under}' is no class like 2.5 or 2-3, but row "
                    f"{row.line} has a number under it. A row takes one label"
                )
            block.rows.append(row)
            block.labels += stub
        elif sum(map(looks_numeric, block.values(row))) or any(map(_percent, block.values(row))):
            words = " ".join(block.stub(row))
            if block.total is None and (not words or TOTAL.fullmatch(words)):
                block.total = row
            elif re.search(r"[^\W\d]{3}", words):
                ended = ended or row
                if not is_marked(row):
                    notes.append(f"left out row {row.line} ('{words}'), which is not a class")
            else:
                raise InputError(f"row {row.line}: '{words}' is no class like 2.5 or 2-3")
    return blocks


def _percent(cell: str) -> bool:
    return cell.endswith("%") and looks_numeric(cell[:-1].strip())
