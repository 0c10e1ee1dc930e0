"""What the models of a joint's life share: its years, its variables and its result tables."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reliab.errors import Attempts, DataError, InputError, at, listed
from reliab.probability.arrays import Array
from reliab.probability.distributions.base import Distribution
from reliab.probability.durations import YEAR
from reliab.probability.expressions.tape import Expression, number_expression
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.binding.periods import Years, as_fact
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO, yearly
from reliab.stages.columns import in_order, result_table
from reliab.study.analyses import Analysis
from reliab.study.keys import Period
from reliab.study.variables import Variable
from reliab.tables.grouping import grouped
from reliab.tables.table import Column, Table

MOST_YEARS = 200
YEARLY = {
    "year": Column("", "The year of service, from 1"),
    "beta_cumulative": Column("", "Beta of failure by the end of the year"),
    "pf_cumulative": Column("", "Probability of failure by the end of the year"),
    "beta_annual": Column("", "Beta of failure within the year, if intact at its start"),
    "pf_annual": Column("", "Probability of failure within the year, if intact at its start"),
}


def whole_years(period: Period, scope: Scope) -> Array:
    """Each joint's service life."""
    problem = f"give a whole number of years, up to {MOST_YEARS}, not '{period}'"
    bound = scope.bind(period.amount, unit=period.wanted_unit)
    years = bound() * period.unit_seconds / YEAR
    is_whole = np.abs(years - np.round(years)) <= 1e-9
    is_in_range = (years > 0.5) & (years < MOST_YEARS + 0.5)
    if (wrong := ~(is_whole & is_in_range)).any():
        raise scope.mistake(wrong, problem, of_rows=bool(bound.columns))
    return np.broadcast_to(np.round(years).astype(int), len(scope.rows))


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
    if joints.is_empty:
        raise DataError(f"{joints.label} has no rows, so there are no joints")


class Rule(NamedTuple):
    """What a key's values must be like. A missing one never is."""

    holds: Callable[[Array], Array]
    words: str


POSITIVE = Rule(lambda values: values > 0, "it must be above zero")
NOT_NEGATIVE = Rule(lambda values: values >= 0, "it must be 0 or more")


def between(lowest: float, highest: float) -> Rule:
    words = f"it must lie between {lowest:g} and {highest:g}"
    return Rule(lambda values: (values >= lowest) & (values <= highest), words)


def values_of(formula: Expression, scope: Scope, rule: Rule, unit: str = RATIO) -> Array:
    """A number for each row."""
    values = scope.numbers(formula, unit)
    if (wrong := ~rule.holds(values)).any():
        first = values[wrong][0]
        found = "missing" if np.isnan(first) else f"is {first:g}"
        problem = f"{rule.words}, but '{formula}' {found}"
        raise scope.mistake(wrong, problem, of_rows=bool(formula.names))
    return values


def per_year(formula: Expression, scope: Scope, rule: Rule) -> Array:
    """A number in each year. Its column may state a rate, such as 1/day, or a share, such as %."""
    return values_of(formula, scope, rule, yearly(scope.resolve(formula).unit))


def distributions(
    variables: Mapping[str, Variable], scope: Scope, units: Mapping[str, str]
) -> dict[str, Distribution]:
    """The variables of every joint, in name order and in these units."""
    joints = scope.rows
    stated = Analysis(variables=dict(variables), limit_state=number_expression(1))
    bound = BoundAnalysis(stated, joints, scope.context, units=units, passed_over=scope.passed_over)
    if not bound.usable.all():
        with at("variables"):
            problem = "a value or a fit that the variables need has no answer"
            raise joints.mistake(np.flatnonzero(~bound.usable), problem)
    return dict(bound.problem_of_usable().variables)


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
    return in_order(result_table(joints, results, **rest), results)


def by_year(
    names: Table, lives: Array, columns: Mapping[str, Array], about: Mapping[str, Column]
) -> Table:
    """Arrays by joint and year, as a row for each year of each joint's life."""
    longest = next(iter(columns.values())).shape[1]
    joint, year = np.nonzero(np.arange(longest) < lives[:, None])
    results = {"year": year + 1} | {name: values[joint, year] for name, values in columns.items()}
    cumulative = as_fact(Years(1.0, float(longest), ("year",)))
    return result_table(
        names.take(joint), results, keys=("year",), about=YEARLY | dict(about), facts=cumulative
    )


def identified(joints: Table) -> Table:
    """The joints, with keys that tell them apart: their own, and further columns if need be.

    Those are tried in an order of their own, text first, as that of the columns means nothing.
    """
    keys = list(joints.keys)
    for name in sorted(set(joints.columns) - set(keys), key=lambda n: (joints.is_numeric(n), n)):
        told_apart = len(grouped(joints, keys))
        if keys and told_apart == len(joints):
            break
        if not keys or len(grouped(joints, [*keys, name])) > told_apart:
            keys.append(name)
    return replace(joints, keys=tuple(keys))


def naming_columns(given: Table, main: Table) -> Table:
    """What names a joint in a side table: its keys, and all columns if those had to be found."""
    names = list(main.keys)
    if len(given.keys) < len(main.keys):
        kept = (
            f"{name}_input" if f"{name}_input" in main.columns else name for name in given.columns
        )
        names += [name for name in kept if name in main.columns and name not in names]
    return Table.of(main.to_dict(names), about=main.about, keys=main.keys)
