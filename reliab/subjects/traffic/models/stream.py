"""A table of vehicles as traffic in order of time, a part at a time."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from reliab.errors import DataError, InputError, listed
from reliab.probability.arrays import Array, chunks
from reliab.probability.problem import natural_order
from reliab.subjects.traffic.formats.vehicles import VehicleColumns
from reliab.subjects.traffic.formulas.vehicles import Traffic
from reliab.tables.table import STRETCH, Table

MAX_LANES = 60
#: Vehicles are fetched in larger numbers if each fetch has to read the whole table.
_FETCHED, _FETCHED_IF_SCATTERED = STRETCH, 4 * STRETCH


def microseconds(table: Table, name: str) -> Array:
    column = table.column(name)
    if not pa.types.is_timestamp(column.type) or column.type.tz:
        raise InputError(
            f"column '{name}' of {table.label} does not hold dates and times on one clock. Read "
            "the file with 'format: wim', which says what is wrong with them"
        )
    if column.null_count:
        rows = np.flatnonzero(column.is_null().to_numpy())
        raise table.mistake(rows, f"column '{name}' has no value. Fill it in")
    return column.cast(pa.timestamp("us"), safe=False).cast(pa.int64()).to_numpy()


def lane_groups(
    table: Table, lane: str | None, direction: str | None, known: dict[tuple[str, str], int]
) -> Array:
    """Each row's number among the ``known`` pairs of lane and direction, which are added to."""
    labels, codes = [], np.zeros(len(table), np.intp)
    for name in (lane, direction):
        if name is None:
            labels.append(["1"])
            continue
        column = table.column(name).combine_chunks()
        if column.null_count:
            rows = np.flatnonzero(column.is_null().to_numpy(zero_copy_only=False))
            raise table.mistake(rows, f"column '{name}' has no value. Fill it in")
        encoded = column.dictionary_encode()
        labels.append(encoded.dictionary.cast(pa.string()).to_pylist())
        if len({*labels[-1], *(pair[len(labels) - 1] for pair in known)}) > MAX_LANES:
            raise DataError(f"column '{name}' has over {MAX_LANES} different values. Check it")
        codes = codes * len(labels[-1]) + encoded.indices.to_numpy()
    pairs, met = list(itertools.product(labels[0], labels[1])), np.bincount(codes)
    numbers = [known.setdefault(pairs[i], len(known)) if n else 0 for i, n in enumerate(met)]
    return np.array(numbers, np.int16)[codes]


@dataclass(frozen=True, eq=False)
class Lanes:
    """For each pair of lane and direction in the data: its name and its way over the bridge."""

    names: list[str]
    reverse: Array
    notes: tuple[str, ...]

    @classmethod
    def of(cls, pairs: Sequence[tuple[str, str]], reversed_lanes: Sequence[str] | None) -> Lanes:
        directions = natural_order({direction for _, direction in pairs})
        if len(directions) > 2:
            raise DataError(
                f"the vehicles have the directions {listed(directions)}, but a bridge has two. "
                "Keep those of one bridge with a 'table' step"
            )
        back = directions[-1] if len(directions) == 2 else "2"
        names, notes = [lane for lane, _ in pairs], []
        reverse = [direction == back for _, direction in pairs]
        if len(set(names)) < len(names):
            if not all(name.isdecimal() for name in names):
                names = [f"{lane} {direction}" for lane, direction in pairs]
            else:  # each direction counts from its own kerb; the bridge is counted across
                near = max(int(n) for n, far in zip(names, reverse, strict=True) if not far)
                across = (
                    near + 1 + max(int(n) for n, far in zip(names, reverse, strict=True) if far)
                )
                names = [
                    str(across - int(n)) if far else n
                    for n, far in zip(names, reverse, strict=True)
                ]
            renamed = sorted(
                f"lane {lane} of direction {direction} is lane '{name}'"
                for (lane, direction), name in zip(pairs, names, strict=True)
                if name != lane
            )
            notes.append(f"both directions use the same lane numbers, so {listed(renamed)}")
        if reversed_lanes is not None:
            reverse = [name in reversed_lanes for name in names]
            if absent := [name for name in reversed_lanes if name not in names]:
                notes.append(
                    f"reversed lane {listed(absent)} has no vehicles; the lanes are "
                    f"{listed(natural_order(names))}"
                )
        return cls(names, np.array(reverse, bool), tuple(notes))


class Stream:
    """Only the times and lanes of all vehicles are held; the rest is read as it is needed."""

    def __init__(self, table: Table, reversed_lanes: Sequence[str] | None) -> None:
        self.table, self.columns = table, VehicleColumns.of(table)
        self.columns.require(table, "timestamp", "speed")
        headings = self.columns.headings
        self.times, self._lane = np.empty(len(table), np.int64), np.empty(len(table), np.int8)
        known: dict[tuple[str, str], int] = {}
        for rows in chunks(len(table), STRETCH):
            part = self._fetch(rows, ["timestamp", "lane", "direction"])
            self.times[rows] = microseconds(part, headings["timestamp"])
            self._lane[rows] = lane_groups(
                part, headings.get("lane"), headings.get("direction"), known
            )
        self.lanes = Lanes.of(list(known), reversed_lanes)
        self._order = None
        if (self.times[1:] < self.times[:-1]).any():
            self._order = np.argsort(self.times, kind="stable").astype(np.uint32)
            self.times.sort()

    def _fetch(self, rows: Array | slice, names: Sequence[str]) -> Table:
        part, headings = self.table.take(rows), self.columns.headings
        data = part.arrow([headings[name] for name in names if name in headings])
        return replace(Table.of(data), about=part.about, parent=part)

    def __iter__(self) -> Iterator[Traffic]:
        names = ["speed", *self.columns.numbered("w"), *self.columns.numbered("a")]
        for rows in chunks(
            len(self.table), _FETCHED if self._order is None else _FETCHED_IF_SCATTERED
        ):
            if self._order is None:
                stored = np.arange(rows.start, rows.stop)
                fetched = self._fetch(rows, names)
            else:
                stored = self._order[rows].astype(np.int64)
                fetched = self._fetch(stored, names)
            for within in chunks(len(stored), _FETCHED):
                yield self._traffic(fetched.take(within), self.times[rows][within], stored[within])

    def _traffic(self, part: Table, times: Array, stored: Array) -> Traffic:
        speed, axles = self.columns.values(part, "speed"), self.columns.axles(part)
        for fault, found in (
            axles.faults() | {"the speed is not above zero": ~(speed > 0)}
        ).items():
            if found.any():
                remedy = "Correct it, or read the file with 'format: wim', which rejects such rows"
                raise part.mistake(np.flatnonzero(found), f"{fault}. {remedy}")
        lane = self._lane[stored].astype(np.intp)
        reverse = self.lanes.reverse[lane]
        return Traffic(times, speed, lane, reverse, axles.loads, axles.spacings, stored)
