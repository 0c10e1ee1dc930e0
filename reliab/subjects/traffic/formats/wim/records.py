"""Records as any layout gives them, and their division into vehicles and rejections."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from reliab.probability.arrays import Array
from reliab.probability.durations import DAY
from reliab.subjects.traffic.formats.vehicles import vehicle_table
from reliab.subjects.traffic.formulas.cleaning import KMH, Axles, beyond_limits, unit_doubts
from reliab.tables.building import stretches
from reliab.tables.table import Column, InMemory, Table, arrow_column

HEAVY_GVW, HEAVY_AXLE, SLOW = 600, 200, 5  # kN, kN, km/h


@dataclass(frozen=True, eq=False)
class Records:
    """In kN, m and m/s. ``faults`` gives, for each reason, the records that cannot be read."""

    lines: Array
    leading: Mapping[str, Any]  # timestamp, lane and any direction
    speed: Array
    axles: Axles
    stated_axles: Array | None = None
    stated_gvw: Array | None = None
    faults: Mapping[str, Array] = field(default_factory=dict)
    others: Table | None = None  # further columns, and what the reader noted


def timestamps(
    year: Array, month: Array, day: Array, hour: Array, minute: Array, second: Array
) -> Array:
    """NaT where the parts are no date."""
    months = ((year - 1970) * 12 + month - 1).astype(np.int64)
    first, last = (months.min(), months.max()) if len(months) else (0, 0)
    # The calendar is slow, so it is asked once for each month and not for each row.
    starts = np.arange(first, last + 2).astype("datetime64[M]").astype("datetime64[D]")
    starts, months = starts.astype(np.int64), months - first
    date = starts.take(months) + (day - 1).astype(np.int64)
    micro = np.round(((hour * 60 + minute) * 60 + second) * 1e6).astype(np.int64)
    real = (year >= 1900) & (month >= 1) & (month <= 12)
    real &= (day >= 1) & (day <= np.diff(starts).take(months))
    real &= (hour >= 0) & (hour < 24) & (minute >= 0) & (minute < 60)
    real &= (second >= 0) & (second < 61)
    times = (date * DAY + micro).view("datetime64[us]")
    times[~real] = np.datetime64("NaT", "us")
    return times


def cleaned(
    records: Records, name: str, limits: Mapping[str, float], layout: str
) -> dict[str, Table]:
    """The vehicles; the rejected records, each with its first reason; and counts of both."""
    axles, speed, raised = records.axles, records.speed, np.zeros(len(records.speed), bool)
    if records.stated_gvw is not None:
        axles, raised = axles.without_raised(records.stated_gvw, records.stated_axles)
    faults = {**records.faults, **axles.faults(), "the speed is not above zero": ~(speed > 0)}
    if (stated := records.stated_axles) is not None:
        differs = (stated != axles.count) & ~np.isnan(stated) & ~(raised & (stated > axles.count))
        faults["the axle count differs from the number of axle loads"] = differs
    faults |= beyond_limits(axles, speed, limits)
    reason = np.select(list(faults.values()), range(len(faults)), -1)
    kept, rejected = reason < 0, np.flatnonzero(reason >= 0)

    whole = vehicle_table(records.leading, speed, axles.loads, axles.spacings)
    data, others = whole.arrow(), Table.of({}) if records.others is None else records.others
    for heading, column in others.to_dict().items():
        taken = heading.casefold() in whole.columns
        data = data.append_column(f"{heading}_input" if taken else heading, column)
    if rejected.size:
        data = data.filter(pa.array(kept))
    detected = {k: v for k, v in others.details.get(name, {}).items() if k != "rows"}
    vehicles = replace(
        whole,
        store=InMemory(data),
        rows=range(len(data)),
        name=name,
        about={**others.about, **whole.about},
        notes=(*others.notes, *unit_doubts(axles, speed)),
        origin=stretches(name, records.lines[kept]),
        details={name: detected | {"layout": layout}},
    )
    shown = whole.take(rejected).to_dict(["timestamp", "lane", "speed", "axles", "gvw"])
    rejections = {
        "file": np.full(len(rejected), name, dtype=object),
        "row": records.lines[rejected],
        "reason": np.array(list(faults), dtype=object)[reason[rejected]],
    }
    counts = {"read": len(kept), "kept": int(kept.sum())}
    tally = np.bincount(reason[rejected], minlength=len(faults))
    counts |= {f"rejected: {why}": int(n) for why, n in zip(faults, tally, strict=True) if n}
    unusual = _unusual(replace(records, axles=axles)) | {"a raised axle, which is left out": raised}
    counts |= {f"kept: {what}": int((odd & kept).sum()) for what, odd in unusual.items()}
    return {
        "": vehicles,
        "rejected": Table.of(
            rejections | shown,
            about={**whole.about, "row": Column("", "The line of the file")},
            keys=("file", "row"),
        ),
        "summary": Table.of({"records": arrow_column([*counts]), "count": [*counts.values()]}),
    }


def _unusual(records: Records) -> dict[str, Array]:
    """What is counted, but is no reason to reject a vehicle."""
    loads = records.axles.loads
    gvw = loads.sum(axis=0)
    unusual = {
        f"gross weight over {HEAVY_GVW} kN": gvw > HEAVY_GVW,
        f"an axle over {HEAVY_AXLE} kN": loads.max(axis=0) > HEAVY_AXLE,
        f"slower than {SLOW} km/h": records.speed < SLOW * KMH,
        "a spacing after the last axle, which is ignored": records.axles.overhang,
    }
    if records.stated_gvw is not None:
        differs = np.abs(records.stated_gvw - gvw) > 0.1 * gvw
        unusual["a stated gross weight over 10% from the sum of the axles"] = differs
    return unusual
