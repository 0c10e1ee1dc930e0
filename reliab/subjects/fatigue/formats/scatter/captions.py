"""What the words round a matrix say of its axes and of the unit of Hs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from reliab.files.reading.cells import Row
from reliab.subjects.fatigue.formats.scatter.blocks import Block
from reliab.subjects.fatigue.formats.scatter.labels import is_name

_FEET = r"ft|feet|foot"
_LENGTH = re.compile(rf"(?<![a-z])(?:({_FEET})|([cm]?m))\b", re.IGNORECASE)


class Captions(NamedTuple):
    corner: str  # it names the rows first
    beside: list[str]  # the names of axes in the rows above and below the classes
    unit: str
    feet_in_title: int | None  # the line


def captions(block: Block, rows: Sequence[Row]) -> Captions:
    """From the row of classes, the one above it, and any between it and the values."""
    start = block.rows[0] if block.rows else block.header
    titles = [row for row in rows if row.line < block.header.line]
    between = [row for row in rows if block.header.line < row.line < start.line]
    near = [*titles[-1:], *between]
    beside = [cell for row in near for cell in row.filled if is_name(cell)]
    stubs = [cell for row in near for cell in block.stub(row) if is_name(cell)]
    words = [block.corner, *block.stub(start), *block.header.filled, *beside]
    words += [cell for row in between for cell in row.filled]
    length = _LENGTH.search(" ".join(words))
    unit = "" if not length else "ft" if length[1] else length[2].lower()
    feet = (row.line for row in titles if re.search(rf"(?i)\b({_FEET})\b", " ".join(row.filled)))
    return Captions(block.corner or " ".join(stubs), beside, unit, next(feet, None))
