"""``model: scatter_diagram``: how often each sea state occurs in a record or a hindcast."""

from __future__ import annotations

from typing import Literal

import numpy as np
from pydantic import Field

from reliab.errors import DataError, InputError, at, counted
from reliab.probability.arrays import Array, require
from reliab.probability.durations import SECOND
from reliab.stages.binding.quantities import quantity, rows_of
from reliab.stages.binding.rows import group_scope
from reliab.stages.binding.scope import Scope, ScopeWithGaps
from reliab.stages.context import Context, Tables
from reliab.study.keys import ColumnOrFormula, Formula, Text, Time, formula
from reliab.subjects.fatigue.formulas.spectra import PERIODS, breaks
from reliab.subjects.series.formulas.classes import class_middles, sector_middles
from reliab.subjects.series.formulas.timeline import NO_TIME, Timeline, first_clash
from reliab.subjects.series.models.rows import (
    OfRows,
    in_order,
    rows_picked_from,
    warn_if_picked_by_value,
)
from reliab.subjects.series.models.time_warnings import (
    two_values_at_once,
    warn_of_missing_seasons,
    warn_of_rows_without_time,
)
from reliab.subjects.series.models.times import Clock
from reliab.tables.grouping import grouped
from reliab.tables.table import Column, Table

_UNITS = {"hs": "m", **dict.fromkeys(PERIODS, "s"), "heading": "deg"}
#: Damage goes with about this power of Hs, and the classes may change its mean by this share.
_POWER, _MOST_BIAS = 4, 0.05
_MOST_STEEP = 0.02


class ScatterDiagram(OfRows):
    """One row for each sea state that occurs, as a `scatter` input has."""

    model: Literal["scatter_diagram"]
    hs: ColumnOrFormula = Field(description="The significant wave height, in m.")
    tz: ColumnOrFormula | None = Field(None, description="The zero-crossing period, in s.")
    tp: ColumnOrFormula | None = Field(None, description="Or the peak period.")
    te: ColumnOrFormula | None = Field(None, description="Or the energy period.")
    heading: ColumnOrFormula | None = Field(
        None, description="In degrees, as the transfer functions count them."
    )
    sectors: int = Field(8, ge=1, le=360, description="Of the heading, the first centred on 0.")
    hs_step: Formula = Field(formula(0.25), description="The width of a class of Hs, in m.")
    period_step: Formula = Field(formula(0.5), description="That of a class of periods, in s.")
    time: Text | None = Field(
        None, description="The column of times. With it, a row counts for as long as it lasts."
    )
    step: Time | None = Field(
        None, description="The time that one row stands for; by default found from the times."
    )

    defaulted = ("hs_step", "period_step")

    def check(self) -> None:
        if len(self.stated(*PERIODS)) != 1:
            raise InputError("give one of 'tz', 'tp' and 'te'")
        for key, needed in (("sectors", "heading"), ("step", "time")):
            if self.stated(key) and not self.stated(needed):
                raise InputError(f"this needs a '{needed}'", key=(key,))

    def likely_rows(self, rows_read: int) -> int:
        return min(rows_read, 300)


def run(entry: ScatterDiagram, context: Context) -> Tables:
    table = rows_picked_from(entry, context)
    (period,) = entry.stated(*PERIODS)
    seas = _seas(entry, table, context)
    settings = group_scope(
        table, grouped(table, []), entry.model_copy(update={"where": None}), context
    )
    rows, weights = _rows_and_weights(entry, table, seas, settings)
    seas = {name: values[rows] for name, values in seas.items()}

    states, widths = {}, {}
    for name, key in (("hs", "hs_step"), (period, "period_step")):
        with at(key):
            widths[name] = width = settings.number(getattr(entry, key), _UNITS[name])
            require(width > 0, "it must be above zero", width)
        states[name] = class_middles(seas[name], width)
    if entry.heading:
        states["heading"] = sector_middles(seas["heading"], entry.sectors)
    classes = grouped(Table.of(states), list(states))
    probability = classes.total(weights) / (weights.sum() or 1)

    columns = {name: middles[classes.first] for name, middles in states.items()}
    order = np.lexsort(list(columns.values())[::-1])
    columns["occurrence"] = np.bincount(classes.of_row, minlength=len(classes))
    columns["probability"] = probability
    columns |= {f"{name}_mean": classes.mean(seas[name], weights) for name in ("hs", period)}
    _warn_of_odd_seas(seas["hs"], seas[period], states["hs"], weights, context)
    ordered = {name: values[order] for name, values in columns.items()}
    return {
        "": Table.of(ordered, about=_about(period), keys=tuple(states), details={"widths": widths})
    }


