"""The time that a beta refers to."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array, floats
from reliab.probability.durations import YEAR
from reliab.probability.functions import variables_taken
from reliab.stages.analyses.cases import Cases
from reliab.stages.binding.names import RandomVariable
from reliab.stages.binding.rows import changes_within
from reliab.stages.context import Context, NotKnownYet
from reliab.study.analyses import PythonLimitState, Variable
from reliab.study.entry import Period
from reliab.tables.grouping import grouped
from reliab.tables.table import Table

#: The fact under which a table of results keeps its ``Years``.
PERIOD = "period_years"
#: The fact under which a fit's tables keep the seconds in the block that their numbers are for.
FIT_BLOCK = "fit_block_seconds"
#: Periods within this ratio are taken as one, as codes do with 50 and 75 years.
SAME_PERIOD = 2.0


class Years(NamedTuple):
    """The shortest and the longest period among some cases."""

    least: float
    most: float
    columns: tuple[str, ...] = ()  # those by which it differs between the cases

    @classmethod
    def of(cls, years: Array, columns: Iterable[str] = ()) -> Years | None:
        known = years[np.isfinite(years)]
        if not known.size:
            return None
        return cls(float(known.min()), float(known.max()), tuple(sorted(columns)))

    def overlap(self, other: Years) -> bool:
        return self.least / SAME_PERIOD <= other.most and other.least <= self.most * SAME_PERIOD

    def __str__(self) -> str:
        unit, scale = ("year", 1.0) if self.most > 0.99 else ("day", YEAR / 86400)
        amounts = " to ".join(
            dict.fromkeys(f"{end * scale:.4g}" for end in (self.least, self.most))
        )
        return f"{amounts} {unit}{'' if amounts == '1' else 's'}"


ONE_YEAR = Years(1.0, 1.0)


def longest(periods: Iterable[Years | None]) -> Years | None:
    return max(filter(None, periods), key=lambda years: years.most, default=None)


def period_of_table(table: Table) -> Years | None:
    if PERIOD not in table.facts:
        return None
    least, most, *columns = table.facts[PERIOD]
    return Years(least, most, tuple(columns))


def as_fact(period: Years | None) -> dict[str, list[float | str]]:
    return {PERIOD: [period.least, period.most, *period.columns]} if period else {}


def period_of_cases(cases: Cases, solved: Iterable[str] = ()) -> Years | None:
    """The longest time of which a variable is the maximum; None if the study does not say."""
    variables, quiet = cases.analysis.variables, replace(cases, context=cases.context.quiet())
    try:
        lasts = {name: _lasts(variables[name], quiet, list(solved)) for name in _acting(quiet)}
        for name, stated in variables.items():
            _check_restated_block(name, stated, quiet, cases.context)
    except (NotKnownYet, InputError):  # a mistake is reported where the variable is bound
        return None
    period = longest(lasts.values())
    for name, own in lasts.items():
        is_one_block = variables[name].fit and not variables[name].maximum_over
        if own and period and is_one_block and not own.overlap(period):
            cases.context.warn(
                f"{name} is the largest value in {own}, beside a maximum over {period}. Give it "
                "'maximum_over' too; if it only accompanies the other, 'maximum_over: 1 block'"
            )
    return period


def _acting(cases: Cases) -> list[str]:
    """The variables that can fail the limit state. One that only 'given' reads is in the past."""
    analysis, stated = cases.analysis, cases.analysis.limit_state
    if isinstance(stated, PythonLimitState):
        function = cases.context.functions[stated.python, stated.function]
        return sorted(variables_taken(function, analysis.variables))
    variables = dict.fromkeys(analysis.variables, RandomVariable())
    return sorted(replace(cases.scope(), variables=variables).variables_in(stated))


def _lasts(stated: Variable, cases: Cases, solved: list[str]) -> Years | None:
    """Raises NotKnownYet for a maximum over a time that cannot be told."""
    columns = set[str]()

    def amount(period: Period) -> Array:
        unread_axes = set(cases.axes) - set(cases.scope().columns_in(period.amount))
        scope = replace(cases.without(unread_axes).scope(period.amount), free=solved)
        bound = scope.bind(period.amount, unit=period.wanted_unit)
        if bound.free:
            raise NotKnownYet
        columns.update(bound.column_names)
        return floats(np.atleast_1d(bound()))

    over = stated.maximum_over
    if stated.fit and not over and "rate" in cases.context.table(stated.fit).columns:
        return None  # one exceedance of a threshold has no period
    if over and over.unit != "block":
        seconds = amount(over) * over.unit_seconds
    elif stated.block:
        seconds = amount(stated.block) * stated.block.unit_seconds
    elif stated.fit and (block := cases.context.table(stated.fit).facts.get("block_seconds")):
        seconds = floats([block])
    elif over:
        raise NotKnownYet
    else:
        return _period_of_columns(stated, cases)
    if over and over.unit == "block":
        seconds = seconds * amount(over)
    return Years.of(seconds / YEAR, columns)


def _period_of_columns(stated: Variable, cases: Cases) -> Years | None:
    """For a variable that takes its centre from a fit's table as the cases."""
    source = cases.source
    if source is None or not source.known or FIT_BLOCK not in source.facts:
        return None
    centres = [stated.parameters[k] for k in ("mean", "loc", "mu_log") if k in stated.parameters]
    scope = cases.scope()
    read = set(filter(source.is_result, (c for each in centres for c in scope.columns_in(each))))
    years = source.facts[FIT_BLOCK] / YEAR
    if "maximum_mean" in read and source.is_result("blocks"):
        return Years.of(source.numbers("blocks", missing=True) * years, ["return_period"])
    return Years(years, years) if read & {"mean", "loc", "mu_log"} else None


def _check_restated_block(name: str, stated: Variable, cases: Cases, context: Context) -> None:
    if not stated.block or not (fitted := _period_of_columns(stated, cases)):
        return
    block = _lasts(stated.model_copy(update={"maximum_over": None}), cases, [])
    if block and not block.overlap(fitted):
        context.warn(
            f"{name} has a block of {block}, but the fit's values that it reads are for {fitted}. "
            "Correct 'block', or take the distribution with 'fit'"
        )


def period_of_components(tables: list[Table], by: list[str], context: Context) -> Years | None:
    """The longest of their periods. Probabilities for different times cannot be combined."""
    periods = [(table, own) for table in tables if (own := period_of_table(table))]
    period = longest(own for _, own in periods)
    for table, own in periods:
        if period and not own.overlap(period):
            context.warn(
                f"the pf of {table.label} is for {own}, but another component's for {period}. "
                "Bring them to one period, as with 'maximum_over', or with 'beta_over' in a table"
            )
        for name in filter(table.lookup, own.columns):
            if changes_within(table, grouped(table, by), name).size:
                context.warn(
                    f"rows of {table.label} that differ in '{name}' are for different periods, but "
                    f"count as components of one system. Pick one, or add '{name}' to 'by'"
                )
    return period
