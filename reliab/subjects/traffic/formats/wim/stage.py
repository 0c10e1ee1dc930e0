"""A weigh-in-motion input: its files as one table, and a count of what was kept and rejected."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab.errors import DataError, counted, listed
from reliab.probability.arrays import Array, chunks
from reliab.probability.durations import SECOND
from reliab.stages import inputs
from reliab.stages.context import Context, Tables
from reliab.study.inputs import Input
from reliab.subjects.traffic.formats.arrivals import lane_groups, microseconds
from reliab.subjects.traffic.formulas.cleaning import overlapping
from reliab.tables.table import STRETCH, Table

#: From this many records on, a fault in most of them is taken for a fault of the whole file.
_MANY = 100


class Timing(NamedTuple):
    overlapping: int  # vehicles that arrive before the one ahead has passed
    simultaneous: int  # vehicles with the lane and the instant of another
    whole_seconds: bool


def run(entry: Input, context: Context) -> Tables:
    counts = Counter[str]()
    for part in context.file_parts:
        summary = part["summary"].arrow().to_pydict()
        counts.update(dict(zip(summary["records"], summary["count"], strict=True)))
    rejections = _rejections(entry, counts, context)
    tables = inputs.run(entry, context)
    vehicles = tables[""]
    # Parts differ in their longest vehicle, so an axle's column may rightly be absent from one.
    notes = [n for n in vehicles.notes if not re.match(r"column '[wa]\d+' is missing from", n)]
    notes += rejections
    if len(vehicles) <= context.most_rows:
        timing = _timing(vehicles)
        counts["kept: seems to overlap the vehicle ahead"] = timing.overlapping
        counts["kept: same lane and instant as another"] = timing.simultaneous
        notes += _of_timing(entry, timing, len(vehicles))
    notes += [
        f"kept {counted(count, 'vehicle')} with {what.partition(': ')[2]}"
        for what, count in counts.items()
        if count and what.startswith(("kept: a spacing", "kept: a stated"))
    ]
    return tables | {"": replace(vehicles, notes=tuple(notes)), "summary": _summary(counts)}


def _rejections(entry: Input, counts: Counter[str], context: Context) -> list[str]:
    """A note on the rejected records. If they are most of them, the file is refused."""
    read = counts["read"]
    if not (rejected := read - counts["kept"]):
        return []
    reasons = listed(
        f"{what.partition(': ')[2]} ({count:,})"
        for what, count in counts.most_common()
        if what.startswith("rejected")
    )
    most_of_many = rejected > read / 2 and read >= _MANY
    if rejected == read or (most_of_many and not entry.stated("limits")):
        doubts = dict.fromkeys(note for part in context.file_parts for note in part[""].notes)
        sentences = "".join(f"{note[0].upper()}{note[1:]}. " for note in doubts)
        raise DataError(
            f"{entry.path}: {rejected:,} of {counted(read, 'record')} cannot be used: {reasons}. "
            f"{sentences}Check 'units' and 'layout', or state the 'limits'"
        )
    return [f"rejected {rejected:,} of {counted(read, 'record')}: {reasons}"]


def _of_timing(entry: Input, timing: Timing, vehicles: int) -> Iterator[str]:
    nearly_all_twice = timing.simultaneous >= 0.98 * vehicles / 2
    if nearly_all_twice and vehicles >= _MANY:
        raise DataError(
            f"{entry.path}: {timing.simultaneous:,} of {vehicles:,} vehicles have the lane and the "
            "instant of another. Either records are repeated, or the times are too coarse to "
            "tell which vehicles were on a bridge together"
        )
    if timing.simultaneous:
        yield (
            f"kept {counted(timing.simultaneous, 'vehicle')} with the lane and the instant of "
            "another. If these are repeated records, their loads count twice"
        )
    if timing.whole_seconds and vehicles >= _MANY:
        yield (
            "times are whole seconds, so the distance between two vehicles is uncertain by as "
            "far as they travel in a second"
        )


def _summary(counts: Counter[str]) -> Table:
    """The totals first and then the reasons, in both with the kept records last."""
    order = sorted(counts, key=lambda what: (":" in what, what.startswith("kept")))
    return Table.of(
        {"records": order, "count": [counts[what] for what in order]}, keys=("records",)
    )


def _timing(vehicles: Table) -> Timing:
    needed = ("timestamp", "lane", "direction", "speed", "wheelbase")
    names = [name for name in needed if name in vehicles.columns]
    lane_numbers: dict[tuple[str, str], int] = {}
    arrivals, clearances = defaultdict[int, list[Array]](list), defaultdict[int, list[Array]](list)
    whole_seconds = True
    for rows in chunks(len(vehicles), STRETCH):
        part = Table.of(vehicles.take(rows).arrow(names))
        arrive = microseconds(part, "timestamp")
        passing = (part.numbers("wheelbase") / part.numbers("speed") * SECOND).astype(np.float32)
        # The 1 is so that a single axle does not clear the sensor before it arrives.
        clear = arrive + passing.astype(np.int64) + 1
        lane = lane_groups(part, "lane", part.lookup("direction"), lane_numbers)
        for number in lane_numbers.values():
            own = np.flatnonzero(lane == number)
            arrivals[number].append(arrive.take(own))
            clearances[number].append(clear.take(own))
        whole_seconds = whole_seconds and not (arrive % SECOND).any()

    by_lane = [
        overlapping(np.concatenate(arrivals.pop(number)), np.concatenate(clearances.pop(number)))
        for number in lane_numbers.values()
    ]
    overlaps, simultaneous = np.sum(by_lane, axis=0)
    return Timing(int(overlaps), int(simultaneous), whole_seconds)
