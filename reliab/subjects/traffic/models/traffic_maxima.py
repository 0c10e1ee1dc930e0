"""``model: traffic_maxima``: the greatest and least load effects in each block of time."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import DataError, InputError, at, listed
from reliab.probability.arrays import Array
from reliab.probability.problem import natural_order
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.stages.facts import BLOCK_SECONDS
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Reference, Several, Text, Time
from reliab.subjects.traffic.formats.vehicles import VehicleColumns
from reliab.subjects.traffic.formulas.blocks import block_edges, coverage
from reliab.subjects.traffic.formulas.maxima import block_extremes
from reliab.subjects.traffic.formulas.vehicles import Effect
from reliab.subjects.traffic.models.effects import (
    BoundEffect,
    LoadEffect,
    bind_effects,
    common_unit,
    lines_table,
)
from reliab.subjects.traffic.models.maxima_tables import (
    Blocks,
    convoys_table,
    gaps_table,
    maxima_table,
)
from reliab.subjects.traffic.models.stream import Stream
from reliab.tables.table import Table


class TrafficMaxima(Entry):
    """Side tables: `convoys` (the axles behind each extreme), `gaps` and `lines`."""

    model: Literal["traffic_maxima"]
    vehicles: Reference = Field(description="A table of vehicles, such as a `wim` input.")
    block: Time = Field(description="Such as `1 hour`, `1 day`, `1 week` or `1 month`.")
    effects: dict[Text, LoadEffect] = Field(min_length=1, description="The load effects, by name.")
    reversed_lanes: Several[Text] | None = Field(
        None, description="Lanes that enter at the far end. By default a `direction` column tells."
    )
    dynamic_factor: Formula | None = Field(None, description="Multiplies every effect; 1.")
    method: Literal["exact", "heaviest_convoys"] = Field(
        "exact", description="`heaviest_convoys` is a short cut, to compare with."
    )
    convoys: int = Field(3, ge=1, le=1000, description="How many of a block's heaviest it runs.")

    defaulted = ("dynamic_factor",)

    def check(self) -> None:
        if self.stated("convoys") and self.method == "exact":
            raise InputError("this applies to 'method: heaviest_convoys'", key=("convoys",))

    def likely_rows(self, rows_read: int) -> int:
        return 365 * len(self.effects)


class BoundMaxima(NamedTuple):
    vehicles: Table
    effects: dict[str, BoundEffect]
    block_amount: float  # of the unit that the study gives it in
    block_seconds: float
    dynamic_factor: float
    unit: str  # of the effects


def run(entry: TrafficMaxima, context: Context) -> Tables:
    bound = bind(entry, context)
    with at("vehicles"):
        stream = Stream(bound.vehicles, entry.reversed_lanes)
    for note in stream.lanes.notes:
        context.warn(note)
    lanes = stream.lanes.names
    first, last = stream.times[[0, -1]] if stream.times.size else (0, 0)
    with at("block"):
        edges = block_edges(int(first), int(last), bound.block_amount, entry.block.unit)
    effects = {
        name: Effect(effect.line, bound.dynamic_factor * _shares(name, effect, lanes, context))
        for name, effect in bound.effects.items()
    }

    with at("vehicles"):
        convoys = None if entry.method == "exact" else entry.convoys
        extremes = block_extremes(stream, list(effects.values()), edges, convoys)
    blocks = Blocks(edges, *coverage(stream.times, edges))

    by_effect = dict(zip(effects, extremes, strict=True))
    maxima = maxima_table(blocks, by_effect, bound.unit)
    return {
        "": replace(maxima, facts={BLOCK_SECONDS: bound.block_seconds}),
        "convoys": convoys_table(blocks, by_effect, effects, lanes, bound.unit),
        "gaps": gaps_table(blocks),
        "lines": lines_table(bound.effects),
    }


def bind(entry: TrafficMaxima, context: Context) -> BoundMaxima:
    with at("vehicles"):
        vehicles = context.table(entry.vehicles)
    scope = Scope(context, passed_over=vehicles)
    effects = bind_effects(entry.effects, context, vehicles)
    with at("block"):
        seconds = scope.seconds(entry.block)
        amount = scope.number(entry.block.amount)
        block_edges(0, 0, amount, entry.block.unit)  # refuses a block that cannot be laid out
    with at("dynamic_factor"):
        dynamic = scope.number(entry.dynamic_factor) if entry.dynamic_factor else 1.0
        if dynamic < 1:
            raise InputError(f"give a factor of 1 or more, such as 1.3 for 30%, not {dynamic:g}")
    with at("vehicles"):
        if vehicles.is_empty:
            raise DataError(f"{vehicles.label} has no vehicles")
        _check_columns(vehicles)
    return BoundMaxima(vehicles, effects, amount, seconds, dynamic, common_unit(effects, context))


def _check_columns(vehicles: Table) -> None:
    """That all are there, and state their units."""
    columns = VehicleColumns.of(vehicles)
    columns.require(vehicles, "timestamp", "speed")
    for name in (*columns.numbered("w"), *columns.numbered("a"), "speed"):
        columns.scale(vehicles, name)


def _shares(name: str, effect: BoundEffect, lanes: list[str], context: Context) -> Array:
    """Of each lane's load, in the order of ``lanes``."""
    if effect.lanes is None:
        return np.ones(len(lanes))
    absent = [lane for lane in effect.lanes if lane not in lanes]
    unlisted = natural_order(lane for lane in lanes if lane not in effect.lanes)
    if absent and unlisted:
        raise DataError(
            f"lane {listed(absent)} has no vehicles. The lanes are {listed(natural_order(lanes))}; "
            "give each its share, which may be 0",
            key=("effects", name, "lanes"),
        )
    if absent:
        context.warn(f"effect '{name}': lane {listed(absent)} has no vehicles")
    if unlisted:
        context.warn(f"effect '{name}' leaves out the vehicles in lane {listed(unlisted)}")
    return np.array([effect.lanes.get(lane, 0.0) for lane in lanes])
