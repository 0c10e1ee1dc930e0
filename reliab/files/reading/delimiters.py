"""What separates the columns of a text file."""

from __future__ import annotations

import contextlib
import re
import statistics
from typing import NamedTuple

from reliab.errors import InputError
from reliab.files.reading.cells import RULED_LINE, numeric_columns, split_rows
from reliab.files.reading.spellings import looks_numeric
from reliab.tables.units import looks_like_unit

_COMMENT = re.compile(r"#( |$)")


def find_delimiter(head: str) -> str:
    """The first of tab, semicolon, bar, comma and spaces that splits most of the lines."""
    if declared := re.match(r'"?sep=([^"\n])"?\n', head):  # Excel's own hint
        return declared[1]
    if _is_one_column_with_commas(head):
        return ""
    shares = {delimiter: _split_share(head, delimiter) for delimiter in ("\t", ";", "|", ",")}
    # Perhaps every comma is a decimal mark, or belongs to a sentence.
    doubted = shares[","] and not re.search(r"[^\d\s],\S|,[^\d\s]|\d, +[-\d]|\s,", head)
    spaced = _split_share(head, "spaces") if doubted or max(shares.values()) < 0.5 else 0
    if doubted and spaced > 0.5:
        shares[","] = 0
    best = max(shares.values())
    if best > 0.25 and best >= spaced / 2:
        first = next(delimiter for delimiter, share in shares.items() if share >= 0.7 * best)
        rivals = [each for each, share in shares.items() if share > 0.5 and each != first]
        if shares[first] == 1 and not rivals:
            return first
        return _unless_inside_remarks(head, first, [*rivals, "spaces"])
    return "spaces" if spaced > 0.5 else ""


def _unless_inside_remarks(head: str, delimiter: str, rivals: list[str]) -> str:
    """A mark that only remarks hold splits their rows, but gives no names and few numbers."""
    own = _outcome(head, delimiter)
    if own.names and own.columns_of_numbers:
        return delimiter
    for rival in rivals:
        other = _outcome(head, rival)
        cuts_up_names = rival == "spaces" and delimiter in "".join(other.names)
        if other.names and other.columns_of_numbers > own.columns_of_numbers and not cuts_up_names:
            return rival
    return delimiter


class _Outcome(NamedTuple):
    names: list[str]  # the first row of the usual width, if it holds only words
    columns_of_numbers: int


def _outcome(head: str, delimiter: str) -> _Outcome:
    rows = []
    with contextlib.suppress(InputError):
        rows = [row for row in split_rows(head, delimiter, strict=False) if not row.is_rule]
    rows = [row for row in rows if not _COMMENT.match(row.cells[0])]
    if not rows:
        return _Outcome([], 0)
    width = statistics.median_high(len(row.cells) for row in rows)
    first, *below = [row for row in rows if len(row.cells) == width]
    return _Outcome(first.cells if first.is_worded else [], len(numeric_columns(below, width)))


def _is_one_column_with_commas(head: str) -> bool:
    """Under ``Strength, MPa``, ``45,5`` is one number. Under ``a, b`` it may be one or two."""
    heading, *lines = head.strip().split("\n")
    if not re.fullmatch(r"[^,;\t|]+, [^,;\t|]+", heading) or "," not in "".join(lines):
        return False
    if not all(re.fullmatch(r"(-?\d+(,\d+)?)?", line.strip()) for line in lines):
        return False
    if looks_like_unit(heading.split(", ")[1].strip()):
        return True
    raise InputError(
        f"the rows under '{heading}' can be read as two columns, or as one with decimal commas. "
        'Settle it with delimiter: "," or, for one column, delimiter: ";"'
    )


def _split_share(head: str, delimiter: str) -> float:
    """The share of lines that a delimiter splits; zero if it would only cut up one column."""
    if delimiter != "spaces" and delimiter not in head:
        return 0
    if delimiter == "spaces":
        rows = [line.split() for line in head.split("\n") if not RULED_LINE.fullmatch(line)]
    else:
        rows = [row.cells for row in split_rows(head, delimiter, strict=False)]
    rows = [cells for cells in rows if any(cells) and not _COMMENT.match(cells[0])]
    wide = [cells for cells in rows if len(cells) > 1]
    if not wide:
        return 0
    if delimiter == "spaces" and not any(looks_numeric(c) for cells in wide[1:] for c in cells):
        return 0
    if delimiter in (",", "spaces"):  # both occur inside numbers, which stand under one heading
        glue = " " if delimiter == "spaces" else ","
        first = next((i for i, cells in enumerate(rows) if looks_numeric(glue.join(cells))), 0)
        numbers = (looks_numeric(glue.join(cells)) for cells in rows[first:])
        if first and len(rows[first - 1]) == 1 and sum(numbers) > (len(rows) - first) / 2:
            return 0
    return len(wide) / len(rows)
