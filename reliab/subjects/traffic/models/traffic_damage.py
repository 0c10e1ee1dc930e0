"""``model: traffic_damage``: the stress cycles that recorded vehicles cause, and their damage."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from reliab.errors import InputError, at
from reliab.probability.arrays import Array
from reliab.probability.durations import SECOND, SECONDS
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.subjects.fatigue.formulas.tally import keep_small
from reliab.subjects.fatigue.shared.counted import (
    CountsCycles,
    Details,
    bind_details,
    cycle_tables,
)
from reliab.subjects.traffic.formulas.blocks import coverage, traffic_blocks
from reliab.subjects.traffic.formulas.history import histories, resolution
from reliab.subjects.traffic.models.effects import BoundEffect, LoadEffect, lines_table
from reliab.subjects.traffic.models.loading import Loading, UnderTraffic, bind_loading
from reliab.tables.table import Table
from reliab.tables.units import factor

#: Ranges of up to so many times the resolution come from rounding.
_ROUNDING = 2.5
_WEEK, _DAY = SECONDS["week"], SECONDS["day"]
_MOSTLY_OBSERVED = 0.95


class TrafficDamage(CountsCycles, UnderTraffic):
    """One row for each effect, whose `scale` turns it into MPa. Side tables: `ranges`, `lines`."""

    model: Literal["traffic_damage"]

    defaulted: ClassVar[tuple[str, ...]] = (*CountsCycles.defaulted, "dynamic_factor")

    def likely_rows(self, rows_read: int) -> int:
        return len(self.effects)


class BoundDamage(NamedTuple):
    loading: Loading
    names: Table  # a row for each effect
    details: Details


def run(entry: TrafficDamage, context: Context) -> Tables:
    loading, names, details = bind(entry, context)
    stream, by_name = loading.started(entry, context)
    effects = list(by_name.values())
    tallies = [details.tally(i, _ROUNDING * resolution(effect)) for i, effect in enumerate(effects)]
    for tally in tallies:
        tally.add(np.zeros(1))  # the empty bridge
    with at("vehicles"):
        for portion in histories(stream, effects):
            for tally, stresses in zip(tallies, portion, strict=True):
                tally.add(stresses)
            keep_small([tally.spectrum for tally in tallies])
    for tally in tallies:
        tally.finish(entry.residue)

    seconds = details.seconds
    if seconds is None:
        with at("vehicles"):
            seconds = np.full(len(effects), _seconds_observed(stream.times, context))
    tables = cycle_tables(names, tallies, seconds, details, context)
    return tables | {"lines": lines_table(loading.effects)}


def bind(entry: TrafficDamage, context: Context) -> BoundDamage:
    loading = bind_loading(entry, context)
    effects = {
        name: _as_stress(name, effect, entry.effects[name], context)
        for name, effect in loading.effects.items()
    }
    names = Table.of({"effect": np.array(list(effects), object)}, keys=("effect",))
    details = bind_details(entry, Scope(context, names, passed_over=loading.vehicles))
    return BoundDamage(loading._replace(effects=effects), names, details)


def _as_stress(name: str, effect: BoundEffect, keys: LoadEffect, context: Context) -> BoundEffect:
    """An effect in a unit of stress is converted. A ``scale`` is taken to have made MPa of it."""
    try:
        return replace(effect, line=effect.line.scaled(factor(effect.unit or "MPa", "MPa")))
    except InputError:
        is_scaled = keys.scale is not None and abs(Scope(context.quiet()).number(keys.scale)) != 1
        if keys.line.unit or not is_scaled:
            context.warn(
                f"effect '{name}' is in {effect.unit}, but is counted as a stress in MPa. Give it "
                "the 'scale' that turns it into one, such as 1000 / W for kNm and W in cm3, and "
                "its line 'unit: MPa'"
            )
        return effect


def _seconds_observed(times: Array, context: Context) -> float:
    """Each day counts by the share of its usual traffic that does not fall in a pause."""
    if not len(times):
        return np.nan
    edges = traffic_blocks(int(times[0]), int(times[-1]), 1, "day")
    vehicles, share_lost = coverage(times, edges)
    observed = float(((1 - share_lost) * np.diff(edges)).sum()) / SECOND
    span = float(times[-1] - times[0]) / SECOND
    if observed < _MOSTLY_OBSERVED * span:
        context.warn(
            f"the records cover {observed / _DAY:.4g} of the {span / _DAY:.4g} days that they "
            f"span, {np.count_nonzero(vehicles[:-1] == 0)} of which have no vehicle. The damage "
            "per year is that of the covered time; if the road was empty meanwhile, give 'duration'"
        )
    elif observed < _MOSTLY_OBSERVED * _WEEK:
        context.warn(
            f"the whole year is taken to be like these {observed / _DAY:.3g} days of traffic. Give "
            "records of a week or more, or the 'duration' that these stand for"
        )
    return observed
