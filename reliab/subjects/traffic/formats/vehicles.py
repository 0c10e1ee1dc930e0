"""Tables of vehicles: finding their columns under the usual names, and writing them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from reliab.errors import InputError, listed
from reliab.files.reading.buffers import float_slots, is_present
from reliab.probability.arrays import Array
from reliab.subjects.traffic.formulas.cleaning import Axles
from reliab.tables.table import Column, Table
from reliab.tables.units import factor

UNITS = {"weight": "kN", "spacing": "m", "speed": "m/s"}
_SPELLINGS = {
    "timestamp": r"timestamp|datetime|(arrival|passage|event)(time)?|waktu",
    "date": r"date|datum|tanggal",
    "time": r"time|zeit|uhrzeit|tijd|jam",
    "lane": r"lane(no|nr|id|number)?|lajur|rijstrook|fahrstreifen|spur",
    "direction": r"dir(ection)?|arah|richting|richtung",
    "speed": r"speed|v|vel(ocity)?|kecepatan|snelheid|geschwindigkeit",
    "axles": r"n|(n|no|num|number)?(of)?axles|axle(count|number|no)",
    "gvw": r"gvw|wgv|(gross|total)(vehicle)?weight",
    "w": r"(?:a?w|a?wt|axw|(?:axle?)?(?:weight|load|wt|wgt)|axle)(\d+)|axle(\d+)(?:weight|load)",
    "a": r"(?:a|s|d|as|axs|sp|(?:axle?)?(?:spacing|space|spc|dist|distance))(\d+)",
}
_SUFFIX = re.compile(r"(.+)[_ ](kg|t|kn|tonf|lbs?|kips?|[cm]?m|ft|kmh|kph|mph)", re.IGNORECASE)
_ABOUT = {
    "timestamp": Column("", "When the first axle reaches the bridge"),
    "speed": Column("m/s", "Speed"),
    "axles": Column("", "Number of axles"),
    "gvw": Column("kN", "Gross weight, as the sum of the axle loads"),
    "wheelbase": Column("m", "From the first axle to the last"),
}


def _role(heading: str) -> str | None:
    """The standard name of a column: ``Axle Weight 2`` is w2, and ``spacing_2_3`` is a2."""
    bare = match[1] if (match := _SUFFIX.fullmatch(heading)) else heading
    if (pair := re.fullmatch(r"(\D+(\d{1,2}))[-_ ](\d{1,2})", bare)) and (
        int(pair[3]) == int(pair[2]) + 1
    ):
        bare = pair[1]
    bare = re.sub(r"[\W_]", "", bare.casefold())[:40]
    for name, pattern in _SPELLINGS.items():
        if match := re.fullmatch(pattern, bare):
            return name + str(int(match[match.lastindex or 1])) if name in "wa" else name
    return None


@dataclass(frozen=True)
class VehicleColumns:
    """``headings`` gives the table's own name for each standard name that it has."""

    headings: Mapping[str, str]
    declared: Mapping[str, str]  # units of weight, spacing and speed

    @classmethod
    def of(cls, table: Table, declared: Mapping[str, str] | None = None) -> VehicleColumns:
        candidates: dict[str, list[str]] = {}
        for heading in table.columns:
            if role := _role(heading):
                candidates.setdefault(role, []).append(heading)
        for role, found in candidates.items():
            found[:] = [heading for heading in found if heading.casefold() == role] or found
            if len(found) > 1:
                raise InputError(
                    f"in {table.label}, any of {listed(found)} could be '{role}'. Say which, "
                    f"with the input's 'columns: {{{role}: {found[0]}}}'"
                )
        columns = cls({role: found[0] for role, found in candidates.items()}, declared or {})
        columns.require(table, "w1")
        loads, gaps = columns.numbered("w"), columns.numbered("a")
        if "w0" in loads or "a0" in gaps:
            raise InputError(
                f"{table.label} counts axles from 0. Name them w1, w2... and a1, a2... with the "
                "input's 'columns'"
            )
        most = min(max(int(name[1:]) for name in loads), len(loads) + 1)
        columns.require(table, *(f"w{i + 1}" for i in range(most)))
        columns.require(table, *(f"a{i}" for i in range(1, most)))
        return columns

    def numbered(self, letter: str) -> list[str]:
        names = (name for name in self.headings if re.fullmatch(rf"{letter}\d+", name))
        return sorted(names, key=lambda name: int(name[1:]))

    def require(self, table: Table, *names: str) -> None:
        if lacking := [name for name in names if name not in self.headings]:
            raise InputError(
                f"{table.label} has no column for {listed(lacking)}. A vehicle needs timestamp, "
                "speed, axle loads w1, w2... and spacings a1, a2... Its columns are "
                f"{listed(table.columns, 30)}; name one with the input's "
                f"'columns: {{{lacking[0]}: HEADING}}'"
            )

    def scale(self, table: Table, name: str) -> float:
        """What converts a column to kN, m or m/s. Its unit is never guessed."""
        heading = self.headings[name]
        quantity = {"s": "speed", "a": "spacing"}.get(name[0], "weight")
        suffix = _SUFFIX.fullmatch(heading)
        own, declared = table.unit(heading) or (suffix and suffix[2]), self.declared.get(quantity)
        if not (unit := own or declared):
            raise InputError(
                f"column '{heading}' of {table.label} has no unit. State it in the heading, or "
                "under 'units': for format wim, as in 'units: {weight: t, spacing: m, speed: km/h}'"
                ". For a computed column, give 'units' in the entry that computes it"
            )
        try:
            if declared and abs(factor(unit, declared) - 1) > 1e-12:
                raise InputError(f"it is in {unit}, but 'units' gives the {quantity} in {declared}")
            return factor(unit, UNITS[quantity])
        except InputError as error:
            raise InputError(f"column '{heading}' of {table.label}: {error.message}") from None

    def values(self, table: Table, name: str, *, missing: bool = True) -> Array:
        return table.numbers(self.headings[name], missing=missing) * self.scale(table, name)

    def axles(self, table: Table) -> Axles:
        loads, spacings = self.numbered("w"), self.numbered("a")
        values = np.empty((len(loads) + len(spacings), len(table)))
        for row, name in zip(values, loads + spacings, strict=True):
            _copy_with_zeros(table, self.headings[name], row)
            if (scale := self.scale(table, name)) != 1:
                row *= scale
        return Axles.of(values[: len(loads)], values[len(loads) :])


