"""A long table of transfer functions, as hot spots and their response."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import DataError, InputError, at, counted, listed
from reliab.probability.arrays import Array
from reliab.stages.context import Context
from reliab.subjects.fatigue.formulas.response import Adequacy, Part, Response, Transfer
from reliab.subjects.fatigue.models.climate import headings_in
from reliab.tables.grouping import Groups, grouped, matches
from reliab.tables.table import Table
from reliab.tables.units import factor

IN_HERTZ = {"hz": 1.0, "1/s": 1.0, "rad/s": 0.5 / np.pi, "rad/sec": 0.5 / np.pi}
#: Beyond these, in the order of ``Adequacy``, a transfer function earns a warning.
MOST_COARSENESS, MOST_TRUNCATION, MOST_UNCOVERED = 0.10, 0.05, 0.05


@dataclass(frozen=True, eq=False)
class Functions:
    """``hotspots`` has one row for each, with the columns that are known about it."""

    hotspots: Table
    headings: list[str]
    response: Response

    @classmethod
    def of(cls, table: Table, frequency_unit: str | None) -> Functions:
        with at("frequency_unit" if frequency_unit else "transfer"):
            per_unit = _hertz(table, frequency_unit)
        with at("transfer"):
            if table.is_empty:
                raise DataError(f"{table.label} has no rows")
            spots = grouped(table, ["joint", "hotspot"] if table.lookup("joint") else ["hotspot"])
            hotspots = _hotspots(table, spots)
            headings, heading = headings_in(table)
            frequency = table.numbers("frequency", missing=False) * per_unit
            stress = table.numbers("stress", missing=False) * _megapascals(table)
            if (wrong := (frequency < 0) | (stress < 0)).any():
                problem = "a frequency or a stress is negative. Give the amplitude's modulus"
                raise table.mistake(np.flatnonzero(wrong), problem)
            function = heading * len(spots) + spots.of_row
            counts = np.bincount(function, minlength=len(headings) * len(spots))
            if (counts < 2).any():
                j, spot = divmod(int(np.argmax(counts < 2)), len(spots))
                where = f" at heading {headings[j]}" if headings[j] else ""
                raise DataError(
                    f"{table.label}: {hotspots.describe(spot)} has no transfer function{where}, "
                    "or only one frequency. Every hot spot needs one at every heading"
                )
            order = _by_function_and_frequency(table, function, frequency)
        parts = list(_parts(frequency[order], stress[order], counts, len(spots)))
        return cls(hotspots, headings, Response(parts, len(spots)))


def _by_function_and_frequency(table: Table, function: Array, frequency: Array) -> Array:
    """The order of the rows. Most tables list each function's frequencies rising already."""
    order = np.argsort(function, kind="stable")
    same_function = np.diff(function[order]) == 0
    if (same_function & (np.diff(frequency[order]) < 0)).any():
        order = np.lexsort((frequency, function))
    if (repeated := same_function & (np.diff(frequency[order]) == 0)).any():
        raise table.mistake(
            order[1:][repeated],
            "this hot spot has the frequency twice at one heading (360 is 0). Tell "
            "functions apart by columns 'joint', 'hotspot' and 'heading'",
        )
    return order


def _hertz(table: Table, stated: str | None) -> float:
    written = table.unit(table.find("frequency"))
    if not (stated or written):
        raise InputError("state 'frequency_unit: Hz' or 'frequency_unit: rad/s'; it is not guessed")
    found = {IN_HERTZ.get(unit.lower().replace(" ", "")) for unit in (stated, written) if unit}
    if (per_unit := found.pop()) is None or found:
        raise InputError(
            f"{table.label} gives frequencies in {written}, not {stated or 'Hz or rad/s'}"
        )
    return per_unit


def _megapascals(table: Table) -> float:
    """A unit of stress alone is taken to be per metre of wave amplitude."""
    unit = table.unit(table.find("stress")) or "MPa"
    try:
        return factor(unit, "MPa")
    except InputError:
        return factor(unit, "MPa/m")


