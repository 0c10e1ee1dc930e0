"""``model: traffic_maxima``: the greatest and least load effects in each block of time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from reliab.errors import DataError, InputError, at, counted, listed
from reliab.probability.arrays import Array
from reliab.probability.problem import natural_order
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry, Formula, Reference, Several, Text, Time
from reliab.subjects.traffic.formulas.blocks import MOST_LOST, block_edges, coverage
from reliab.subjects.traffic.formulas.governing import Events
from reliab.subjects.traffic.formulas.maxima import Extreme, block_extremes
from reliab.subjects.traffic.formulas.vehicles import Effect
from reliab.subjects.traffic.models.effects import (
    LoadEffect,
    Resolved,
    common_unit,
    lines_table,
    resolve,
)
from reliab.subjects.traffic.models.stream import Stream
from reliab.tables.table import Column, Table

_TIME = "datetime64[us]"
_MEANINGS = {
    "block_start": "When the block begins",
    "max": "The greatest effect in the block, in kN times the line's unit",
    "min": "The least effect in the block, in kN times the line's unit",
    "vehicles": "Vehicles that arrive in the block, in all lanes",
    "complete": "Whether the records cover the block. Fits leave out the others",
    "extreme": "Whether the axles cause the block's max or its min",
    "time": "When they do; for `heaviest_convoys`, when the convoy's last vehicle arrives",
    "vehicle": "The vehicle's row in its table, from 0",
    "timestamp": "When the vehicle arrives",
    "axle": "The axle's number in its vehicle",
    "velocity": "Negative towards the start of the bridge",
    "load": "The axle's load",
    "position": "Its distance from the start of the bridge",
    "ordinate": "The influence line there",
    "contribution": "Load times ordinate, with the lane's share and the dynamic factor",
    "records": "Whether the block's records are missing or partial",
    "share_lost": "The share of the block's usual traffic that falls in its pauses",
}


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


def run(entry: TrafficMaxima, context: Context) -> Tables:
    with at("vehicles"):
        table = context.table(entry.vehicles).settled()
    scope, resolved = Scope(context, passed_over=table), resolve(entry.effects, context, table)
    with at("block"):
        length, amount = scope.seconds(entry.block), scope.number(entry.block.amount)
        edges = block_edges(0, 0, amount, entry.block.unit)
    with at("dynamic_factor"):
        dynamic = scope.number(entry.dynamic_factor) if entry.dynamic_factor else 1.0
        if dynamic < 1:
            raise InputError(f"give a factor of 1 or more, such as 1.3 for 30%, not {dynamic:g}")
    with at("vehicles"):
        if table.known and not len(table):
            raise DataError(f"{table.label} has no vehicles")
        stream = Stream(table.unknown() if context.rehearsal else table, entry.reversed_lanes)
        stream.columns.axles(table.unknown())  # every unit is stated
        stream.columns.scale(table, "speed")

    lanes, notes = stream.lanes.names, list(stream.lanes.notes)
    counts, lost = np.zeros(len(edges) - 1, np.int64), np.ones(len(edges) - 1)
    if context.rehearsal:
        nothing = Extreme(counts * 0.0, Events.empty_bridge(np.zeros(0)))
        factors, extremes = [np.zeros(0)] * len(resolved), [(nothing, nothing)] * len(resolved)
    else:
        with at("block"):
            first, last = int(stream.times[0]), int(stream.times[-1])
            edges = block_edges(first, last, amount, entry.block.unit)
        counts, lost = coverage(stream.times, edges)
        factors = [dynamic * _shares(name, one, lanes, notes) for name, one in resolved.items()]
        lines = [one.line for one in resolved.values() if one.line]
        effects = [Effect(*pair) for pair in zip(lines, factors, strict=True)]
        with at("vehicles"):
            convoys = None if entry.method == "exact" else entry.convoys
            extremes = block_extremes(stream, effects, edges, convoys)

    starts, maxima, axles = edges[:-1].astype(_TIME), [], []
    for name, factor, (high, low) in zip(resolved, factors, extremes, strict=True):
        rows = np.flatnonzero((counts > 0) | (high.values != 0) | (low.values != 0))
        maxima.append(
            {
                "effect": np.full(len(rows), name, object),
                "block_start": starts[rows],
                "max": high.values[rows],
                "min": low.values[rows],
                "vehicles": counts[rows],
                "complete": lost[rows] <= MOST_LOST,
            }
        )
        for side, extreme in (("max", high), ("min", low)):
            axles.append(_axles(name, side, extreme.governing, starts, lanes, factor))
    unit, gaps = common_unit(resolved, context), _gaps(starts, counts, lost)
    tables = {
        "": replace(
            _table(maxima, unit, "effect", "block_start"),
            notes=(*notes, *_gap_notes(gaps)),
            facts={"block_seconds": length},
        ),
        "convoys": _table(axles, unit, "effect", "block_start", "extreme", "vehicle", "axle"),
        "gaps": _table([gaps], unit, "block_start"),
        "lines": lines_table(resolved),
    }
    if context.rehearsal:
        return {
            side: replace(t, notes=()).unknown(365 * len(resolved)) for side, t in tables.items()
        }
    return tables


def _shares(name: str, effect: Resolved, lanes: list[str], notes: list[str]) -> Array:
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
        notes.append(f"effect '{name}': lane {listed(absent)} has no vehicles")
    if unlisted:
        notes.append(f"effect '{name}' leaves out the vehicles in lane {listed(unlisted)}")
    return np.array([effect.lanes.get(lane, 0.0) for lane in lanes])


def _axles(
    name: str, side: str, governing: Events, starts: Array, lanes: list[str], factors: Array
) -> dict[str, Array]:
    axles = governing.axles
    events = governing.events[axles["event"]]
    names = np.array(lanes, object)
    return {
        "effect": np.full(len(axles), name, object),
        "block_start": starts[events["block"]],
        "extreme": np.full(len(axles), side, object),
        "time": events["time"].astype(_TIME),
        "vehicle": axles["row"],
        "timestamp": axles["arrival"].astype(_TIME),
        "lane": names[axles["lane"]],
        "axle": axles["number"] + 1,
        **{column: axles[column] for column in ("velocity", "load", "position", "ordinate")},
        "contribution": axles["load"] * axles["ordinate"] * factors[axles["lane"]],
    }


def _gaps(starts: Array, counts: Array, lost: Array) -> dict[str, Array]:
    """The blocks that the records do not cover, between the first vehicle and the last."""
    begun, unfinished = np.cumsum(counts) > 0, np.cumsum(counts[::-1])[::-1] > 0
    rows = np.flatnonzero(begun & unfinished & (lost > MOST_LOST))
    return {
        "block_start": starts[rows],
        "records": np.where(counts[rows], "partial", "missing"),
        "vehicles": counts[rows],
        "share_lost": lost[rows],
    }


def _gap_notes(gaps: Mapping[str, Array]) -> list[str]:
    notes = []
    for state in ("missing", "partial"):
        if (starts := gaps["block_start"][gaps["records"] == state]).size:
            dates = listed(np.datetime_as_string(starts, unit="auto"), 4)
            notes.append(f"{counted(len(starts), 'block')} {state}, and kept out of fits: {dates}")
    return notes


def _table(parts: list[dict[str, Any]], unit: str, *keys: str) -> Table:
    units = {"load": "kN", "position": "m", "velocity": "m/s"}
    units |= dict.fromkeys(("max", "min", "contribution"), unit)
    return Table.of(
        {name: np.concatenate([part[name] for part in parts]) for name in parts[0]},
        about={name: Column(units.get(name, ""), _MEANINGS.get(name, "")) for name in parts[0]},
        keys=keys,
    )
