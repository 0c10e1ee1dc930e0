"""What the models that run recorded vehicles over influence lines share."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import DataError, InputError, at, listed
from reliab.probability.arrays import Array
from reliab.probability.problem import natural_order
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Reference, Several, Text
from reliab.subjects.traffic.formats.vehicles import VehicleColumns
from reliab.subjects.traffic.formulas.vehicles import Effect
from reliab.subjects.traffic.models.effects import BoundEffect, LoadEffect, bind_effects
from reliab.subjects.traffic.models.stream import Stream
from reliab.tables.table import Table


class UnderTraffic(Entry):
    vehicles: Reference = Field(description="A table of vehicles, such as a `wim` input.")
    effects: dict[Text, LoadEffect] = Field(min_length=1, description="The load effects, by name.")
    reversed_lanes: Several[Text] | None = Field(
        None, description="Lanes that enter at the far end. By default a `direction` column tells."
    )
    dynamic_factor: Formula | None = Field(None, description="Multiplies every effect; 1.")


class Loading(NamedTuple):
    vehicles: Table
    effects: dict[str, BoundEffect]
    dynamic_factor: float

    def started(self, entry: UnderTraffic, context: Context) -> tuple[Stream, dict[str, Effect]]:
        """The traffic, and each effect with its share of each of that traffic's lanes."""
        with at("vehicles"):
            stream = Stream(self.vehicles, entry.reversed_lanes)
        for note in stream.lanes.notes:
            context.warn(note)
        effects = {}
        for name, effect in self.effects.items():
            shares = _shares(name, effect, stream.lanes.names, context)
            effects[name] = Effect(effect.line, self.dynamic_factor * shares)
        return stream, effects


def bind_loading(entry: UnderTraffic, context: Context) -> Loading:
    with at("vehicles"):
        vehicles = context.table(entry.vehicles)
    effects = bind_effects(entry.effects, context, vehicles)
    with at("dynamic_factor"):
        scope = Scope(context, passed_over=vehicles)
        dynamic = scope.number(entry.dynamic_factor) if entry.dynamic_factor else 1.0
        if dynamic < 1:
            raise InputError(f"give a factor of 1 or more, such as 1.3 for 30%, not {dynamic:g}")
    with at("vehicles"):
        if vehicles.is_empty:
            raise DataError(f"{vehicles.label} has no vehicles")
        _check_columns(vehicles)
    return Loading(vehicles, effects, dynamic)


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