def _hotspots(table: Table, spots: Groups) -> Table:
    columns = ("joint", "hotspot", "scf", "thickness")
    found = {name: table.find(name) for name in columns if table.lookup(name)}
    for name, column in found.items():
        if name in ("joint", "hotspot"):
            if (blank := table.column(column).is_null().to_numpy()).any():
                raise table.mistake(np.flatnonzero(blank), f"'{column}' is missing. Fill it in")
        elif len(varied := grouped(table, [*spots.names, column])) > len(spots):
            problem = f"'{column}' changes within a hot spot. Give each hot spot one value"
            raise table.mistake(np.setdiff1d(varied.first, spots.first), problem)
    first = table.take(spots.first)
    return Table.of(
        {name: first.column(column) for name, column in found.items()},
        about={name: table.about[c] for name, c in found.items() if c in table.about},
        keys=("joint", "hotspot") if "joint" in found else ("hotspot",),
        parent=first,
    )


def _parts(frequency: Array, stress: Array, counts: Array, spots: int) -> Iterator[Part]:
    """Functions with one heading and the same frequencies make a part, and are summed at once."""
    ends = np.cumsum(counts)
    alike = defaultdict(list)
    for function, (start, end) in enumerate(zip(ends - counts, ends, strict=True)):
        alike[function // spots, frequency[start:end].tobytes()].append(function)
    for (heading, _), functions in alike.items():
        rows = ends[functions, None] + np.arange(-counts[functions[0]], 0)
        yield Part(np.array(functions) % spots, heading, Transfer(frequency[rows[0]], stress[rows]))


def described(hotspots: Table, details: Table) -> Table:
    """The hot spots, with the columns of a table that has one row for each."""
    on = [key for key in hotspots.keys if key == "hotspot" or details.lookup(key)]
    mine, theirs = matches(hotspots, details, on)
    rows_for_each = np.bincount(mine[theirs >= 0], minlength=len(hotspots))
    for amount, wrong in (("no row", rows_for_each == 0), ("several rows", rows_for_each > 1)):
        if wrong.any():
            first = hotspots.describe(int(np.argmax(wrong)))
            raise DataError(f"{details.label} has {amount} for {first}. Give one")
    chosen, shared = details.take(theirs), set(map(details.find, on))
    if twice := [c for c in hotspots.columns if c not in on and details.lookup(c)]:
        raise InputError(f"the transfer functions have {listed(twice)} too. Keep one")
    extra = chosen.to_dict([name for name in details.columns if name not in shared])
    about = {**details.about, **hotspots.about}
    table = Table.of(hotspots.to_dict() | extra, about=about, keys=hotspots.keys, parent=chosen)
    joint = table.lookup("joint")
    return replace(table, keys=(joint, "hotspot")) if joint else table


def warn_of_inadequacy(found: Adequacy, hotspots: Table, context: Context) -> None:
    def warn(shares: Array, most: float, fault: str, evidence: str) -> None:
        if count := int((shares > most).sum()):
            worst = int(np.argmax(shares))
            context.warn(
                f"the transfer functions of {counted(count, 'hot spot')} {fault}: for "
                f"{hotspots.describe(worst)}, {evidence.format(shares[worst])}"
            )

    warn(
        found.coarseness,
        MOST_COARSENESS,
        "are too coarse",
        "dropping every second frequency changes the damage by {:.0%}. Add frequencies around the "
        "peaks",
    )
    warn(
        found.truncation,
        MOST_TRUNCATION,
        "stop short",
        "holding them at their end values would add {:.0%} to the damage. Extend them past the "
        "resonances",
    )
    warn(
        found.uncovered,
        MOST_UNCOVERED,
        "stop short of the waves",
        "{:.0%} of the wave energy lies outside their frequencies. Extend them, and check "
        "'frequency_unit'",
    )
