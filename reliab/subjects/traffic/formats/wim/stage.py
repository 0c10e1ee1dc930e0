"""A weigh-in-motion input: its pieces as one table, and a count of what was kept and rejected."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from reliab.errors import DataError, counted, listed
from reliab.probability.arrays import Array
from reliab.stages import inputs
from reliab.stages.context import REHEARSED_ROWS, Context, Tables
from reliab.study.inputs import Input
from reliab.subjects.traffic.formats.arrivals import lane_groups, microseconds
from reliab.subjects.traffic.formulas.cleaning import overlapping
from reliab.subjects.traffic.formulas.vehicles import SECOND
from reliab.tables.table import STRETCH, Table

#: From this many records on, a fault in most of them is taken for a fault of the whole file.
_MANY = 100


def run(entry: Input, context: Context) -> Tables:
    counts = Counter[str]()
    for piece in context.pieces:
        counts.update(dict(zip(*piece["summary"].arrow().to_pydict().values(), strict=True)))
    reasons = listed(
        f"{what.partition(': ')[2]} ({count:,})"
        for what, count in counts.most_common()
        if what.startswith("rejected")
    )
    read, rejected = counts["read"], counts["read"] - counts["kept"]
    if rejected and (
        rejected == read or (rejected > read / 2 >= _MANY / 2 and not entry.stated("limits"))
    ):
        doubts = dict.fromkeys(f"{note}. " for piece in context.pieces for note in piece[""].notes)
        raise DataError(
            f"{entry.path}: {rejected:,} of {counted(read, 'record')} cannot be used: {reasons}. "
            f"{''.join(note[0].upper() + note[1:] for note in doubts)}"
            "Check 'units' and 'layout', or state the 'limits'"
        )
    tables = inputs.run(entry, context)
    vehicles = tables[""]
    # Pieces differ in their longest vehicle, so an axle's column may rightly be absent from one.
    notes = [n for n in vehicles.notes if not re.match(r"column '[wa]\d+' is missing from", n)]
    if rejected:
        notes.append(f"rejected {rejected:,} of {counted(read, 'record')}: {reasons}")
    if not context.rehearsal or len(vehicles) <= REHEARSED_ROWS:
        overlaps, together, coarse = _timing(vehicles)
        counts["kept: seems to overlap the vehicle ahead"] = overlaps
        counts["kept: same lane and instant as another"] = together
        if together >= len(vehicles) / 2 * 0.98 and len(vehicles) >= _MANY:
            raise DataError(
                f"{entry.path}: {together:,} of {len(vehicles):,} vehicles have the lane and the "
                "instant of another. Either records are repeated, or the times are too coarse to "
                "tell which vehicles were on a bridge together"
            )
        if together:
            notes.append(
                f"kept {counted(together, 'vehicle')} with the lane and the instant of another. "
                "If these are repeated records, their loads count twice"
            )
        if coarse and len(vehicles) >= _MANY:
            notes.append(
                "times are whole seconds, so the distance between two vehicles is uncertain by as "
                "far as they travel in a second"
            )
    notes += [
        f"kept {counted(count, 'vehicle')} with {what.partition(': ')[2]}"
        for what, count in counts.items()
        if count and what.startswith(("kept: a spacing", "kept: a stated"))
    ]
    order = sorted(counts, key=lambda what: (":" in what, not what.startswith("re")))
    summary = {"records": order, "count": [counts[what] for what in order]}
    return tables | {
        "": replace(vehicles, notes=tuple(notes)),
        "summary": Table.of(summary, keys=("records",)),
    }


def _timing(vehicles: Table) -> tuple[int, int, bool]:
    """Vehicles that overlap; that share an instant; and whether all times are whole seconds."""
    names = [
        n for n in ("timestamp", "lane", "direction", "speed", "wheelbase") if n in vehicles.columns
    ]
    arrive, passing = np.empty(len(vehicles), np.int64), np.empty(len(vehicles), np.float32)
    lane, known = np.empty(len(vehicles), np.int16), dict[tuple[str, str], int]()
    coarse, start = True, 0
    for batch in vehicles.batches(STRETCH):
        part, rows = Table.of(batch.arrow(names)), slice(start, start + len(batch))
        arrive[rows], start = microseconds(part, "timestamp"), rows.stop
        passing[rows] = part.numbers("wheelbase") / part.numbers("speed") * SECOND
        lane[rows] = lane_groups(part, "lane", part.lookup("direction"), known)
        coarse = coarse and not (arrive[rows] % SECOND).any()

    def in_lane(own: Array) -> tuple[int, int]:
        times = arrive if own.all() else arrive[own]
        clear = passing[own].astype(np.int64)
        clear += times
        clear += 1  # so that a single axle does not clear the sensor before it arrives
        return overlapping(times, clear)

    overlaps, together = np.sum([in_lane(lane == code) for code in known.values()], axis=0)
    return int(overlaps), int(together), coarse