def _about(period: str) -> dict[str, Column]:
    return {
        "hs": Column("m", "Significant wave height, at the middle of its class"),
        period: Column("s", f"The {PERIODS[period]}, at the middle of its class"),
        "heading": Column("deg", "The middle of the sector"),
        "occurrence": Column("", "The rows of the record in the class"),
        "probability": Column("", "The share of the time"),
        "hs_mean": Column("m", "The mean Hs of those rows"),
        f"{period}_mean": Column("s", "Their mean period"),
    }


def _seas(entry: ScatterDiagram, table: Table, context: Context) -> dict[str, Array]:
    scope, seas = ScopeWithGaps(context, table), {}
    for key in entry.stated(*_UNITS):
        with at(key), rows_of(table):
            expression = scope.column_or_formula(getattr(entry, key))
            seas[key] = quantity(scope, expression, _UNITS[key], missing=True)
            if key != "heading":
                warn_if_picked_by_value(entry, expression, context)
                require(~(seas[key] < 0), "it cannot be negative", seas[key])
    return seas


def _rows_and_weights(
    entry: ScatterDiagram, table: Table, seas: dict[str, Array], settings: Scope
) -> tuple[Array, Array]:
    """The rows that have all their values, and how much each counts."""
    context = settings.context
    is_whole = ~np.isnan(np.array(list(seas.values()))).any(axis=0)
    if table.known and not is_whole.any():
        lacking = [key for key, values in seas.items() if np.isnan(values).all()] or list(seas)
        raise DataError(f"no row of {table.label} has a value of {' and '.join(lacking)}")
    if (partial := np.flatnonzero(~is_whole & ~np.isnan(seas["hs"]))).size:
        context.warn(
            f"left out {counted(len(partial), 'row')} with an Hs but no period or heading, first "
            f"{table.place(int(partial[0]))}"
        )
    if not entry.time:
        return np.flatnonzero(is_whole), np.ones(np.count_nonzero(is_whole))

    with at("time"):
        clock = Clock.of(table, entry.time)
        times = clock.read(table)
    with at("step"):
        step = settings.seconds(entry.step) * SECOND if entry.step else None
    warn_of_rows_without_time(table, times, context)
    rows, voids = (
        in_order(np.flatnonzero(wanted & (times != NO_TIME)), times)
        for wanted in (is_whole, ~is_whole)
    )
    timeline = Timeline.of(times[rows], step, times[voids])
    if (row := first_clash(timeline.times, seas["hs"][rows])) is not None:
        problem = two_values_at_once("the record", clock, timeline.times[row])
        context.warn(f"{problem}. If they are of different sites, pick one with 'where'")
    if not clock.unit:
        warn_of_missing_seasons(timeline, "the record", context)
    return rows, timeline.durations() if timeline.observed else np.ones(len(rows))


def _warn_of_odd_seas(
    hs: Array, period: Array, middles: Array, weights: Array, context: Context
) -> None:
    if not (hs * weights).any():
        return
    with np.errstate(all="ignore"):
        steep = np.average(breaks(hs, period), weights=weights)
    if steep > _MOST_STEEP:
        context.warn(
            f"{steep:.0%} of the seas would be steeper than waves can be. Check the columns, and "
            "the unit of Hs"
        )
    bias = (weights * middles**_POWER).sum() / (weights * hs**_POWER).sum() - 1
    if abs(bias) > _MOST_BIAS:
        context.warn(
            f"at the middles of the classes a damage is off by about {bias:+.0%}. Give a smaller "
            "'hs_step'"
        )
