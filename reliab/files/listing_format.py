"""``format: listing``: one titled table out of a structural program's printout."""

from __future__ import annotations

import bisect
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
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
from reliab.files.reading.listing.columns import captions_among, cells_of, names_and_units
from reliab.files.reading.listing.lines import OVERFLOW, Line, is_page_line, letters, phrase, shape
from reliab.files.reading.listing.printout import Printout, Section, quoted
from reliab.files.reading.reader import in_file
from reliab.files.table_format import NamedColumns, finished
from reliab.study.keys import Several, Text
from reliab.tables.building import stretches
from reliab.tables.table import Column, Table
from reliab.tables.units import split_heading

_OF_PLAIN_TABLES = ("sheet", "delimiter", "decimal", "header_row", "range", "top_rows")
#: All cells are a program's, and it is known which rows are data.
_AS_PRINTED = {"decimal": ".", "bare_exponents": True, "top_rows": 0, "footer_rows": 0}
Cells = dict[str, pa.ChunkedArray]


class ListingInput(NamedColumns):
    """One table of a paged printout, such as SACS and Abaqus write."""

    table: Text | None = Field(
        None,
        description="Its title, whatever the case, spacing and stars; by default the first rows.",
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
    carried = {
        column: _values_after(printout, column, words) for column, words in entry.carry.items()
    }
    sections = _sections(printout, entry, {line for found in carried.values() for line in found})
    rows, captions = _rows_and_captions(sections)
    lines = [row.number for row in rows]
    cells, about = _columns(rows, sections[0].headings, entry)
    notes = list(_doubts(sections, captions, entry))

    with at("fill_down"):
        for column in map(Table.of(cells).find, entry.fill_down):
            cells[column] = pc.fill_null_forward(cells[column])
    notes += _take_out_overflows(cells, lines)
    for column, found in sorted(carried.items()):
        if column in cells:
            raise InputError("the table has a column of this name", key=("carry", column))
        cells[column] = _latest(found, lines)
    parts = _parts(sections, printout)
    if parts[-1] > 1 and not entry.carry:
        starts = {
            section.rows[0].number: str(part) for section, part in zip(sections, parts, strict=True)
        }
        cells.setdefault("part", _latest(starts, lines))
        notes.append(
            f"the table is printed {parts[-1]} times, and all were read; the column 'part' counts "
            "them. To tell them apart by a load case or a step, give 'carry'"
        )
    events = [event for section in sections for event in section.events]
    events += [Row(line.number, [line.text]) for line in captions if line.number > lines[0]]
    cells |= event_column(sorted(events), lines, list(cells))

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


def _sections(printout: Printout, entry: ListingInput, known: set[int]) -> list[Section]:
    with at("table"):
        if entry.table:
            places = printout.places_of(entry.table)
        elif len(titles := printout.titles()) > 1:
            raise InputError(f"it has several tables. Name one: {quoted(titles)}")
        else:
            places = printout.places_of(titles[0]) if titles else []
        if not (sections := printout.sections(places, known)):
            where = f"under the title in row {places[0]}" if places else "in it"
            raise InputError(f"no rows of numbers, parted by spaces, stand {where}")
    return sections


def _rows_and_captions(sections: Sequence[Section]) -> tuple[list[Line], list[Line]]:
    candidates = [row for section in sections for row in section.rows]
    captions = captions_among(candidates)
    left_out = {line.number for line in captions}
    return [row for row in candidates if row.number not in left_out], captions


def _columns(
    rows: Sequence[Line], headings: Sequence[Line], entry: ListingInput
) -> tuple[Cells, dict[str, Column]]:
    by_row, spans = cells_of(rows, len(entry.names) if entry.names else None)
    names, units = names_and_units(headings, spans)
    stated_units = [""] * len(by_row[0])
    if entry.names:
        names, stated_units = map(list, zip(*map(split_heading, entry.names), strict=True))
    if not names or not all(names) or len(set(names)) < len(names):
        raise InputError(
            f"give each of its {len(by_row[0])} columns a name of its own. Row {rows[0].number} "
            f"has {' | '.join(by_row[0])}",
            key=("names",),
        )
    columns = zip(names, zip(*by_row, strict=True), strict=True)
    cells = {
        name: pa.chunked_array([[c or None for c in each]], pa.string()) for name, each in columns
    }
    both = itertools.zip_longest(stated_units, units, fillvalue="")
    about = {
        name: Column(own or read)
        for name, (own, read) in zip(names, both, strict=True)
        if own or read
    }
    return cells, about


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


def _values_after(printout: Printout, column: str, words: str) -> dict[int, str]:
    """By line, the value that follows the words: one with a digit, or any after a colon or =."""
    pattern = phrase(words, then=r"\s*(?:[:=]\s*(\S+)|(\S*\d\S*))")
    found = {}
    for number, line in enumerate(printout.lines if letters(words) else (), 1):
        if match := pattern.search(line):
            found[number] = (match[1] or match[2]).rstrip(",;:*)")
    if not found:
        raise InputError(f"no value follows '{words}' anywhere", key=("carry", column))
    return found


def _latest(by_line: Mapping[int, str], lines: Sequence[int]) -> pa.ChunkedArray:
    """For each line, the value of the last one that is not below it."""
    places, values = list(by_line), [None, *by_line.values()]
    return pa.chunked_array([[values[bisect.bisect(places, n)] for n in lines]], pa.string())


def _parts(sections: Sequence[Section], printout: Printout) -> list[int]:
    """For each section, which printing of the table it is of. A new page alone starts none."""

    def captions(section: Section) -> list[tuple[str, list[str]]]:
        title = [section.title] if section.title and not is_page_line(section.title.text) else []
        texts = [line.text for line in (*title, *section.headings)]
        return [(shape(text), re.findall(r"\d+", text)) for text in texts]

    parts = [1]
    for before, section in itertools.pairwise(sections):
        on_new_page = printout.has_page_break(before.rows[-1].number, section.rows[0].number)
        is_alike = all(caption in captions(before) for caption in captions(section))
        parts.append(parts[-1] + (not (on_new_page and is_alike) or bool(before.summaries)))
    return parts


def _doubts(
    sections: Sequence[Section], captions: Sequence[Line], entry: ListingInput
) -> Iterator[str]:
    for section in sections:
        if section.goes_on and section.ended_by:
            yield (
                f"the table was taken to end at row {section.ended_by.number} "
                f"('{section.ended_by.text.strip()[:60]}'), but rows like its own follow. If they "
                "belong to it, name that line's words under 'carry'"
            )
            break
    if captions:
        yield (
            f"row {captions[0].number} ('{captions[0].text.strip()[:60]}') was taken for a "
            f"caption, not for data ({counted(len(captions), 'row')} in all); 'carry' settles it"
        )
    summaries = [line for section in sections for line in section.summaries]
    if summaries and not sections[0].rows[0].words[0].is_number:
        yield (
            f"left out {counted(len(summaries), 'row')} as summaries, first row "
            f"{summaries[0].number} ('{summaries[0].words[0].text}')"
        )
