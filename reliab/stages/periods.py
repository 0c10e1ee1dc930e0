"""The time that a beta refers to, and whether a named target is for that time."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab.errors import InputError
from reliab.models.targets import TARGET_YEARS
from reliab.probability.arrays import Array, floats
from reliab.probability.durations import YEAR
from reliab.probability.expressions.tape import Expression
from reliab.stages.cases import Cases
from reliab.stages.context import NotKnownYet
from reliab.stages.scope import Scope
from reliab.study.analyses import Analysis, Variable
from reliab.study.entry import Period
from reliab.tables.table import Table

#: The fact under which a table of results keeps its ``Years``.
FACT = "period_years"
#: Periods within this ratio are taken as one, as codes do with 50 and 75 years.
SAME_PERIOD = 2.0


class Years(NamedTuple):
    """The shortest and the longest period among some cases."""

    least: float
    most: float

    @classmethod
    def of(cls, years: Array) -> Years | None:
        known = years[np.isfinite(years)]
        return cls(float(known.min()), float(known.max())) if known.size else None

    def cover(self, years: float) -> bool:
        return self.least / SAME_PERIOD <= years <= self.most * SAME_PERIOD

    def __str__(self) -> str:
        if self.least != self.most:
            return f"{self.least:.3g} to {self.most:.3g} years"
        amount, unit = (self.most, "year") if self.most >= 1 else (self.most * YEAR / 86400, "day")
        return f"{amount:.4g} {unit}{'' if amount == 1 else 's'}"


ONE_YEAR = Years(1.0, 1.0)


def longest(periods: Iterable[Years | None]) -> Years | None:
    return max(filter(None, periods), key=lambda years: years.most, default=None)


def period_of_table(table: Table) -> Years | None:
    return Years(*table.facts[FACT]) if FACT in table.facts else None


def as_fact(period: Years | None) -> dict[str, list[float]]:
    return {FACT: list(period)} if period else {}


def period_of_cases(cases: Cases, solved: Iterable[str] = ()) -> Years | None:
    """The longest time of which a variable is the maximum; None if the study does not say."""
    quiet, free = replace(cases, context=cases.context.quiet()), list(solved)
    try:
        return longest(_lasts(stated, quiet, free) for stated in cases.analysis.variables.values())
    except (NotKnownYet, InputError):  # a mistake is reported where the variable is bound
        return None


def _lasts(stated: Variable, cases: Cases, solved: list[str]) -> Years | None:
    """Raises NotKnownYet for a maximum over a time that cannot be told."""

    def amount(period: Period) -> Array:
        scope = replace(cases.scope(period.amount), free=solved)
        bound = scope.bind(period.amount, unit=period.wanted_unit)
        if bound.free:
            raise NotKnownYet
        return floats(np.atleast_1d(bound()))

    over = stated.maximum_over
    if over and over.unit != "block":
        return Years.of(amount(over) * over.unit_seconds / YEAR)
    if stated.block:
        block = amount(stated.block) * stated.block.unit_seconds
    elif stated.fit and (seconds := cases.context.table(stated.fit).facts.get("block_seconds")):
        block = floats([seconds])
    elif over:
        raise NotKnownYet
    else:
        return None
    return Years.of(block * (amount(over) if over else 1) / YEAR)


def check_target_period(
    target: Expression, scope: Scope, period: Years | None, analyses: Iterable[Analysis] = ()
) -> None:
    """Warn of a named target that is for another time than the betas that it is set against."""
    if period is None:
        return
    axes = [axis for analysis in analyses for axis in analysis.grid.values()]
    on_axes = {str(value) for axis in axes for value in axis.values or ()}
    for names in scope.named_targets(target, on_axes):
        if all(name in TARGET_YEARS and not period.cover(TARGET_YEARS[name]) for name in names):
            years = TARGET_YEARS[names[0]]
            scope.context.warn(
                f"the target {names[0]} is for {Years(years, years)}, but beta here is for "
                f"{period}. Bring them to one period, as with 'maximum_over' or 'beta_over'; or, "
                "if this is meant, give the target as a number"
            )
