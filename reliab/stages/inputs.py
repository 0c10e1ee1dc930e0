"""Inputs: the parts that were read from an entry's files, as one table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from reliab.errors import DataError, listed
from reliab.stages.context import Context, Tables
from reliab.study.inputs import Input
from reliab.tables.building import joined
from reliab.tables.dimensions import Unit
from reliab.tables.table import Table
from reliab.tables.units import is_known

_TOTALS = ("total", "totals", "sum")


def run(entry: Input, context: Context) -> Tables:
    parts = context.file_parts
    sides = dict.fromkeys(side for part in parts for side in part)
    tables = {side: joined([part[side] for part in parts if side in part]) for side in sides}
    table = tables[""]
    if not len(table):
        raise DataError(f"{entry.path} has no rows of data. Check the file, or its 'header_row'")
    _check_one_clock(table)
    notes = (
        *table.notes,
        *_missing_columns(table, [part[""] for part in parts]),
        *_mixed_units(table),
        *(() if entry.path else _totals(table)),
    )
    return tables | {"": replace(table, notes=notes, keys=table.keys or _identifying(table))}


def _check_one_clock(table: Table) -> None:
    file_by_offset = {
        detected["utc_offset"]: file
        for file, detected in table.details.items()
        if isinstance(detected, dict) and "utc_offset" in detected
    }
    if len(file_by_offset) > 1:
        raise DataError(
            f"the times in {listed(file_by_offset.values(), 3)} start at different offsets from "
            "UTC. Name the clock that all should be on, such as timezone: '+01:00'"
        )


def _missing_columns(table: Table, parts: list[Table]) -> Iterator[str]:
    for column in table.columns:
        lacking = [part.label for part in parts if len(part) and not part.lookup(column)]
        if lacking:
            yield f"column '{column}' is missing from {listed(dict.fromkeys(lacking), 3)}"


def _totals(table: Table) -> Iterator[str]:
    """For rows that are written in the study. A file's summary rows are found as it is read."""
    if len(table) <= 2:
        return
    for name in table.columns:
        if not table.is_numeric(name) and (last := table.texts(name)[-1]).casefold() in _TOTALS:
            yield f"the last row ('{last}') looks like a sum of the others, but is taken as data"


def _mixed_units(table: Table) -> Iterator[str]:
    """A column of units is only text, so the values beside it are taken as they stand."""
    for name in table.columns:
        if name.casefold() not in ("unit", "units") or table.is_numeric(name):
            continue
        stated = sorted(filter(is_known, filter(None, table.column(name).unique().to_pylist())))
        for first, second in combinations(stated, 2):
            if Unit(first).ratio(Unit(second)) not in (None, 1):
                yield (
                    f"column '{name}' holds {first} and {second}, but converts nothing. Bring the "
                    "rows to one unit, as with where() under 'add'"
                )
                break


def _identifying(table: Table) -> tuple[str, ...]:
    """A guess at the columns that name a row, for labels: the first, and the first of text."""
    texts = [name for name in table.columns if not table.is_numeric(name)]
    return tuple(dict.fromkeys([*table.columns[:1], *texts[:1]]))
