"""A calibration's keys as a portfolio: its groups, factors, bounds, weights and targets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliab.calibration.portfolio import Portfolio
from reliab.errors import InputError, at
from reliab.methods.method import Method
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.tape import name_expression
from reliab.stages.analyses.settings import method_of
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import check_target_period
from reliab.stages.binding.unread import warn_of_replaced_columns
from reliab.stages.calibrations.aims import with_aims
from reliab.stages.calibrations.designs import Designs
from reliab.stages.calibrations.solved_names import check_held, check_own_keys
from reliab.stages.doubts import warn_of_labels
from reliab.study.calibrations import Calibration
from reliab.tables.grouping import Groups, differs_within, grouped

MAX_FACTORS = 60


@dataclass(frozen=True, eq=False)
class CalibrationProblem:
    """A factor is a constant, or one value of a constant that is solved ``per`` a column."""

    designs: Designs
    groups: Groups
    constants: list[str]  # sorted, so that their order in the study does not matter
    factors: list[str]
    owner: list[str]  # each factor's constant
    before: Array  # each constant in each design, as the analysis states it
    portfolio: Portfolio
    method: Method

    @property
    def scope(self) -> Scope:
        return self.designs.scope

    def free(self, values: Array) -> dict[str, Array]:
        return dict(zip(self.constants, values, strict=True))

    def reported(self, values: Array) -> Array:
        """Each design's beta as its analysis or system gives it; NaN where the values are."""
        rows = np.flatnonzero(~np.isnan(values).any(axis=0))
        beta = np.full(values.shape[1], np.nan)
        beta[rows] = self.designs.checked(rows, self.free(values[:, rows]), self.method)
        return beta

    @property
    def stated_factors(self) -> Array:
        """By group and factor; NaN where the designs that share a factor state different values."""
        stated, portfolio = self.of_factors(self.before), self.portfolio
        constant, design = np.nonzero(portfolio.solved & (portfolio.values(stated) != self.before))
        stated[portfolio.group[design], portfolio.slot[constant, design]] = np.nan
        return stated

    def of_factors(self, of_designs: Array) -> Array:
        """A value for each constant and design, as one for each group and factor."""
        portfolio = self.portfolio
        constant, design = np.nonzero(portfolio.solved)
        group, factor = portfolio.group[design], portfolio.slot[constant, design]
        result = np.full(portfolio.lower.shape, np.nan)
        result[group, factor] = of_designs[constant, design]
        return result


class _Constant(NamedTuple):
    """One that is solved. Each array has a value for each design."""

    factors: list[str]
    factor: Array  # which of them the design takes
    solved: Array  # elsewhere it is held as stated
    lower: Array
    upper: Array
    stated: Array


def problem_of(entry: Calibration, designs: Designs) -> CalibrationProblem:
    table, scope = designs.table, designs.scope
    with at("by"):
        groups = grouped(table, entry.by)
        warn_of_labels(table, groups, scope.context)
    check_own_keys(entry, scope)
    warn_of_replaced_columns(table, entry, scope.context)
    constants = {}
    for name in sorted(entry.solve):
        with at("solve", name):
            constants[name] = _constant(name, entry, designs)
    factors = [factor for constant in constants.values() for factor in constant.factors]
    owner = [name for name, constant in constants.items() for _ in constant.factors]
    if len(factors) > MAX_FACTORS:
        message = f"{len(factors)} factors are over the limit of {MAX_FACTORS}. Use 'by', not 'per'"
        raise InputError(message, key=("solve",))
    slot = _slots(list(constants.values()))
    lower, upper = _bounds(list(constants.values()), slot, groups, owner)
    solved = np.stack([constant.solved for constant in constants.values()])
    before = np.stack([constant.stated for constant in constants.values()])
    with at("method"):
        method = method_of(entry.method, scope)

    def beta_of(rows: Array, values: Array) -> Array:
        return designs.beta(rows, dict(zip(constants, values, strict=True)), method)

    without_aims = Portfolio(
        beta_of,
        groups.of_row,
        slot,
        lower,
        upper,
        target=floats(np.nan),
        weight=floats(np.nan),
        held=None if solved.all() else np.where(solved, np.nan, before),
        noisy=method.samples_at_random or designs.noisy,
        kinked=designs.kinked,
    )
    portfolio = with_aims(entry, without_aims, scope, list(constants))
    _check_periods(entry, designs, groups)
    return CalibrationProblem(
        designs, groups, list(constants), factors, owner, before, portfolio, method
    )


def _constant(name: str, entry: Calibration, designs: Designs) -> _Constant:
    table, scope = designs.table, designs.scope
    unknown = entry.solve[name]
    designs.check_free(name, scope.context)
    with at("where"):
        solved = scope.holds(unknown.where) if unknown.where else np.ones(len(table), bool)
        if len(table) and not solved.any():
            raise InputError("this holds in no case, so there is nothing to solve")
        if not solved.all():
            designs.check_held(name)
            check_held(name, entry, scope)
    rows = table.take(solved)
    kinds = grouped(rows, unknown.per)
    factor = np.zeros(len(table), int)
    factor[solved] = kinds.of_row
    factors = [name]
    if unknown.per:
        scope.rows.wait_for(unknown.per)  # the results' columns are named after their values
        labels = zip(*map(rows.take(kinds.first).texts, kinds.names), strict=True)
        factors = ["_".join((name, *label)) for label in labels]
    unit = scope.quiet.of_constant(name).about(name_expression(name), unit=entry.unit_of(name)).unit
    lower, upper = (scope.numbers(bound, unit) for bound in unknown.bounds)
    stated = scope.of_constant(name).numbers(name_expression(name))
    return _Constant(factors, factor, solved, lower, upper, stated)


def _slots(constants: list[_Constant]) -> Array:
    """By constant and design, the factor's number among those of all the constants."""
    slots, earlier = [], 0
    for constant in constants:
        slots.append(np.where(constant.solved, earlier + constant.factor, 0))
        earlier += len(constant.factors)
    return np.stack(slots)


def _bounds(
    constants: list[_Constant], slot: Array, groups: Groups, owner: list[str]
) -> tuple[Array, Array]:
    """By group and factor, the tightest that any design states."""
    lower = np.full((len(groups), len(owner)), -np.inf)
    upper = np.full((len(groups), len(owner)), np.inf)
    for constant, factor in zip(constants, slot, strict=True):
        place = groups.of_row, factor
        np.fmax.at(lower, place, np.where(constant.solved, constant.lower, np.nan))
        np.fmin.at(upper, place, np.where(constant.solved, constant.upper, np.nan))
    if (crossed := np.flatnonzero((lower >= upper).any(axis=0))).size:
        raise InputError(
            "the lower bound must be below the upper", key=("solve", owner[crossed[0]])
        )
    # Any bounds will do for a factor that a group does not have.
    return np.where(np.isinf(lower), 0, lower), np.where(np.isinf(upper), 1, upper)


def _check_periods(entry: Calibration, designs: Designs, groups: Groups) -> None:
    table, scope = designs.table, designs.scope
    if designs.period is None:
        return
    analyses = [analysis.entry for analysis in designs.analyses]
    for target in filter(None, (entry.target_beta, entry.floor)):
        check_target_period(target, scope, designs.period, analyses)
    setting_period = set(designs.period.columns).intersection(table.columns)
    for name in setting_period - set(scope.columns_in(entry.target_beta)):
        if differs_within(table, groups, name):
            scope.context.warn(
                f"cases that differ in '{name}' are for different periods, but are fitted together "
                f"to one target. Add '{name}' to 'by', or let the target depend on it"
            )
