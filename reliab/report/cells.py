"""Values as text for people: enough digits to check, and no more."""

from __future__ import annotations

import datetime
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reliab.probability.arrays import Array
from reliab.report.headings import heading_in
from reliab.tables.table import Column, Table

#: A longer text is broken into lines.
WRAPPED = 24
MOST_KEYS = 3
_INDEX = re.compile(
    r"(target_)?beta(_(min|mean|std|max|low|high|form|before|after|checked|rounded))*|alpha_.*"
)
_CHANGE = re.compile(r"resistance_change(_rounded)?")
_PROBABILITY = re.compile(r"pf(_(?!cov)\w+)?")


def number(value: float, digits: int = 5) -> str:
    if value != 0 and not 1e-3 <= abs(value) < 1e7:
        mantissa, _, exponent = f"{value:.{digits - 2}e}".partition("e")
        return f"{mantissa}e{int(exponent)}" if exponent else mantissa
    return f"{value:.0f}" if abs(value) >= 10**digits else f"{value:.{digits}g}"


def probability(pf: float | None, log10_pf: float | None = None) -> str:
    """From its logarithm if it has underflowed."""
    if log10_pf is not None and log10_pf < -300:
        return f"{10 ** (log10_pf % 1):.2f}e{math.floor(log10_pf)}"
    return (
        ""
        if pf is None
        else f"{pf:.4f}"
        if pf >= 0.01
        else number(pf, 4)
        if pf < 1e-3
        else f"{pf * 1e3:.2f}e-3"
    )


def is_probability(column: str) -> bool:
    return bool(_PROBABILITY.fullmatch(column))


def cell(column: str, row: Mapping[str, Any]) -> str:
    value = row[column]
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "milliseconds").removesuffix(".000").removesuffix(" 00:00:00")
    if not isinstance(value, float):
        return str(value)
    if _INDEX.fullmatch(column):
        return f"{round(value, 3) + 0.0:.3f}"
    if _CHANGE.fullmatch(column):
        return f"{value:+.1%}"
    if is_probability(column):
        return probability(value, row.get("log10_pf") if column == "pf" else None)
    return (
        f"{value:.1%}"
        if column in ("pf_cov", "share_below_target")
        else number(value, 6 if column in ("computed", "expected") else 5)
    )


def group_name(table: Table, row: int, columns: Sequence[str]) -> str:
    """As a heading. A word speaks for itself, and a number needs its name."""
    (values,) = table.take(slice(row, row + 1)).arrow(columns).to_pylist() if columns else [{}]
    return ", ".join(
        f"{heading_in(table, name)} = " * table.is_numeric(name) + cell(name, values)
        for name in columns
    )


def _explained(column: Column) -> str:
    """An inferred unit is not put in the heading, since a factor may have converted the values."""
    inferred = f"From values in {column.inferred}" if column.inferred else ""
    return ". ".join(filter(None, (column.meaning, inferred)))


@dataclass(frozen=True)
class Excerpt:
    """Some rows of a table, as text."""

    columns: list[str]
    units: list[str]
    headings: list[str]  # with those units
    meanings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    flagged: list[bool]  # rows whose status is not ok
    keys: int  # so many columns at the left say what a row is

    @classmethod
    def of(
        cls,
        table: Table,
        rows: Array | slice,
        columns: Sequence[str] | None = None,
        *,
        empty: bool = False,
    ) -> Excerpt:
        """Columns that are ``empty`` in these rows are left out, unless asked for."""
        data = table.take(rows).arrow().to_pylist()
        names = list(table.columns if columns is None else columns)
        names = [
            n for n in names if empty or not data or any(row[n] not in (None, "") for row in data)
        ]
        return cls(
            names,
            [table.unit(name) for name in names],
            [heading_in(table, name) for name in names],
            [_explained(table.column_about(name)) for name in names],
            [table.is_numeric(name) for name in names],
            [[cell(name, row) for name in names] for row in data],
            [
                row.get("status") not in (None, "ok", "known_difference") and not table.is_raw
                for row in data
            ],
            keys=len(list(itertools.takewhile(table.keys.__contains__, names))),
        )

    def blocks(self, most_characters: int) -> list[list[int]]:
        """The columns in sets that fit across a page, each of which repeats the keys."""
        widths = self._widths
        keys = list(range(min(max(self.keys, 1), MOST_KEYS, len(widths))))
        blocks = [keys.copy()]
        for column in range(len(keys), len(widths)):
            is_full = self.width_of([*blocks[-1], column]) > most_characters
            if is_full and len(blocks[-1]) > len(keys):
                blocks.append(keys.copy())
            blocks[-1].append(column)
        return blocks

    def width_of(self, columns: Sequence[int]) -> int:
        return sum(self._widths[column] for column in columns)

    @cached_property
    def _widths(self) -> list[int]:
        return [self._width(column) for column in range(len(self.columns))]

    def _width(self, column: int) -> int:
        """In characters. A heading and a long text are broken between their words."""
        cells = (min(len(row[column]), WRAPPED) for row in self.rows)
        words = (min(len(word), WRAPPED) for word in re.split(r"\s", self.headings[column]))
        return max(*cells, *words, 0) + 2
