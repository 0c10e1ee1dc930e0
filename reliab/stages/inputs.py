"""Inputs: the pieces read from an entry's files, as one table."""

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
    sides = dict.fromkeys(side for piece in context.pieces for side in piece)
    tables = {side: joined([p[side] for p in context.pieces if side in p]) for side in sides}
    main = tables[""]
    if not len(main):
        raise DataError(f"{entry.path} has no rows of data. Check the file, or its 'header_row'")
    clocks = {
        how["utc_offset"]: file
        for file, how in main.details.items()
        if isinstance(how, dict) and "utc_offset" in how
    }
    if len(clocks) > 1:
        raise DataError(
            f"the times in {listed(clocks.values(), 3)} start at different offsets from UTC. Name "
            "the clock that all should be on, such as timezone: '+01:00'"
        )
    notes = list(main.notes)
    for column in main.columns:
        if lacking := [
            p[""].label for p in context.pieces if len(p[""]) and not p[""].lookup(column)
        ]:
            notes.append(f"column '{column}' is missing from {listed(dict.fromkeys(lacking), 3)}")
    notes += _mixed_units(main)
    notes += _totals(main) if getattr(entry, "rows", None) else ()
    tables[""] = replace(main, notes=tuple(notes), keys=main.keys or _identifying(main))
    return tables


def _totals(table: Table) -> Iterator[str]:
    """For rows that are written in the study. A file's summary rows are found as it is read."""
    for name in table.columns if len(table) > 2 else ():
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
