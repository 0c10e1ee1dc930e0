"""A file as rows of text cells, before anything is taken for a heading or a number."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reliab.errors import InputError
from reliab.files.reading.spellings import looks_numeric

#: The layout is judged from this many lines.
HEAD = 200
MAX_COLUMNS = 16_384
NO_DELIMITER = "\x1f"
_HEAD_BYTES = 1_000_000
RULED_LINE = re.compile(r"(?=.*?[-=_]{3})[-=_+|*\s]*")
_RULED_CELL = re.compile(r":?[-=_+]{3,}:?")
PAGE_NUMBER = r"(page|seite|pagina|halaman) +\d+"
#: A page's number, or the line on which Abaqus says where its values were taken.
_BETWEEN_ROWS = re.compile(rf"\s*({PAGE_NUMBER}|[a-z\s]{{0,60}}(@Loc \d+\s*)+)\s*", re.IGNORECASE)
#: What a program reports between its rows, such as ``*** MEMBER 12 HAS BUCKLED``.
EVENT = re.compile(r"\s*\*{3} ?[^\W\d]")


class Row(NamedTuple):
    line: int  # from 1, as an editor or a spreadsheet counts
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_worded(self) -> bool:
        return not any(map(looks_numeric, self.filled))

    @property
    def is_rule(self) -> bool:
        """A line drawn under the headings or above a total."""
        return all(_RULED_CELL.fullmatch(cell) for cell in self.filled)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def numeric_columns(rows: Sequence[Row], width: int) -> list[int]:
    columns = ([cell for row in rows if (cell := row.cell(i))] for i in range(width))
    return [i for i, c in enumerate(columns) if sum(map(looks_numeric, c)) * 2 >= max(len(c), 1)]


def after_lines(text: bytes, count: int) -> int:
    """Where the line after so many starts, or else the end of the text."""
    start = 0
    for _ in range(count):
        if not (start := text.find(b"\n", start) + 1):
            return len(text)
    return start


def head_of(text: bytes) -> bytes:
    """The first lines, beyond any empty ones; fewer if they are very long."""
    empty = found.start() if (found := re.search(rb"[^\n]", text)) else 0
    most = empty + _HEAD_BYTES
    if (end := after_lines(text, empty + HEAD)) > most:
        end = text.rfind(b"\n", empty, most) + 1 or most
    return text[:end]


def emptied_above(text: bytes, line: int) -> bytes:
    """The text with nothing in the lines above this one, so that the others keep their numbers."""
    start = after_lines(text, line - 1)
    return b"\n" * text.count(b"\n", 0, start) + text[start:]


def split_rows(text: str, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    """Every line's cells, without their outer spaces. "" is no delimiter: one column."""
    if delimiter == "spaces":
        lines = text.split("\n")
        events = {i: line.strip() for i, line in enumerate(lines, 1) if EVENT.match(line)}
        for row in _aligned(["" if i in events else line for i, line in enumerate(lines, 1)]):
            yield Row(row.line, [events[row.line]]) if row.line in events else row
        return
    written = list(io.StringIO(text, newline="\n"))
    closed_up = (_close_up(line, delimiter) for line in written)
    reader = csv.reader(
        closed_up, delimiter=delimiter or NO_DELIMITER, strict=strict, skipinitialspace=True
    )
    line = 1
    try:
        for cells in reader:
            if strict and reader.line_num > line:
                _refuse_dittos(written[line - 1 : reader.line_num], delimiter, line)
            yield Row(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(
                f"row {line}: a quotation mark is not closed, or a cell is too long ({error})"
            ) from None


def _refuse_dittos(lines: list[str], delimiter: str, first: int) -> None:
    """Two marks that mean "as above" would quote all between them, and join their rows."""
    rows = [[cell.strip() for cell in line.split(delimiter or NO_DELIMITER)] for line in lines]
    if '"' in rows[0] and '"' in rows[-1] and len(set(map(len, rows))) == 1:
        raise InputError(
            f'row {first} has a lone ", which opens a quotation that runs on to row '
            f"{first + len(lines) - 1}. If it means the same as above, write the value"
        )


def _close_up(line: str, delimiter: str) -> str:
    """Without spaces between a closing quotation mark and the delimiter."""
    return (
        re.sub(rf'(?<!")" +(?={re.escape(delimiter or chr(10))}|$)', '"', line)
        if '" ' in line
        else line
    )


def _aligned(lines: list[str]) -> Iterator[Row]:
    """Columns separated by spaces. A row with gaps is cut where the full rows leave a gutter."""
    lines = [line.expandtabs() for line in lines]
    lines = [
        "" if RULED_LINE.fullmatch(line) or _BETWEEN_ROWS.fullmatch(line) else line
        for line in lines
    ]
    if parted := _between_wide_gaps(lines):
        yield from itertools.starmap(Row, enumerate(parted, 1))
        return
    words = [list(re.finditer(r'"[^"]*"|\S+', line)) for line in lines]
    numeric = [row for row in words if any(looks_numeric(word[0]) for word in row)]
    # Titles hold numbers too, so the width is judged from the rows that are mostly numbers.
    data = [row for row in numeric if 3 * sum(looks_numeric(word[0]) for word in row) >= len(row)]
    data = [row for row in data if not row[0][0].endswith(":")] or data
    counts = Counter(map(len, data or numeric))
    most = max((n for n, times in counts.items() if times * 4 >= counts.total()), default=0)
    full = [row for row in data or numeric if len(row) == most]
    spans = [
        (min(row[i].start() for row in full), max(row[i].end() for row in full))
        for i in range(most)
    ]
    gutters = all(a[1] < b[0] for a, b in itertools.pairwise(spans))
    # The line above the first full row may hold the names. Any higher is a title, like 'Table 4'.
    headings = words.index(full[0]) if full else 0
    titles = True
    for number, (line, row) in enumerate(zip(lines, words, strict=True), 1):
        cells = [word[0].strip('"') for word in row]
        titles &= len(row) != most and not (row and looks_numeric(row[0][0]))
        if titles and number < headings and "  " not in line.strip():
            cells = [line.strip()]
        elif row and len(row) != most:
            cells = _uneven(line, row, spans if gutters else [], most, number)
        yield Row(number, cells)


def _between_wide_gaps(lines: list[str]) -> list[list[str]] | None:
    """The cells, if gaps of two spaces give all rows the headings' width. Names keep spaces."""
    rows = [re.split(r"\s{2,}", line.strip()) for line in lines]
    first = next((i for i, row in enumerate(rows) if len(row) > 1), len(rows))
    table = [row for row in rows[first:] if len(row) > 1 or any(map(looks_numeric, row[0].split()))]
    if len(set(map(len, table))) != 1 or len(table) < 2:
        return None
    spaced = (cell for row in table for cell in row if " " in cell or '"' in cell)
    if any('"' in c or (looks_numeric(c.split()[0]) and not looks_numeric(c)) for c in spaced):
        return None
    return rows


def _uneven(
    line: str, words: list[re.Match[str]], spans: list[tuple[int, int]], width: int, number: int
) -> list[str]:
    phrases = list(re.finditer(r"\S+(?: \S+)*", line))
    with_units = re.findall(r"\S+(?: ?[(\[][^()\[\]]*[)\]])?", line)
    for cells in ([phrase[0] for phrase in phrases], with_units):
        if len(cells) == width:
            return cells
    numbers = sum(looks_numeric(word[0]) for word in words)
    if len(phrases) == 1 and (numbers * 2 < len(words) or words[0][0].endswith(":")):
        return [line.strip()]  # a title or a note
    cells = [""] * width
    for word in words if numbers else phrases:
        under = [
            i for i, (start, end) in enumerate(spans) if word.start() < end and word.end() > start
        ]
        if len(under) != 1 or (cells[under[0]] and looks_numeric(word[0])):
            if numbers * 2 < len(words):
                return [phrase[0] for phrase in phrases]
            raise InputError(
                f"row {number} has {len(words)} values where others have {width}, and they do not "
                "line up with the columns. Fill the gaps, or save the table as CSV"
            )
        cells[under[0]] = f"{cells[under[0]]} {word[0]}".strip()
    return cells
