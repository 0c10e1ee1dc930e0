"""A part of a sheet, as a spreadsheet names it."""

from __future__ import annotations

import re
from typing import NamedTuple

from reliab.errors import InputError

_CORNER = r"\$?([A-Z]{0,3})\$?([1-9][0-9]{0,8})?"


class CellRange(NamedTuple):
    """Rows and columns count from 1. A last one of None leaves that side open.

    >>> CellRange.parse("B3:AA")
    CellRange(first_row=3, last_row=None, first_column=2, last_column=27)
    """

    first_row: int
    last_row: int | None
    first_column: int
    last_column: int | None

    @classmethod
    def parse(cls, text: str) -> CellRange:
        match = re.fullmatch(f"{_CORNER}:{_CORNER}", text.strip().upper())
        if not match or not any(match.groups()):
            raise InputError(f"'{text}' is not a range. Write it like A1:C50, A5:C or A:C")
        left, top, right, bottom = match.groups()
        first_row, last_row = int(top or 1), int(bottom) if bottom else None
        first_column, last_column = column_number(left or "A"), column_number(right) or None
        if (last_row or first_row) < first_row or (last_column or first_column) < first_column:
            raise InputError(f"'{text}' runs backwards. Name its top left cell first")
        return cls(first_row, last_row, first_column, last_column)


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


def column_letters(number: int) -> str:
    letters = ""
    while number:
        number, place = divmod(number - 1, 26)
        letters = chr(ord("A") + place) + letters
    return letters
