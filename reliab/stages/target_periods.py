"""Whether a named target is for the time that beta refers to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reliab.errors import InputError
from reliab.models.targets import TARGET_YEARS, TARGETS
from reliab.probability.arrays import floats
from reliab.probability.expressions.operations import COMPARISONS
from reliab.probability.expressions.tape import Expression
from reliab.probability.tails import normal_logcdf
from reliab.stages.context import Context
from reliab.stages.names import COLUMN, FREE
from reliab.stages.periods import Years, period_of_table
from reliab.stages.scope import Scope
from reliab.study.analyses import Analysis
from reliab.study.entry import Entry, found_in
from reliab.tables.table import Table

#: With these an entry may bring betas to another period by hand.
_CONVERSIONS = ("beta_over", "Phi_inv", "**")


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


def check_targets_beside(table: Table, entry: Entry, context: Context) -> None:
    """The same for an entry that names targets in any expression over a table of results."""
    if (period := period_of_table(table)) is None:
        return
    stated = [expression for _, expression in found_in([entry, context.constants], Expression)]
    if any(step.operation in _CONVERSIONS for each in stated for step in each.steps):
        _check_converted(table, entry, period, context)
        return
    read = {name for expression in stated for name in expression.names}
    names = sorted(read.intersection(TARGET_YEARS).difference(table.columns, context.constants))
    for name in names:
        if (years := _stated_period(name)) and not years.overlap(period):
            context.warn(_mismatch(name, years, period))


def _check_converted(table: Table, entry: Entry, period: Years, context: Context) -> None:
    targets = set(TARGET_YEARS).difference(table.columns, context.constants)
    added = getattr(entry, "add", {})
    scope = Scope(context.quiet(), table, added, free=targets.difference(added))
    for _, expression in found_in(entry, Expression):
        with suppress(InputError):  # a mistake is reported where the expression is evaluated
            for name, years, of_beta in _compared(scope.resolve(expression).expression, period):
                if not years.overlap(of_beta):
                    context.warn(_mismatch(name, years, of_beta))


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
    quiet = replace(scope, context=scope.context.quiet())
    bound = quiet.bind(target, text=True)
    values = np.atleast_1d(bound())
    if bound.text:
        yield from ({name: _stated_period(name)} for name in sorted(set(values)))
        return
    names = sorted(quiet.built_in_reached.union(in_columns if bound.columns else ()) & set(TARGETS))
    if bound.expression.steps[-1].operation == "beta_over" and len(names) == 1:
        repeats = normal_logcdf(floats(values)) / normal_logcdf(floats(TARGETS[names[0]]))
        if years := Years.of(repeats * TARGET_YEARS.get(names[0], np.nan)):
            yield from ({f"'{target}'": Years(end, end)} for end in (years.least, years.most))
        return
    for value in sorted({TARGETS[name] for name in names if (values == TARGETS[name]).any()}):
        yield {name: _stated_period(name) for name in names if TARGETS[name] == value}


def _stated_period(name: str) -> Years | None:
    return Years.of(floats([TARGET_YEARS.get(name, np.nan)]))


def _compared(expression: Expression, period: Years) -> Iterator[tuple[str, Years, Years]]:
    """Each target that is set against the column beta, with the periods of both after 'beta_over'.

    The expression has its definitions written out, and its targets left free.
    """
    numbers: dict[int, float] = {}
    periods: dict[int, tuple[str, Years]] = {}
    for i, (operation, arguments, leaf) in enumerate(expression.steps):
        if operation == "number":
            numbers[i] = leaf
        elif operation == "/" and all(numbers.get(each) for each in arguments):
            numbers[i] = numbers[arguments[0]] / numbers[arguments[1]]
        elif operation == "name" and leaf == COLUMN + "beta":
            periods[i] = "", period
        elif operation == "name" and (years := _stated_period(leaf.removeprefix(FREE))):
            periods[i] = leaf.removeprefix(FREE), years
        elif operation == "beta_over" and arguments[0] in periods and arguments[1] in numbers:
            (name, years), repeats = periods[arguments[0]], numbers[arguments[1]]
            periods[i] = name, Years(years.least * repeats, years.most * repeats)
        elif operation in (*COMPARISONS, "-") and all(each in periods for each in arguments):
            (first, of_beta), (name, of_target) = sorted(periods[each] for each in arguments)
            if name and not first:
                yield name, of_target, of_beta
