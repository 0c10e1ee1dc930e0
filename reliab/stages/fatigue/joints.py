"""What the models of a joint's life share: its years, its variables and its result tables."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reliab.errors import Attempts, DataError, InputError, at, listed
from reliab.probability.arrays import Array
from reliab.probability.distributions.base import Distribution
from reliab.probability.durations import YEAR
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.stages.columns import labels, result_table
from reliab.stages.context import Context
from reliab.stages.model import Model
from reliab.stages.scope import Scope
from reliab.study.analyses import Analysis, Variable
from reliab.study.entry import Period
from reliab.tables.grouping import grouped
from reliab.tables.table import Column, InMemory, Table

MOST_YEARS = 200
YEARLY = {
    "year": Column("", "The year of service, from 1"),
    "beta_cumulative": Column("", "Beta of failure by the end of the year"),
    "pf_cumulative": Column("", "Probability of failure by the end of the year"),
    "beta_annual": Column("", "Beta of failure within the year, if intact at its start"),
    "pf_annual": Column("", "Probability of failure within the year, if intact at its start"),
}


def whole_years(period: Period, scope: Scope) -> int:
    years = scope.seconds(period) / YEAR
    if abs(years - round(years)) > 1e-9 or not 1 <= round(years) <= MOST_YEARS:
        raise InputError(f"give a whole number of years, up to {MOST_YEARS}, not '{period}'")
    return round(years)


def check_names(variables: Collection[str], needed: Collection[str], optional: str = "") -> None:
    """Each variable's name is its role, and any that starts with B multiplies the stress."""
    attempts, roles = Attempts(), [*needed, *optional]
    for name in variables:
        if name not in roles and not name.startswith("B"):
            message = f"name it {listed(roles)} or, if it multiplies the stress, B and any letters"
            attempts.errors.append(InputError(message, key=("variables", name)))
    if lacking := [name for name in needed if name not in variables]:
        attempts.errors.append(InputError(f"state {listed(lacking)} too", key=("variables",)))
    attempts.finish()


def refuse_empty(joints: Table) -> None:
    if joints.known and not len(joints):
        raise DataError(f"{joints.label} has no rows, so there are no joints")


def values_of(formula: Expression, scope: Scope, holds: Any, problem: str) -> Array:
    """A number for each row, which must pass a test. A missing one never does."""
    values = scope.numbers(formula)
    if (rows := np.flatnonzero(~holds(values))).size:
        message = f"{problem}, but '{formula}' is {values[rows[0]]:g}".replace("is nan", "missing")
        assert scope.table is not None
        raise scope.table.mistake(rows, message) if formula.names else InputError(message)
    return values


def distributions(
    variables: Mapping[str, Variable], joints: Table, context: Context
) -> dict[str, Distribution]:
    """The variables of every joint, in name order."""
    stated = Analysis(variables=dict(variables), limit_state=name_expression(min(variables)))
    model = Model(stated, joints, context)
    if not model.usable.all():
        with at("variables"):
            problem = "a value or a fit that the variables need has no answer"
            raise joints.mistake(np.flatnonzero(~model.usable), problem)
    return dict(model.problem(np.arange(len(joints))).variables)


def check_median(
    name: str, variable: Distribution, joints: Table, lowest: float, highest: float, remedy: str
) -> None:
    median = np.broadcast_to(variable.from_normal(np.zeros(())), len(joints))
    if (rows := np.flatnonzero(~((median > lowest) & (median < highest)))).size:
        where = f" for {joints.describe(int(rows[0]))}" if np.ptp(median) else ""
        raise InputError(
            f"its median is {median[rows[0]]:.4g}{where}. {remedy}", key=("variables", name)
        )


def joint_table(joints: Table, results: Mapping[str, Any], **rest: Any) -> Table:
    """Results beside the joints' names, and before their other columns, which may be many."""
    table = result_table(joints, results, **rest)
    order = dict.fromkeys([*table.keys, *results, *table.columns])
    return replace(table, store=InMemory(table.arrow(list(order))))


def by_year(joints: Table, columns: Mapping[str, Array], about: Mapping[str, Column]) -> Table:
    """Arrays by joint and year, as a row for each."""
    count, life = next(iter(columns.values())).shape
    names = labels(joints, joints.keys, np.repeat(np.arange(count), life))
    results = {"year": np.tile(np.arange(1, life + 1), count)}
    results |= {name: values.ravel() for name, values in columns.items()}
    return result_table(names, results, keys=("year",), about=YEARLY | dict(about))


def identified(joints: Table) -> Table:
    """The joints, with keys that tell them apart: their own, and the next columns if need be."""
    keys = list(joints.keys)
    for name in (name for name in joints.columns if name not in keys):
        if keys and len(grouped(joints, keys)) == len(joints):
            break
        keys.append(name)
    return replace(joints, keys=tuple(keys))
