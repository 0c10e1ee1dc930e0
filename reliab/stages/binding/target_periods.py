"""Whether a named target is for the time that beta refers to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab.calibration.targets import Target
from reliab.errors import InputError, at
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.operations import COMPARISONS
from reliab.probability.expressions.tape import Expression, Step, name_expression
from reliab.probability.tails import normal_logcdf
from reliab.stages.binding.names import COLUMN, FREE
from reliab.stages.binding.periods import Years, period_of_table
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context
from reliab.stages.facts import COLUMN_PERIODS
from reliab.study.analyses import Analysis
from reliab.tables.table import Table

#: A beta for more years than this has more likely been converted twice.
LONGEST_LIFE = 1000
_SET_AGAINST = (*COMPARISONS, "-", "/")


class Side(NamedTuple):
    """A beta, or the named ``target``, with the time that it is for."""

    years: Years
    target: str = ""


def bind_target(
    target: Expression | None, scope: Scope, period: Years | None, analyses: Iterable[Analysis] = ()
) -> Array | None:
    """The key ``target_beta`` in each case, if it is stated. ``period`` is that of the betas."""
    if target is None:
        return None
    with at("target_beta"):
        betas = scope.targets(target)
        check_target_period(target, scope, period, analyses)
    return betas


def check_target_period(
    target: Expression, scope: Scope, period: Years | None, analyses: Iterable[Analysis] = ()
) -> None:
    """Warn of a named target that is for another time than the betas that it is set against."""
    if period is None:
        return
    axes = [axis for analysis in analyses for axis in analysis.grid.values()]
    on_axes = {str(value) for axis in axes for value in axis.values or ()}
    for meanings in _periods_of_target(target, scope, on_axes):
        if all(years and not years.overlap(period) for years in meanings.values()):
            scope.context.warn(_mismatch(*next(iter(meanings.items())), period))


def check_targets_in(expressions: Iterable[Expression], scope: Scope) -> None:
    """The same for expressions over a table of results, which may compare beta with a target."""
    if not (columns := _periods_of_columns(scope.rows)):
        return
    for expression in expressions:
        steps, sides = _followed(expression, scope, columns)
        for operation, arguments, _ in steps:
            if operation in _SET_AGAINST and all(each in sides for each in arguments):
                _compare([sides[each] for each in arguments], scope.context)


def _compare(sides: list[Side], context: Context) -> None:
    for target in (side for side in sides if side.target):
        for beta in (side for side in sides if not side.target):
            if not target.years.overlap(beta.years):
                context.warn(_mismatch(target.target, target.years, beta.years))


def periods_after(scope: Scope) -> dict[str, list[float]]:
    """The periods of a table's betas, once the scope's own definitions are columns of it."""
    before = _periods_of_columns(scope.rows)
    after = {name: years for name, years in before.items() if name not in scope.own}
    for name in sorted(scope.own) if before else ():
        steps, sides = _followed(name_expression(name), scope, before)
        if (side := sides.get(len(steps) - 1)) and not side.target:
            after[name] = side.years
            if side.years.least > LONGEST_LIFE:
                scope.context.warn(
                    f"'{name}' is a beta for {side.years}, since the one that it is made from was "
                    "for a long period already. 'beta_over' takes the ratio of the two periods"
                )
    return {name: [years.least, years.most] for name, years in after.items()}


def _periods_of_columns(table: Table) -> dict[str, Years]:
    stored = {name: Years(*ends) for name, ends in table.facts.get(COLUMN_PERIODS, {}).items()}
    period = period_of_table(table)
    known = stored | ({"beta": period} if period else {})
    return {name: years for name, years in known.items() if name in table.columns}


def _mismatch(name: str, years: Years | None, period: Years) -> str:
    return (
        f"the target {name} is for {years}, but beta here is for {period}. Bring them to one "
        "period, as with 'maximum_over' or 'beta_over'; or, if this is meant, give the target as "
        "a number"
    )


def _periods_of_target(
    target: Expression, scope: Scope, in_columns: set[str]
) -> Iterator[Mapping[str, Years | None]]:
    """For each value that comes from a named target: the names that give it, with their periods.

    ``in_columns`` are the names from which the numbers in some column were made.
    """
    quiet, targets = scope.quiet, scope.context.targets
    bound = quiet.bind(target, text=True)
    values = np.atleast_1d(bound())
    if bound.text:
        for name in sorted(set(values)):
            yield {name: _stated_period(targets.get(name))}
        return
    reached = quiet.built_in_reached.union(in_columns if bound.columns else ())
    named = {name: targets[name] for name in sorted(reached) if name in targets}
    if bound.expression.steps[-1].operation == "beta_over" and len(named) == 1:
        (converted,) = named.values()
        repeats = normal_logcdf(floats(values)) / normal_logcdf(floats(converted.beta))
        if years := Years.of(repeats * (converted.years or np.nan)):
            for end in (years.least, years.most):
                yield {f"'{target}'": Years(end, end)}
        return
    betas = {each.beta for each in named.values() if (values == each.beta).any()}
    for beta in sorted(betas):
        yield {name: _stated_period(each) for name, each in named.items() if each.beta == beta}


def _stated_period(target: Target | None) -> Years | None:
    return Years(target.years, target.years) if target and target.years else None


def _followed(
    expression: Expression, scope: Scope, columns: Mapping[str, Years]
) -> tuple[Sequence[Step], dict[int, Side]]:
    """The steps of the expression written out, and those that are a beta or a target."""
    hidden = {*scope.rows.columns, *scope.context.constants, *scope.own}
    periods = {
        FREE + name: years
        for name, target in scope.context.targets.items()
        if name not in hidden and (years := _stated_period(target))
    }
    quiet = replace(scope.quiet, free={name.removeprefix(FREE) for name in periods})
    try:
        steps = quiet.resolve(expression).expression.steps
    except InputError:  # a mistake is reported where the expression is evaluated
        return (), {}
    numbers: dict[int, float] = {}
    sides: dict[int, Side] = {}
    for i, (operation, arguments, leaf) in enumerate(steps):
        if operation == "number":
            numbers[i] = leaf
        elif operation == "/" and all(numbers.get(each) for each in arguments):
            numbers[i] = numbers[arguments[0]] / numbers[arguments[1]]
        elif operation == "name" and leaf.removeprefix(COLUMN) in columns:
            sides[i] = Side(columns[leaf.removeprefix(COLUMN)])
        elif operation == "name" and leaf in periods:
            sides[i] = Side(periods[leaf], leaf.removeprefix(FREE))
        elif operation == "beta_over" and arguments[0] in sides and arguments[1] in numbers:
            (years, target), repeats = sides[arguments[0]], numbers[arguments[1]]
            sides[i] = Side(Years(years.least * repeats, years.most * repeats), target)
    return steps, sides
