"""``format: scatter``: how often each sea state occurs, as a matrix or a long table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at, suggest
from reliab.files.reading.reader import in_file, read_cells
from reliab.study.inputs import OF_NAMED_COLUMNS, Input
from reliab.subjects.fatigue.formats.scatter.labels import Cells
from reliab.subjects.fatigue.formats.scatter.long import is_long, long_cells
from reliab.subjects.fatigue.formats.scatter.matrix import matrix_cells
from reliab.subjects.fatigue.formulas.spectra import PERIODS, breaks
from reliab.tables.building import stretches
from reliab.tables.grouping import grouped
from reliab.tables.table import Column, Table
from reliab.tables.units import factor

#: What shares are usually out of: one, a power of ten, or the hours and sea states of a year.
_WHOLES = np.array([1, 100, 1e3, 1e4, 1e5, 1e6, 2922, 8766])


class ScatterInput(Input):
    """A wave scatter diagram: a matrix of Hs by period, or a table with a sea state in each row."""

    period: Literal["tz", "tp", "te"] = Field(
        description="The diagram's periods: zero-crossing, peak or energy."
    )
    rows_are: Literal["hs", "period"] | None = Field(
        None, description="What a matrix's rows are; by default Hs, or what its corner names first."
    )

    def check(self) -> None:
        super().check()
        if not self.path or "*" in self.path:
            raise InputError("give the 'path' of one file", key=("path",))


def read(entry: ScatterInput, name: str, path: Path) -> Iterator[dict[str, Table]]:
    data = path.read_bytes()
    rows, detected = ([], {}) if data.startswith(b"PAR1") else read_cells(data, name, entry)
    if detected.get("delimiter") == "|" and any(
        re.search('%"?,', c) for r in rows for c in r.cells
    ):
        # The bars only join labels to their totals, as in "2-3 | 0.21%".
        rows, detected = read_cells(data, name, entry.model_copy(update={"delimiter": ","}))
    with in_file(name):
        if data.startswith(b"PAR1") or entry.columns or entry.names or is_long(rows):
            cells = long_cells(data, name, entry, entry.period)
        else:
            for key in entry.stated(*OF_NAMED_COLUMNS):
                raise InputError("this applies to named columns, not to a matrix", key=(key,))
            cells = matrix_cells(rows, detected, entry, entry.period, entry.rows_are)
        table = _table(_in_metres(cells, entry), entry.period, name)
        notes = [f"{name}: {note}" for note in (*cells.notes, *_doubts(table, entry.period))]
    yield {"": replace(table, notes=tuple(notes))}


def _in_metres(cells: Cells, entry: ScatterInput) -> Cells:
    if cells.detected["layout"] == "long":  # the table's reader has applied the study's units
        return replace(cells, hs=cells.hs * factor(cells.hs_unit or "m", "m"))
    unit = cells.hs_unit
    for key, stated in entry.units.items():
        with at("units", key):
            if key.lower() not in ("hs", entry.period):
                raise InputError(f"a matrix has no '{key}'. {suggest(key, ['hs', entry.period])}")
            written = (unit or stated) if key.lower() == "hs" else "s"
            if abs(factor(written, stated) - 1) > 1e-12:
                raise InputError(f"'{key}' is in {written}, not {stated}")
            unit = stated if key.lower() == "hs" else unit
    return replace(cells, hs=cells.hs * factor(unit or "m", "m"))


def _table(cells: Cells, period: str, name: str) -> Table:
    """The sea states that occur."""
    for wrong, problem in (
        (cells.occurrence < 0, "an occurrence is negative"),
        (cells.hs < 0, "Hs is negative"),
        (
            (cells.period <= 0) & (cells.occurrence > 0),
            "a period is not above zero. Label a class by its middle, or as '0-1'",
        ),
    ):
        if wrong.any():
            raise InputError(f"row {cells.lines[np.argmax(wrong)]}: {problem}")
    if not (total := float(cells.occurrence.sum())):
        raise InputError("no sea state occurs in it: every value is zero or empty")
    kept = cells.occurrence > 0
    states = {"hs": cells.hs, period: cells.period}
    states |= {} if cells.heading is None else {"heading": cells.heading}
    columns = states | {"occurrence": cells.occurrence, "probability": cells.occurrence / total}
    table = Table.of(
        {key: values[kept] for key, values in columns.items()},
        name=name,
        about={
            "hs": Column("m", "Significant wave height, at the middle of its class"),
            period: Column("s", f"The {PERIODS[period]}, at the middle of its class"),
            "occurrence": Column("", "As the file gives it"),
            "probability": Column("", "The occurrence over the sum of all"),
        },
        keys=tuple(states),
        origin=stretches(name, cells.lines[kept]),
        details={name: cells.detected | {"sum": total}},
    )
    groups = grouped(table, list(states))
    if len(groups) < len(table):
        again = int(np.setdiff1d(np.arange(len(table)), groups.first)[0])
        raise InputError(
            f"row {cells.lines[kept][again]} repeats the sea state {table.describe(again)}. Give "
            "each once, or tell them apart by a heading"
        )
    return table


def _doubts(table: Table, period: str) -> Iterator[str]:
    hs, occurrence = table.numbers("hs"), table.numbers("occurrence")
    steep = table.numbers("probability")[breaks(hs, table.numbers(period))].sum()
    problem = f"{steep:.0%} of the seas would be steeper than waves can be"
    if steep > 0.2:
        raise InputError(
            f"{problem}. Check which way round the diagram is ('rows_are') and the unit of Hs "
            "('units: {hs: ft}')"
        )
    if steep > 0.02:
        yield f"{problem}; check the unit of Hs and the labels of the classes"
    if (hs == 0).any():
        yield "a class has Hs 0. If the labels are lower bounds, write them as intervals, like 0-1"
    total = occurrence.sum()
    if (occurrence % 1).any() and np.abs(total / _WHOLES - 1).min() > 0.02:
        yield f"the shares add up to {total:.6g}, and were scaled to one. Is any missing?"
