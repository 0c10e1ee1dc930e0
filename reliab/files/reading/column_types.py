"""Which columns of text are flags, times or numbers."""

from __future__ import annotations

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import InputError, at
from reliab.files.reading.missing_codes import MissingCodes
from reliab.files.reading.numbers import read_numbers
from reliab.files.reading.spellings import MISSING, with_exponents, without_missing
from reliab.files.reading.summaries import check_first_rows, check_last_rows
from reliab.files.reading.times import first_offset, looks_like_time, read_times
from reliab.study.inputs import Input
from reliab.tables.table import InMemory, Table

_TIME_OF_DAY = re.compile(r"^(time|clock|hour|jam|pukul|waktu|tijd(stip)?|(uhr)?zeit)$", re.I)
_DOTTED_CLOCK = re.compile(r"([01]?\d|2[0-3])\.[0-5]\d\.[0-5]\d")


def with_types(table: Table, name: str, options: Input) -> Table:
    with at("text"):
        kept = {table.find(column) for column in options.text}
    codes, written = MissingCodes.of(table, options), table.to_dict()
    columns, notes = codes.out_of_text(written), list(table.notes)
    detected = table.details[name]
    candidates = {}
    for heading, column in columns.items():
        if heading in kept or column.type != pa.string():
            continue
        first = [c for c in column[:1000].drop_null()[:20].to_pylist() if c.lower() not in MISSING]
        if column.null_count == len(column):
            columns[heading] = pa.chunked_array([pa.nulls(len(column))])
        elif first and all(cell.lower() in ("true", "false") for cell in first):
            columns[heading] = _flags(column)
        elif first and _TIME_OF_DAY.search(heading) and all(map(_DOTTED_CLOCK.fullmatch, first)):
            continue  # 08.05.01 would pass for a date
        elif sum(map(looks_like_time, first)) * 2 > len(first):
            try:
                columns[heading] = read_times(
                    column, heading, table.place, options.day_first, options.timezone
                )
                if (offset := first_offset(column)) is not None and not options.timezone:
                    detected["utc_offset"] = offset
            except InputError as error:  # it matters only if the column is used as dates
                notes.append(f"{error.message}. Until then the column is text")
        else:
            candidates[heading] = with_exponents(column) if options.bare_exponents else column
    numbers, marks, doubts = read_numbers(
        candidates,
        options.decimal,
        table.place,
        detected,
        seen=detected["decimal"],
    )
    columns = codes.out_of_numbers(columns | numbers)
    notes += codes.doubts(written, columns)
    typed = pa.table(columns)
    if options.top_rows is None:
        notes += check_first_rows(typed, table.place)
    if options.footer_rows is None:
        notes += check_last_rows(typed, table.place)
    if "and" in marks and "sheet" not in detected:
        notes.append(f"{name} mixes decimal points and commas; each was read as a decimal mark")
    return replace(
        table,
        store=InMemory(typed),
        notes=(*notes, *doubts),
        details={name: detected | {"decimal": marks}},
    )


def _flags(column: pa.ChunkedArray) -> pa.ChunkedArray:
    lower = pc.utf8_lower(without_missing(column))
    only_flags = pc.all(pc.is_in(lower.drop_null(), pa.array(["true", "false"]))).as_py()
    return pc.equal(lower, "true") if only_flags else column
