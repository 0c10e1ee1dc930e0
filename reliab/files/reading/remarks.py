"""The rows among and below the data that are not data: comments, notes and summaries."""

from __future__ import annotations

import re
from collections.abc import Sequence

from reliab.errors import InputError
from reliab.files.reading.cells import Row
from reliab.files.reading.layout import Layout
from reliab.files.reading.spellings import MISSING, looks_numeric

SUMMARY = re.compile(
    r"((grand |sub-?)?(totals?|totaal)|sum|summe|gesamt|som|jumlah|mean|average|avg|mittelwert"
    r"|gemiddelde?|rata(-| - | )?(rata|2)|rerata|median|st(d|d?\.? ?dev)|standard deviation"
    r"|standar deviasi|simpangan baku|standaardafwijking|standardabweichung)\W*",
    re.IGNORECASE,
)
EXTREME = re.compile(r"min|ma(x|ks)|ter(besar|kecil|tinggi|rendah)|(larg|small|high|low)est", re.I)
_BESIDE_SUMMARIES = re.compile(
    r"(min|max)(imum)?\W*|count|n|c\.?o\.?v\W*|cv|range|variance|at (node|element)|int pt", re.I
)
_OF_ABAQUS = ("At Node", "At Element")  # under its minimum and its maximum
_MARKED = re.compile(
    r"```|#+ \D|\*+\)? ?[^\W\d]|end of |end$|(notes?|remarks?|sources?|sumber|catatan"
    r"|ket(erangan)?|bron|opmerking(en)?|quelle|anmerkung(en)?|hinweis)\.? ?(:|$)",
    re.IGNORECASE,
)


def is_statistic(label: str) -> bool:
    """Whether a row next to a mean or a total is one of their kind."""
    return bool(SUMMARY.fullmatch(label) or _BESIDE_SUMMARIES.fullmatch(label))


def is_filler(row: Row, layout: Layout) -> bool:
    """An empty row, a ruled line, a comment, or the headings or their units again."""
    filled = row.filled
    if not filled or filled == layout.header.filled or row.is_rule:
        return True
    if layout.units_row and filled == layout.units_row.filled:
        return True
    if filled[0].startswith("#"):
        return filled == ["#"] or (bool(re.match(r"#+\s+\D", filled[0])) and row.is_worded)
    return False


def is_marked(row: Row) -> bool:
    """Whether a row says that it is a note."""
    return bool(_MARKED.match(row.filled[0]))


def footer_length(last: Sequence[Row], layout: Layout) -> int:
    """How many of the last rows are notes. One that may be data is kept, or else refused."""

    def has_data(row: Row) -> bool:
        gaps = (row.cell(i).lower() in MISSING[1:] for i in layout.numeric if i)
        if ":" not in row.filled[0] and any(gaps):
            return True
        if is_marked(row) and (":" in row.filled[0] or row.is_worded):
            return False
        if not layout.numeric:
            return len(row.filled) > 1 or len(layout.header.filled) == 1
        return any(looks_numeric(row.cell(i)) for i in layout.numeric)

    def apart(i: int) -> bool:
        return last[i].line > (last[i - 1].line + 1 if i else layout.first_line)

    def spaces(row: Row) -> int:
        return row.filled[0].count(" ") if row.filled[0][0].isalpha() else 0

    end = len(last)
    while end and not has_data(last[end - 1]):
        end -= 1
    usual = max(map(spaces, last[:end]), default=0)
    while end < len(last):  # a row whose values are missing is still data
        prose = spaces(last[end]) > usual + (0 if apart(end) else 2)
        labelled = (
            apart(end) and ":" in last[end].filled[0] and not last[end].filled[0][0].isdigit()
        )
        if is_marked(last[end]) or prose or labelled:
            break
        end += 1
    for i in range(max(end - 12, 1), end):
        label = last[i].filled[0]
        is_on_top = SUMMARY.fullmatch(last[0].filled[0]) or all(
            is_statistic(row.filled[0]) for row in last[:i]
        )
        summary = (SUMMARY.fullmatch(label) or label in _OF_ABAQUS) and not is_on_top
        if summary or (apart(i) and spaces(last[i]) > max(map(spaces, last[:i])) + 1):
            first = i
            while first > 1 and is_statistic(last[first - 1].filled[0]):
                first -= 1
            raise InputError(
                f"row {last[i].line} ('{label}') looks like a summary of the rows above, or a "
                f"note. Leave it out with 'footer_rows: {len(last) - first}', or keep it with "
                f"'footer_rows: {len(last) - end}'"
            )
    return len(last) - end
