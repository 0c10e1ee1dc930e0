"""A calibration's keys as a portfolio: its groups, factors, bounds, weights and targets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.calibration.portfolio import Portfolio
from reliab.errors import InputError, at
from reliab.methods.method import Method
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.tape import name_expression
from reliab.stages.analyses.bound import method_of
from reliab.stages.binding.rows import changes_within, warn_of_replaced_columns
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import check_target_period
from reliab.stages.calibrations.aims import with_aims
from reliab.stages.calibrations.designs import Designs
from reliab.stages.calibrations.solved_names import check_held, check_own_keys
from reliab.stages.context import Context
from reliab.stages.doubts import warn_of_labels
from reliab.study.calibrations import Calibration
from reliab.tables.grouping import Groups, grouped

MAX_FACTORS = 60


@dataclass(frozen=True, eq=False)
class Unknowns:
    """A factor is a constant, or one value of a constant that is solved ``per`` a column."""

    designs: Designs
    groups: Groups
    constants: list[str]  # sorted, so that their order in the study does not matter
    factors: list[str]
    owner: list[str]  # each factor's constant
    before: Array  # each constant in each design, as the analysis states it
    portfolio: Portfolio
    method: Method
    scope: Scope

    def free(self, values: Array) -> dict[str, Array]:
        return dict(zip(self.constants, values, strict=True))

    def reported(self, values: Array) -> Array:
        """Each design's beta as its analysis or system gives it; NaN where the values are."""
        rows, beta = np.flatnonzero(~np.isnan(values).any(axis=0)), np.full(values.shape[1], np.nan)
        beta[rows] = self.designs.checked(rows, self.free(values[:, rows]), self.method)
        return beta

    def of_factors(self, of_designs: Array) -> Array:
        """A value for each constant and design, as one for each group and factor."""
        result = np.full(self.portfolio.lower.shape, np.nan)
        place = _, case = np.nonzero(self.portfolio.solved)
        result[self.portfolio.group[case], self.portfolio.slot[place]] = of_designs[place]
        return result


def unknowns(entry: Calibration, designs: Designs, context: Context) -> Unknowns:
    table, constants = designs.table, sorted(entry.solve)
    scope = designs.scope
    with at("by"):
        groups = grouped(table, entry.by)
        warn_of_labels(table, groups, context)
    check_own_keys(entry, scope)
    warn_of_replaced_columns(table, entry, context)
    factors, owner = list[str](), list[str]()
    slot = np.zeros((len(constants), len(table)), int)
    solved = np.ones(slot.shape, bool)
    ends = np.zeros((3, *slot.shape))  # lower, upper, and as stated
    for c, name in enumerate(constants):
        stated = entry.solve[name]
        with at("solve", name):
            designs.check_free(name, context)
            with at("where"):
                solved[c] = scope.holds(stated.where) if stated.where else True
                if len(table) and not solved[c].any():
                    raise InputError("this holds in no case, so there is nothing to solve")
                if not solved[c].all():
                    designs.check_held(name)
                    check_held(name, entry, scope)
            kinds = grouped(rows := table.take(solved[c]), stated.per)
            labels = zip(
                *(rows.take(kinds.first).texts(column) for column in kinds.names), strict=True
            )
            names = ["_".join((name, *label)) for label in labels] if stated.per else [name]
            slot[c, solved[c]] = len(factors) + kinds.of_row
            factors, owner = factors + names, owner + [name] * len(names)
            ends[:2, c] = [scope.numbers(bound) for bound in stated.bounds]
            ends[2, c] = scope.of_constant(name).numbers(name_expression(name))
    if len(factors) > MAX_FACTORS:
        message = f"{len(factors)} factors are over the limit of {MAX_FACTORS}. Use 'by', not 'per'"
        raise InputError(message, key=("solve",))
    lower, upper = (
        np.full((len(groups), len(factors)), -np.inf),
        np.full((len(groups), len(factors)), np.inf),
    )
    np.fmax.at(lower, (groups.of_row, slot), np.where(solved, ends[0], np.nan))
    np.fmin.at(upper, (groups.of_row, slot), np.where(solved, ends[1], np.nan))
    if (crossed := np.flatnonzero((lower >= upper).any(axis=0))).size:
        raise InputError(
            "the lower bound must be below the upper", key=("solve", owner[crossed[0]])
        )
    with at("method"):
        method = method_of(entry.method, scope)
    rounded = any(model.is_noisy() for model in designs.models)
    portfolio = Portfolio(
        lambda rows, values: designs.beta(rows, dict(zip(constants, values, strict=True)), method),
        groups.of_row,
        slot,
        np.where(np.isinf(lower), 0, lower),  # a factor that a group does not have
        np.where(np.isinf(upper), 1, upper),
        floats(np.nan),
        floats(np.nan),
        held=None if solved.all() else np.where(solved, np.nan, ends[2]),
        noisy=method.samples_at_random or designs.noisy or rounded,
        kinked=designs.kinked,
    )
    portfolio = with_aims(entry, portfolio, scope, constants)
    for target in filter(None, (entry.target_beta, entry.floor)):
        check_target_period(target, scope, designs.period, (m.analysis for m in designs.models))
    _warn_of_mixed_periods(entry, designs, groups)
    return Unknowns(
        designs,
        groups,
        constants,
        factors,
        owner,
        ends[2],
        portfolio,
        method,
        scope,
    )


def _warn_of_mixed_periods(entry: Calibration, designs: Designs, groups: Groups) -> None:
    table, scope = designs.table, designs.scope
    of_period = designs.period.columns if designs.period else ()
    for name in set(of_period).intersection(table.columns) - set(
        scope.columns_in(entry.target_beta)
    ):
        if changes_within(table, groups, name).size:
            scope.context.warn(
                f"cases that differ in '{name}' are for different periods, but are fitted together "
                f"to one target. Add '{name}' to 'by', or let the target depend on it"
            )
