"""``model: synthetic_traffic``: made-up vehicles, shaped on a few real ones."""

from __future__ import annotations

import datetime
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import DataError, InputError, at
from reliab.methods.streams import stream
from reliab.probability.arrays import Array
from reliab.probability.durations import DAY
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Reference, formula
from reliab.subjects.traffic.formats.vehicles import VehicleColumns, vehicle_table
from reliab.subjects.traffic.formulas.cleaning import KMH, Axles
from reliab.subjects.traffic.formulas.generator import Flow, generate
from reliab.tables.table import Table

MAX_VEHICLES = 10_000_000


class Range(NamedTuple):
    """The values that a key may have. None is negative."""

    below: float
    may_be_zero: bool = False


_RANGES = {
    "days": Range(below=36_525),
    "vehicles_per_day": Range(below=np.inf),
    "weight_cov": Range(below=2, may_be_zero=True),
    "speed": Range(below=250),
    "speed_cov": Range(below=1, may_be_zero=True),
    "following": Range(below=1, may_be_zero=True),
    "gap": Range(below=np.inf),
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
    flow, days = bind(entry, context)
    start = int(np.datetime64(entry.start, "us").astype(np.int64))
    stop = start + round(days * DAY) if flow.shares.size else start
    made = generate(flow, entry.lanes, start, stop, stream(context.seed, "traffic"))
    leading = {"timestamp": made.time.astype("datetime64[us]"), "lane": made.lane + 1}
    table = vehicle_table(leading, made.speed, made.loads, made.spacings, facts={"synthetic": True})
    return {"": table}


def bind(entry: SyntheticTraffic, context: Context) -> tuple[Flow, float]:
    """One lane's flow, and for how many days it runs."""
    with at("like"):
        kinds = context.table(entry.like)
    scope = Scope(context, passed_over=kinds)
    given = {key: _number(entry, key, scope) for key in _RANGES}
    if (vehicles := given["days"] * given["vehicles_per_day"]) > MAX_VEHICLES:
        raise InputError(f"{vehicles:,.0f} vehicles are over the limit of {MAX_VEHICLES:,}")
    with at("like"):
        axles, shares = _kinds_of_vehicle(kinds)
    flow = Flow(
        axles.loads,
        axles.spacings,
        shares,
        per_second=given["vehicles_per_day"] / entry.lanes / 86400,
        weight_cov=given["weight_cov"],
        speed=given["speed"] * KMH,
        speed_cov=given["speed_cov"],
        following=given["following"],
        gap=given["gap"],
    )
    with at("vehicles_per_day"):
        flow.mean_wait()  # refuses more than a lane holds
    return flow, given["days"]


def _number(entry: SyntheticTraffic, key: str, scope: Scope) -> float:
    below, may_be_zero = _RANGES[key]
    with at(key):
        value = scope.number(getattr(entry, key))
        if 0 < value < below or (may_be_zero and value == 0):
            return value
        lower = "from 0" if may_be_zero else "above 0"
        upper = f" and below {below:g}" if np.isfinite(below) else ""
        raise InputError(f"give a number {lower}{upper}, not {value:g}")


def _kinds_of_vehicle(kinds: Table) -> tuple[Axles, Array]:
    axles = VehicleColumns.of(kinds).axles(kinds)
    shares = kinds.numbers("share") if kinds.lookup("share") else np.ones(len(kinds))
    for fault, found in (axles.faults() | {"the share is negative": shares < 0}).items():
        if found.any():
            raise kinds.mistake(np.flatnonzero(found), f"{fault}. Correct it")
    if kinds.is_empty or (shares.size and not shares.any()):
        raise DataError(f"{kinds.label} has no vehicle with a share above zero")
    return axles, shares
