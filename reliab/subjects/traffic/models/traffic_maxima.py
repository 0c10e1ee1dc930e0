"""``model: traffic_maxima``: the greatest and least load effects in each block of time."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, NamedTuple

from pydantic import Field

from reliab.errors import InputError, at
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.stages.facts import BLOCK_SECONDS
from reliab.study.keys import Time
from reliab.subjects.traffic.formulas.blocks import coverage, traffic_blocks
from reliab.subjects.traffic.formulas.maxima import block_extremes
from reliab.subjects.traffic.models.effects import (
    common_unit,
    lines_table,
)
from reliab.subjects.traffic.models.loading import Loading, UnderTraffic, bind_loading
from reliab.subjects.traffic.models.maxima_tables import (
    Blocks,
    convoys_table,
    gaps_table,
    maxima_table,
)


class TrafficMaxima(UnderTraffic):
    """Side tables: `convoys` (the axles behind each extreme), `gaps` and `lines`."""

    model: Literal["traffic_maxima"]
    block: Time = Field(description="Such as `1 hour`, `1 day`, `1 week` or `1 month`.")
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
    loading: Loading
    block_amount: float  # of the unit that the study gives it in
    block_seconds: float
    unit: str  # of the effects


def run(entry: TrafficMaxima, context: Context) -> Tables:
    bound = bind(entry, context)
    stream, effects = bound.loading.started(entry, context)
    lanes = stream.lanes.names
    first, last = stream.times[[0, -1]] if stream.times.size else (0, 0)
    with at("block"):
        edges = traffic_blocks(int(first), int(last), bound.block_amount, entry.block.unit)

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
        "lines": lines_table(bound.loading.effects),
    }


def bind(entry: TrafficMaxima, context: Context) -> BoundMaxima:
    loading = bind_loading(entry, context)
    scope = Scope(context, passed_over=loading.vehicles)
    with at("block"):
        seconds = scope.seconds(entry.block)
        amount = scope.number(entry.block.amount)
        traffic_blocks(0, 0, amount, entry.block.unit)  # refuses a block that cannot be laid out
    return BoundMaxima(loading, amount, seconds, common_unit(loading.effects, context))
