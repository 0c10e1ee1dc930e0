"""``format: listing``: one titled table out of a structural program's printout."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import Field

from reliab.errors import InputError, at, counted
from reliab.files.reading.as_stated import typed
from reliab.files.reading.cells import Row
from reliab.files.reading.decoding import decoded, unpacked
from reliab.files.reading.events import event_column
from reliab.files.reading.listing.carried import Carried, latest
from reliab.files.reading.listing.columns import Span, captions_among, cells_of
from reliab.files.reading.listing.doubts import doubts_of_lines, mixed_captions
from reliab.files.reading.listing.headings import names_and_units
from reliab.files.reading.listing.lines import (
    DASHES,
    OVERFLOW,
    Line,
    is_mostly_values,
    may_be_row,
)
from reliab.files.reading.listing.printout import Printout, quoted
from reliab.files.reading.listing.sections import (
    Section,
    check_same_headings,
    printings,
    sections_of,
)
from reliab.files.reading.reader import in_file
from reliab.files.table_format import NamedColumns, finished
from reliab.study.keys import Several, Text
from reliab.tables.building import stretches
from reliab.tables.table import Column, Table
from reliab.tables.units import split_headings

_OF_PLAIN_TABLES = ("sheet", "delimiter", "decimal", "header_row", "range", "top_rows")
#: All cells are a program's, and it is known which rows are data.
_AS_PRINTED = {"decimal": ".", "bare_exponents": True, "top_rows": 0, "footer_rows": 0}
Cells = dict[str, pa.ChunkedArray]


class ListingInput(NamedColumns):
    """One table of a paged printout, such as SACS and Abaqus write."""

    table: Text | None = Field(
        None,
        description="Its title, whatever the case, spacing and stars; needed if there are several.",
    )
    fill_down: Several[Text] = Field(
        [], description="Columns in which a blank means the one above."
    )
    carry: dict[str, Text] = Field(
        {},
        description="Further columns, each with the value that last followed some words above the "
        "row: `{factor: load factor}`.",
    )

    def check(self) -> None:
        if not self.path:
            raise InputError("this key is missing. Name the printout", key=("path",))
        for key in self.stated(*_OF_PLAIN_TABLES, "footer_rows", "bare_exponents"):
            raise InputError("this does not apply to a listing. Remove it", key=(key,))


def read(entry: ListingInput, name: str, path: Path) -> Iterator[dict[str, Table]]:
    with in_file(name):
        text, encoding = decoded(unpacked(path.read_bytes()), entry.encoding)
        texts = _texts(Printout(text.decode()), entry, name)
        texts.details[name]["encoding"] = encoding
        yield {"": finished(typed(texts, name, entry.model_copy(update=_AS_PRINTED)), entry)}


def _texts(printout: Printout, entry: ListingInput, name: str) -> Table:
    carried = Carried(printout, entry.carry)
    sections = _sections(printout, entry, carried.by_line)
    rows, captions = _rows_and_captions(sections)
    lines = [row.number for row in rows]
    cells, about = _columns(rows, sections, entry)
    notes = [*doubts_of_lines(sections, captions), *mixed_captions(printout, sections, carried)]

    with at("fill_down"):
        for column in map(Table.of(cells).find, entry.fill_down):
            cells[column] = pc.fill_null_forward(cells[column])
    for column in carried.by_column.keys() & cells:
        raise InputError("the table has a column of this name", key=("carry", column))
    cells |= carried.columns(lines)
    notes += _take_out_overflows(cells, lines)
    starts = printings(sections, printout)
    if len(starts) > 1 and not carried.tells_apart(starts):
        cells.setdefault("part", latest({n: str(i) for i, n in enumerate(starts, 1)}, lines))
        notes.append(
            f"the table is printed {len(starts)} times, and all were read; the column 'part' "
            "counts them. To tell them apart by a load case or a step, give 'carry'"
        )
    events = [line for section in sections for line in section.events]
    events += [line for line in captions if line.number > lines[0]]
    cells |= event_column(
        [Row(line.number, [line.text]) for line in sorted(events)], lines, list(cells)
    )

    detected = {"delimiter": "spaces", "decimal": "", "rows": len(rows)}
    detected["title_lines"] = [section.title.number for section in sections if section.title][:50]
    return Table.of(
        cells,
        name=name,
        about=about,
        origin=stretches(name, np.array(lines)),
        notes=tuple(f"{name}: {note}" for note in notes),
        details={name: detected},
    )


def _sections(
    printout: Printout, entry: ListingInput, carried: Mapping[int, Mapping[str, str]]
) -> list[Section]:
    with at("table"):
        if entry.table:
            places = printout.places_of(entry.table, carried)
        else:
            places = printout.places_of_first_title()
        if not (sections := sections_of(printout, places, carried)):
            where = f"under the title in row {places[0]}" if places else "in it"
            raise InputError(f"no rows of numbers, parted by spaces, stand {where}")
        check_same_headings(sections)
        if not entry.table and _has_other_rows(printout, sections, carried):
            raise InputError(f"it has several tables. Name one: {quoted(printout.titles())}")
    return sections


def _has_other_rows(printout: Printout, sections: list[Section], known: Collection[int]) -> bool:
    read = {line.number for s in sections for line in (*s.rows, *s.summaries, *s.events)}
    return any(
        may_be_row(line.text, line.words) and is_mostly_values(line.words)
        for line in printout.filled(1, len(printout.lines))
        if line.number not in read and line.number not in known
    )


def _rows_and_captions(sections: Sequence[Section]) -> tuple[list[Line], list[Line]]:
    candidates = [row for section in sections for row in section.rows]
    captions = captions_among(candidates)
    left_out = {line.number for line in captions}
    return [row for row in candidates if row.number not in left_out], captions


def _columns(
    rows: Sequence[Line], sections: Sequence[Section], entry: ListingInput
) -> tuple[Cells, dict[str, Column]]:
    by_row, spans = cells_of(rows, len(entry.names) if entry.names else None)
    names, units = names_and_units(sections[0].headings, spans)
    _check_same_units(units, sections, spans)
    stated_units = [""] * len(by_row[0])
    if entry.names:
        names, stated_units = split_headings(entry.names)
    if not names or not all(names) or len(set(names)) < len(names):
        raise InputError(
            f"give each of its {len(by_row[0])} columns a name of its own. Row {rows[0].number} "
            f"has {' | '.join(by_row[0])}",
            key=("names",),
        )
    columns = zip(names, zip(*by_row, strict=True), strict=True)
    cells = {
        name: pa.chunked_array([list(map(_value, each))], pa.string()) for name, each in columns
    }
    both = itertools.zip_longest(stated_units, units, fillvalue="")
    about = {
        name: Column(own or read)
        for name, (own, read) in zip(names, both, strict=True)
        if own or read
    }
    return cells, about


def _value(cell: str) -> str | None:
    return None if not cell or re.fullmatch(DASHES, cell) else cell


def _check_same_units(units: list[str], sections: Sequence[Section], spans: list[Span]) -> None:
    different = {tuple(line.text for line in each.headings[-3:]): each for each in sections[::-1]}
    for section in different.values():
        for mine, theirs in zip(units, names_and_units(section.headings, spans)[1], strict=True):
            if mine and theirs and mine != theirs:
                raise InputError(
                    f"a column is in {mine} at first, but in {theirs} from row "
                    f"{section.rows[0].number}. Print the table in one system of units"
                )


def _take_out_overflows(cells: Cells, lines: Sequence[int]) -> list[str]:
    notes = []
    for name, column in cells.items():
        overflows = pc.match_substring_regex(column, f"^{OVERFLOW}$")
        if count := pc.sum(overflows).as_py():
            cells[name] = pc.if_else(overflows, None, column)
            notes.append(
                f"column '{name}' has no value in {counted(count, 'row')} where it was too large "
                f"to print, first row {lines[pc.index(overflows, True).as_py()]}"
            )
    return notes
