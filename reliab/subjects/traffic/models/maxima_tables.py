"""The block extremes of traffic, set out as tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliab.errors import counted, listed
from reliab.methods.result import texts
from reliab.probability.arrays import Array
from reliab.subjects.traffic.formulas.blocks import MOST_LOST
from reliab.subjects.traffic.formulas.maxima import Extreme
from reliab.subjects.traffic.formulas.vehicles import Effect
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
#: For each effect by name, its maximum and its minimum.
Extremes = Mapping[str, tuple[Extreme, Extreme]]


@dataclass(frozen=True, eq=False)
class Blocks:
    edges: Array
    vehicles: Array  # how many arrive in each
    share_lost: Array  # of its usual traffic, in pauses of the records

    @property
    def starts(self) -> Array:
        return self.edges[:-1].astype(_TIME)

    @property
    def gaps(self) -> Array:
        """The blocks that the records do not cover, between the first vehicle and the last."""
        begun = np.cumsum(self.vehicles) > 0
        unfinished = np.cumsum(self.vehicles[::-1])[::-1] > 0
        return np.flatnonzero(begun & unfinished & (self.share_lost > MOST_LOST))


def maxima_table(blocks: Blocks, extremes: Extremes, unit: str) -> Table:
    parts = []
    for name, (high, low) in extremes.items():
        rows = np.flatnonzero((blocks.vehicles > 0) | (high.values != 0) | (low.values != 0))
        parts.append(
            {
                "effect": texts(len(rows), name),
                "block_start": blocks.starts[rows],
                "max": high.values[rows],
                "min": low.values[rows],
                "vehicles": blocks.vehicles[rows],
                "complete": blocks.share_lost[rows] <= MOST_LOST,
            }
        )
    table = _table(parts, unit, keys=("effect", "block_start"))
    return replace(table, notes=tuple(_gap_notes(blocks)))


def convoys_table(
    blocks: Blocks, extremes: Extremes, effects: Mapping[str, Effect], lanes: list[str], unit: str
) -> Table:
    """The axles behind each extreme."""
    parts = []
    for name, (high, low) in extremes.items():
        for side, governing in (("max", high.governing), ("min", low.governing)):
            axles = governing.axles
            events = governing.events[axles["event"]]
            lane_factor = effects[name].factors[axles["lane"]]
            parts.append(
                {
                    "effect": texts(len(axles), name),
                    "block_start": blocks.starts[events["block"]],
                    "extreme": texts(len(axles), side),
                    "time": events["time"].astype(_TIME),
                    "vehicle": axles["row"],
                    "timestamp": axles["arrival"].astype(_TIME),
                    "lane": np.array(lanes, object)[axles["lane"]],
                    "axle": axles["number"] + 1,
                    **{each: axles[each] for each in ("velocity", "load", "position", "ordinate")},
                    "contribution": axles["load"] * axles["ordinate"] * lane_factor,
                }
            )
    return _table(parts, unit, keys=("effect", "block_start", "extreme", "vehicle", "axle"))


def gaps_table(blocks: Blocks) -> Table:
    rows = blocks.gaps
    columns = {
        "block_start": blocks.starts[rows],
        "records": np.where(blocks.vehicles[rows], "partial", "missing"),
        "vehicles": blocks.vehicles[rows],
        "share_lost": blocks.share_lost[rows],
    }
    return _table([columns], unit="", keys=("block_start",))


def _gap_notes(blocks: Blocks) -> Iterator[str]:
    gaps = blocks.gaps
    is_partial = blocks.vehicles[gaps] > 0
    for state, rows in (("missing", gaps[~is_partial]), ("partial", gaps[is_partial])):
        if rows.size:
            dates = listed(np.datetime_as_string(blocks.starts[rows], unit="auto"), 4)
            yield f"{counted(len(rows), 'block')} {state}, and kept out of fits: {dates}"


def _table(parts: list[dict[str, Any]], unit: str, keys: tuple[str, ...]) -> Table:
    units = {"load": "kN", "position": "m", "velocity": "m/s"}
    units |= dict.fromkeys(("max", "min", "contribution"), unit)
    return Table.of(
        {name: np.concatenate([part[name] for part in parts]) for name in parts[0]},
        about={name: Column(units.get(name, ""), _MEANINGS.get(name, "")) for name in parts[0]},
        keys=keys,
    )