def _copy_with_zeros(table: Table, heading: str, row: Array) -> None:
    """Fill ``row`` with a column's numbers, and zeros for those that are missing.

    Multiplying a value's bits by 0 or 1 needs no branch, and clears even a NaN.
    """
    column, bits = table.column(heading), row.view(np.int64)
    if column.type == pa.float64():
        start = 0
        for chunk in filter(len, column.chunks):
            own, slots = bits[start : start + len(chunk)], float_slots(chunk).view(np.int64)
            if chunk.null_count:
                np.multiply(slots, is_present(chunk), out=own)
            else:
                own[:] = slots
            start += len(chunk)
        if np.isfinite(row).all():
            return
    row[:] = table.numbers(heading, missing=True)
    bits *= ~np.isnan(row)


def vehicle_table(
    leading: Mapping[str, Any], speed: Array, loads: Array, spacings: Array, **rest: Any
) -> Table:
    """The standard table. ``leading`` has the timestamp, the lane and any direction."""
    count = (loads != 0).sum(axis=0, dtype=np.int32).astype(np.int64)
    columns = {**leading, "speed": speed, "axles": count}
    columns |= {"gvw": loads.sum(axis=0), "wheelbase": spacings.sum(axis=0)}
    about = dict(_ABOUT)
    for letter, rows, unit, meaning in (
        ("w", loads, "kN", "Load of axle {}"),
        ("a", spacings, "m", "Spacing after axle {}"),
    ):
        for number, row in enumerate(rows, 1):
            present = pa.py_buffer(np.packbits(row != 0, bitorder="little"))
            values = pa.py_buffer(np.ascontiguousarray(row))
            columns[f"{letter}{number}"] = pa.Array.from_buffers(
                pa.float64(), len(row), [present, values]
            )
            about[f"{letter}{number}"] = Column(unit, meaning.format(number))
    return Table.of(columns, about=about, keys=("timestamp", "lane"), **rest)
