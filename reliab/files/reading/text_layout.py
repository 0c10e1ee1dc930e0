"""The delimiter and the layout of a text file, from its first lines."""

from __future__ import annotations

import contextlib
import re

from reliab.errors import InputError
from reliab.files.reading.cells import Row, emptied_above, head_of, split_rows
from reliab.files.reading.delimiters import find_delimiter
from reliab.files.reading.layout import Layout, find_layout
from reliab.study.inputs import Input


def delimiter_of(head: str, options: Input) -> str:
    if options.sheet:
        raise InputError("it is not a workbook, so it has no sheets", key=("sheet",))
    return "\t" if options.delimiter == "tab" else options.delimiter or find_delimiter(head)


def from_header_row(text: bytes, options: Input) -> bytes:
    """The text without what stands above, unless the row just above fills gaps in the names."""
    assert options.header_row is not None

    def tried(candidate: bytes) -> tuple[str, list[Row], Layout]:
        return laid_out(head_of(candidate).decode(errors="ignore"), options)

    if options.header_row == 2 and re.match(rb'"?(sep=|TOA5)', text):
        return text
    emptied = emptied_above(text, options.header_row)
    delimiter, _, layout = tried(emptied)
    if "" in layout.names:
        with contextlib.suppress(InputError):
            with_upper_row = emptied_above(text, options.header_row - 1)
            if tried(with_upper_row)[0] == delimiter:
                return with_upper_row
    return emptied


def laid_out(head: str, options: Input) -> tuple[str, list[Row], Layout]:
    delimiter = delimiter_of(head, options)
    rows = list(split_rows(head, delimiter, strict=False))
    return delimiter, rows, find_layout(rows, options)
