"""One row for each pushover run, with its base shears: as listed, or read off its curve."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at, listed
from reliab.methods.result import texts
from reliab.probability.arrays import Array, require
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.quantities import quantity, rows_of, stated_unit
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO, compare_units
from reliab.stages.columns import one_note
from reliab.stages.doubts import warn_of_labels
from reliab.study.keys import Formula, Keys
from reliab.subjects.jacket.formulas.pushover import peak_step, shear_at_design_load
from reliab.tables.grouping import Groups, grouped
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


class _Shears(NamedTuple):
    """Of one run, in the order of SHEARS."""

    design: float
    first_failure: float
    collapse: float


def read_runs(
    scope: Scope, names: Sequence[str], stated: Mapping[str, Expression], curve: Curve | None
) -> Runs:
    """``names`` are the columns that tell runs apart, and ``stated`` the shears that are listed."""
    table = scope.rows
    unit = _unit_of_shears(scope, stated, curve)
    runs = grouped(table, names)
    warn_of_labels(table, runs, scope.context)
    shears = {name: np.full(len(table), np.nan) for name in SHEARS}
    for name, expression in stated.items():
        with at(name):
            shears[name] = quantity(scope, expression, unit)
    if not unit:
        _compare_derived(scope, [*stated.values(), *([curve.shear] if curve else [])])
    if curve:
        return _from_curves(scope, runs, curve, unit, shears["design_shear"])
    if (repeats := np.setdiff1d(np.arange(len(table)), runs.first)).size:
        raise table.mistake(
            repeats,
            f"an earlier row has the same {listed(names)}. Name what tells them apart under "
            "'by', or give 'curve' if they are steps of one run",
        )
    return Runs(table, shears, unit, texts(len(table)))


def _unit_of_shears(scope: Scope, stated: Mapping[str, Expression], curve: Curve | None) -> str:
    """That of the collapse shear, or else of the first that states one."""
    if curve:
        with at("curve", "shear"):
            unit = stated_unit(scope, curve.shear)
    else:
        with at("collapse_shear"):
            unit = stated_unit(scope, stated["collapse_shear"])
    for name, expression in stated.items():
        with at(name):
            unit = unit or stated_unit(scope, expression)
    return unit


def _from_curves(scope: Scope, runs: Groups, curve: Curve, unit: str, design_shear: Array) -> Runs:
    table = scope.rows
    units = {"shear": unit, "load_factor": RATIO}
    columns = {"design_shear": design_shear}
    for key in curve.stated("step", "shear", "load_factor", "failed"):
        with at("curve", key):
            expression = getattr(curve, key)
            values = quantity(scope, expression, units.get(key, ""))
            columns[key] = scope.holds(expression) if key == "failed" else values
    shears = np.empty((len(SHEARS), len(runs)))
    note = texts(len(runs))
    for run, members in enumerate(runs.members()):
        rows = members[np.argsort(columns["step"][members], kind="stable")]
        steps = {key: values[rows] for key, values in columns.items()}
        try:
            shears[:, run], note[run] = _from_curve(steps)
        except InputError as error:
            raise table.mistake(rows[:1], error.message) from None
    return Runs(table.take(runs.first), dict(zip(SHEARS, shears, strict=True)), unit, note)


def _compare_derived(scope: Scope, shears: list[Expression]) -> None:
    """Where no shear states a unit to which the others could be converted."""
    for first, second in itertools.combinations(shears, 2):
        compare_units(scope.resolve(first), scope.resolve(second), "fellow shear", scope.context)


def _from_curve(steps: Mapping[str, Array]) -> tuple[_Shears, str]:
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
    return _Shears(design, first, shear[peak]), one_note(*notes)
