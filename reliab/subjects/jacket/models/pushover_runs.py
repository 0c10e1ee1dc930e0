"""One row for each pushover run, with its base shears: as listed, or read off its curve."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at, listed
from reliab.methods.result import texts
from reliab.probability.arrays import Array, require
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.quantities import quantity, rows_of, stated_unit
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO, compare_units
from reliab.stages.doubts import warn_of_labels
from reliab.study.entry import Formula, Keys
from reliab.subjects.jacket.formulas.pushover import peak_step, shear_at_design_load
from reliab.tables.grouping import grouped
from reliab.tables.table import Table

SHEARS = ("design_shear", "first_failure_shear", "collapse_shear")


class Curve(Keys):
    """The table has one row for each step of each run."""

    step: Formula = Field(description="What puts a run's rows in order, such as the increment.")
    shear: Formula = Field(description="The base shear. Its peak is the collapse shear.")
    load_factor: Formula | None = Field(
        None, description="In place of `design_shear`, which is then the shear at a factor of 1."
    )
    failed: Formula | None = Field(
        None, description="Holds in a step in which a member has failed."
    )


@dataclass(frozen=True, eq=False)
class Runs:
    """``table`` has one row of each run. A first failure that is not known is NaN."""

    table: Table
    shears: Mapping[str, Array]
    unit: str
    note: Array

    def __post_init__(self) -> None:
        design, first, collapse = (self.shears[name] for name in SHEARS)
        with rows_of(self.table):
            require(design > 0, "the design shear must be above zero", design)
            require(collapse > 0, "the collapse shear must be above zero", collapse)
            require(~(first <= 0), "the shear at first failure must be above zero", first)
            require(~(first > collapse), "the shear at first failure is above that at collapse")


def read_runs(
    scope: Scope, names: Sequence[str], stated: Mapping[str, Expression], curve: Curve | None
) -> Runs:
    """``names`` are the columns that tell runs apart, and ``stated`` the shears that are listed."""
    table = scope.table
    assert table is not None
    with at(*(("curve", "shear") if curve else ("collapse_shear",))):
        unit = stated_unit(scope, curve.shear if curve else stated["collapse_shear"])
    for name, expression in stated.items():
        with at(name):
            unit = unit or stated_unit(scope, expression)
    shears, runs = {name: np.full(len(table), np.nan) for name in SHEARS}, grouped(table, names)
    warn_of_labels(table, runs, scope.context)
    for name, expression in stated.items():
        with at(name):
            shears[name] = quantity(scope, expression, unit)
    if not unit:
        _compare_derived(scope, [*stated.values(), *([curve.shear] if curve else [])])
    if curve is None:
        if (rows := np.setdiff1d(np.arange(len(table)), runs.first)).size:
            raise table.mistake(
                rows,
                f"an earlier row has the same {listed(names)}. Name what tells them apart under "
                "'by', or give 'curve' if they are steps of one run",
            )
        return Runs(table, shears, unit, texts(len(table)))
    columns = {}
    for key in curve.stated("step", "shear", "load_factor", "failed"):
        with at("curve", key):
            expression = getattr(curve, key)
            values = quantity(scope, expression, {"shear": unit, "load_factor": RATIO}.get(key, ""))
            columns[key] = scope.holds(expression) if key == "failed" else values
    if "design_shear" in stated:
        columns["design_shear"] = shears["design_shear"]
    found, note = np.empty((3, len(runs))), texts(len(runs))
    for i, rows in enumerate(runs.members()):
        rows = rows[np.argsort(columns["step"][rows], kind="stable")]
        try:
            found[:, i], note[i] = _from_curve({k: v[rows] for k, v in columns.items()})
        except InputError as error:
            raise table.mistake(rows[:1], error.message) from None
    return Runs(table.take(runs.first), dict(zip(SHEARS, found, strict=True)), unit, note)


def _compare_derived(scope: Scope, shears: list[Expression]) -> None:
    """Where no shear states a unit to which the others could be converted."""
    for first, second in itertools.combinations(shears, 2):
        compare_units(scope.resolve(first), scope.resolve(second), "fellow shear", scope.context)


def _from_curve(steps: Mapping[str, Array]) -> tuple[tuple[float, float, float], str]:
    shear, notes = steps["shear"], []
    if len(shear) < 2 or not np.diff(steps["step"]).all():
        raise InputError("a curve needs two or more steps, each given once. Check 'by' and 'step'")
    peak, first = peak_step(shear), np.nan
    if peak == len(shear) - 1:
        notes.append("the shear still rises at the last step, so the ratios are lower bounds")
    if "load_factor" in steps:
        design = shear_at_design_load(steps["load_factor"], shear)
    elif np.ptp(steps["design_shear"]) > 0:
        raise InputError("the design shear changes along the curve. Give one value for each run")
    else:
        design = steps["design_shear"][0]
    if "failed" in steps and steps["failed"].any():
        # A brace that buckles sheds load within its step, so it failed at the most reached so far.
        first = shear[: np.argmax(steps["failed"]) + 1].max()
    elif "failed" in steps:
        notes.append("no member fails, so there is no redundancy to give")
    return (design, first, shear[peak]), "; ".join(notes)
