"""The time that an analysis's beta refers to, from the maxima among its variables."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array, floats
from reliab.probability.durations import YEAR
from reliab.probability.expressions.tape import Expression, number_expression
from reliab.probability.functions import variables_taken
from reliab.stages.analyses.all_variables import (
    names_of_variables,
    parents_of_variables,
    with_parents,
)
from reliab.stages.analyses.cases import Cases
from reliab.stages.binding.periods import ONE_YEAR, Years, longest
from reliab.stages.binding.solver_inputs import bind_inputs, program_of
from reliab.stages.context import Context
from reliab.stages.facts import BLOCK_SECONDS, FIT_BLOCK
from reliab.study.analyses import PythonLimitState
from reliab.study.history import LifetimeKeys
from reliab.study.keys import Period
from reliab.study.variables import Variable
from reliab.tables.table import NotKnownYet

#: The columns of a fit's table that give a distribution's centre, as do these keys of a variable.
_CENTRES = ("mean", "loc", "mu_log")


class _OpenPeriod(Exception):
    """A variable is the maximum over a time that is being solved for, or has no stated length."""


def period_of_cases(cases: Cases, solved: Collection[str] = ()) -> Years | None:
    """The longest time of which a variable is the maximum; None if the study does not say."""
    variables, context = cases.analysis.variables, cases.context
    cases = replace(cases, context=context.quiet())
    try:
        if life := cases.analysis.lifetime:
            return _period_of_life(life, cases, solved)
        periods = {name: _period_of(variables[name], cases, solved) for name in _acting(cases)}
        for name, stated in variables.items():
            _check_restated_block(name, stated, cases, context)
    except _OpenPeriod, NotKnownYet, InputError:  # a mistake is reported where it is bound
        return None
    period = longest(periods.values())
    for name, own in periods.items():
        is_one_block = variables[name].fit and not variables[name].maximum_over
        if own and period and is_one_block and not own.overlap(period):
            context.warn(
                f"{name} is the largest value in {own}, beside a maximum over {period}. Give it "
                "'maximum_over' too; if it only accompanies the other, 'maximum_over: 1 block'"
            )
    return period


def _period_of_life(life: LifetimeKeys, cases: Cases, solved: Collection[str]) -> Years | None:
    if life.basis == "annual":
        return ONE_YEAR
    ages = life.years, life.survived or number_expression(0)
    (years, survived), columns_read = _amounts(ages, "year", cases, solved)
    return Years.of(years - survived, columns_read)


def _amounts(
    amounts: Sequence[Expression], unit: str, cases: Cases, solved: Collection[str]
) -> tuple[list[Array], set[str]]:
    """Their values over the cases, and the columns that they read."""
    read = {name for amount in amounts for name in cases.scope().columns_in(amount)}
    scope = replace(cases.without(set(cases.axes) - read).scope(*amounts), free=solved)
    bounds = [scope.bind(amount, unit=unit) for amount in amounts]
    if any(bound.free for bound in bounds):
        raise _OpenPeriod
    columns_read = {name for bound in bounds for name in bound.column_names}
    return [floats(np.atleast_1d(bound())) for bound in bounds], columns_read


def _acting(cases: Cases) -> list[str]:
    """The variables that can fail the limit state. One that only 'given' reads is in the past."""
    analysis, stated = cases.analysis, cases.analysis.limit_state
    scope = replace(cases.scope(), variables=names_of_variables(analysis, are_roles=False))
    if isinstance(stated, PythonLimitState):
        function = cases.context.functions[stated.python, stated.function]
        read = set(variables_taken(function, analysis.variables))
    else:
        read = set(scope.variables_in(stated))
    if analysis.solver and not read.isdisjoint(analysis.solver.outputs):
        inputs = bind_inputs(program_of(analysis.solver, cases.context), scope, analysis.variables)
        read.update(name for bound in inputs.values() for name in bound.expression.names)
    read = with_parents(read, parents_of_variables(analysis, scope))
    return sorted(read.intersection(analysis.variables))


def _period_of(stated: Variable, cases: Cases, solved: Collection[str]) -> Years | None:
    columns_read = set[str]()

    def amount(period: Period) -> Array:
        (values,), columns = _amounts([period.amount], period.wanted_unit, cases, solved)
        columns_read.update(columns)
        return values

    over = stated.maximum_over
    fits = cases.context.table(stated.fit) if stated.fit else None
    if fits is not None and "rate" in fits.columns and not over:
        return None  # one exceedance of a threshold has no period
    if over and over.unit != "block":
        seconds = amount(over) * over.unit_seconds
    elif stated.block:
        seconds = amount(stated.block) * stated.block.unit_seconds
    elif fits is not None and fits.facts.get(BLOCK_SECONDS):
        seconds = floats([fits.facts[BLOCK_SECONDS]])
    elif over:
        raise _OpenPeriod
    else:
        return _period_of_columns(stated, cases)
    if over and over.unit == "block":
        seconds = seconds * amount(over)
    return Years.of(seconds / YEAR, columns_read)


def _period_of_columns(stated: Variable, cases: Cases) -> Years | None:
    """For a variable that takes its centre from a fit's table as the cases."""
    source = cases.source
    if source is None or FIT_BLOCK not in source.facts:
        return None
    scope = replace(cases.scope(), free=set(cases.analysis.variables) - set(source.columns))
    centres = [value for key, value in stated.parameters.items() if key in _CENTRES]
    read = {name for centre in centres for name in scope.columns_in(centre)}
    results_read = set(filter(source.is_result, read))
    years = source.facts[FIT_BLOCK] / YEAR
    if "maximum_mean" in results_read and source.is_result("blocks"):
        return Years.of(source.numbers("blocks", missing=True) * years, ["return_period"])
    return Years(years, years) if results_read.intersection(_CENTRES) else None


def _check_restated_block(name: str, stated: Variable, cases: Cases, context: Context) -> None:
    if not stated.block or not (fitted := _period_of_columns(stated, cases)):
        return
    block = _period_of(stated.model_copy(update={"maximum_over": None}), cases, ())
    if block and not block.overlap(fitted):
        context.warn(
            f"{name} has a block of {block}, but the fit's values that it reads are for {fitted}. "
            "Correct 'block', or take the distribution with 'fit'"
        )
