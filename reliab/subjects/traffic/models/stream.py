"""A table of vehicles as traffic in order of time, a part at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import DataError, listed
from reliab.probability.arrays import Array, chunks
from reliab.probability.problem import natural_order
from reliab.probability.work import in_parts
from reliab.subjects.traffic.formats.arrivals import lane_groups, microseconds
from reliab.subjects.traffic.formats.vehicles import VehicleColumns
from reliab.subjects.traffic.formulas.vehicles import Traffic
from reliab.tables.table import STRETCH, Table

#: Vehicles are fetched in larger numbers if each fetch has to read the whole table.
_FETCHED, _FETCHED_IF_SCATTERED = STRETCH, 4 * STRETCH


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
            if all(name.isdecimal() for name in names):
                names = _counted_across(names, reverse)
            else:
                names = [f"{lane} {direction}" for lane, direction in pairs]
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


def _counted_across(lanes: list[str], reverse: list[bool]) -> list[str]:
    """Each direction counts its lanes from its own kerb, but a bridge's are counted from one."""
    by_direction = list(zip(lanes, reverse, strict=True))
    near_lanes = max(int(lane) for lane, is_far in by_direction if not is_far)
    far_lanes = max(int(lane) for lane, is_far in by_direction if is_far)
    beyond_last = near_lanes + far_lanes + 1
    return [str(beyond_last - int(lane)) if is_far else lane for lane, is_far in by_direction]


class Stream:
    """Only the times and lanes of all vehicles are held; the rest is read as it is needed."""

    def __init__(self, table: Table, reversed_lanes: Sequence[str] | None) -> None:
        self.table = table
        self.columns = VehicleColumns.of(table)
        headings = self.columns.headings
        self.times = np.empty(len(table), np.int64)
        self._lane = np.empty(len(table), np.int8)
        lane_numbers: dict[tuple[str, str], int] = {}
        for rows in chunks(len(table), STRETCH):
            part = self._fetch(rows, ["timestamp", "lane", "direction"])
            self.times[rows] = microseconds(part, headings["timestamp"])
            self._lane[rows] = lane_groups(
                part, headings.get("lane"), headings.get("direction"), lane_numbers
            )
        self.lanes = Lanes.of(list(lane_numbers), reversed_lanes)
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
        at_once = _FETCHED if self._order is None else _FETCHED_IF_SCATTERED
        for rows in in_parts(len(self.table), at_once, "vehicles"):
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
        faults = axles.faults() | {"the speed is not above zero": ~(speed > 0)}
        for fault, found in faults.items():
            if found.any():
                remedy = "Correct it, or read the file with 'format: wim', which rejects such rows"
                raise part.mistake(np.flatnonzero(found), f"{fault}. {remedy}")
        lane = self._lane[stored].astype(np.intp)
        reverse = self.lanes.reverse[lane]
        return Traffic(times, speed, lane, reverse, axles.loads, axles.spacings, stored)
