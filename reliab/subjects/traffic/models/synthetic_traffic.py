"""``model: synthetic_traffic``: made-up vehicles, shaped on a few real ones."""

from __future__ import annotations

import datetime
from typing import Literal

import numpy as np
from pydantic import Field

from reliab.errors import DataError, InputError, at
from reliab.methods.streams import stream
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry, Formula, Reference, formula
from reliab.subjects.traffic.formats.vehicles import VehicleColumns, vehicle_table
from reliab.subjects.traffic.formulas.blocks import DAY
from reliab.subjects.traffic.formulas.cleaning import KMH
from reliab.subjects.traffic.formulas.generator import Flow, generate

MAX_VEHICLES = 10_000_000
#: The open range of each number; those marked may also be at its lower end.
_RANGES = {
    "days": (0, 36_525, False),
    "vehicles_per_day": (0, np.inf, False),
    "weight_cov": (0, 2, True),
    "speed": (0, 250, False),
    "speed_cov": (0, 1, True),
    "following": (0, 1, True),
    "gap": (0, np.inf, False),
}


class SyntheticTraffic(Entry):
    """The table has the columns of a `wim` input. All that rests on it is labelled synthetic."""

    model: Literal["synthetic_traffic"]
    like: Reference = Field(
        description="Kinds of vehicle: w1, w2... and a1, a2... with units, and perhaps a `share`."
    )
    days: Formula = Field(description="How long the traffic runs.")
    vehicles_per_day: Formula = Field(description="The mean, in all lanes together.")
    start: datetime.date = Field(datetime.date(2024, 1, 1), description="The first day.")
    lanes: int = Field(2, ge=1, le=20, description="They are numbered from 1, and equally busy.")
    weight_cov: Formula = Field(formula(0.1), description="Of a factor on each vehicle; 0.1.")
    speed: Formula = Field(formula(60), description="The mean, in km/h; 60.")
    speed_cov: Formula = Field(formula(0.1), description="Between convoys; 0.1.")
    following: Formula = Field(
        formula(0.2), description="The share that follow the vehicle ahead, at its speed; 0.2."
    )
    gap: Formula = Field(formula(20), description="Their mean distance behind it, in m; 20.")

    defaulted = ("weight_cov", "speed", "speed_cov", "following", "gap")

    def uses_seed(self) -> bool:
        return True


def run(entry: SyntheticTraffic, context: Context) -> Tables:
    with at("like"):
        kinds = context.table(entry.like).settled()
    scope, given = Scope(context, passed_over=kinds), {}
    for key, (low, high, closed) in _RANGES.items():
        with at(key):
            value = given[key] = scope.number(getattr(entry, key))
            if not (low < value < high or (closed and value == low)):
                limit = f" and below {high:g}" if np.isfinite(high) else ""
                raise InputError(
                    f"give a number {'from' if closed else 'above'} {low}{limit}, not {value:g}"
                )
    days, daily = given.pop("days"), given.pop("vehicles_per_day")
    if days * daily > MAX_VEHICLES:
        raise InputError(f"{days * daily:,.0f} vehicles are over the limit of {MAX_VEHICLES:,}")
    with at("like"):
        axles = VehicleColumns.of(kinds).axles(kinds)
        shares = kinds.numbers("share") if kinds.lookup("share") else np.ones(len(kinds))
        for fault, found in (axles.faults() | {"the share is negative": shares < 0}).items():
            if found.any():
                raise kinds.mistake(np.flatnonzero(found), f"{fault}. Correct it")
        if kinds.known and not shares.sum():
            raise DataError(f"{kinds.label} has no vehicle with a share above zero")
    loads, spacings = axles.loads, axles.spacings
    if not kinds.known:  # one made-up kind stands in, to give the columns
        loads, spacings, shares = np.ones((len(loads), 1)), np.ones((len(spacings), 1)), np.ones(1)
    given["speed"] *= KMH
    flow = Flow(loads, spacings, shares, daily / entry.lanes / 86400, **given)
    start = int(np.datetime64(entry.start, "us").astype(np.int64))
    stop = start if context.rehearsal else start + round(days * DAY)
    with at("vehicles_per_day"):
        made = generate(flow, entry.lanes, start, stop, stream(context.seed, "traffic"))
    leading = {"timestamp": made.time.astype("datetime64[us]"), "lane": made.lane + 1}
    table = vehicle_table(leading, made.speed, made.loads, made.spacings, facts={"synthetic": True})
    return {"": table.unknown(round(days * daily)) if context.rehearsal else table}
