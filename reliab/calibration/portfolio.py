"""A weighted portfolio of cases in groups, each group with its own set of factors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reliab.calibration.objectives import Penalty, least_squares
from reliab.probability.arrays import Array

#: beta_of(cases, values) is beta in those cases, with one row of values for each constant.
BetaOf = Callable[[Array, Array], Array]


class Aims(NamedTuple):
    """For each case."""

    target: Array
    weight: Array
    floor: Array | None

    @property
    def goal(self) -> Array:
        """The beta of a case that has a constant to itself."""
        return self.target if self.floor is None else np.maximum(self.target, self.floor + 1e-9)


@dataclass(frozen=True, eq=False)
class Portfolio:
    """The factors are a matrix x of shape (groups, factors).

    In case i, constant c takes the value ``x[group[i], slot[c, i]]``. So a constant with one
    slot is common to a group, and one with several differs by, say, material.
    """

    beta_of: BetaOf
    group: Array
    slot: Array
    lower: Array
    upper: Array
    target: Array
    weight: Array
    floor: Array | None = None
    held: Array | None = None  # like slot: a value that is not solved, and otherwise NaN
    penalty: Penalty = least_squares
    noisy: bool = False  # beta is sampled, so it moves in small steps
    kinked: bool = False  # the design switches between expressions, as with max(6.10a, 6.10b)
    #: Like ``beta_of``, if the aims depend on the constants. ``at`` then gives the current ones.
    aims_of: Callable[[Array, Array], Aims] | None = None
    #: changes_of(cases, values, moved) is beta's change to each set of slightly moved values, if
    #: that can be had for less than beta itself.
    changes_of: Callable[[Array, Array, Array], Array] | None = None

    @property
    def groups(self) -> int:
        return len(self.lower)

    @property
    def aims(self) -> Aims:
        return Aims(self.target, self.weight, self.floor)

    @property
    def is_root(self) -> bool:
        """Whether each group has one case and one constant, so that its target can be met."""
        return (
            self.lower.shape[1] == 1 and len(self.group) == self.groups and bool(self.solved.all())
        )

    @property
    def used(self) -> Array:
        """Which factors occur in each group."""
        used = np.zeros(self.lower.shape, bool)
        constant, case = np.nonzero(self.solved)
        used[self.group[case], self.slot[constant, case]] = True
        return used

    @property
    def solved(self) -> Array:
        """Which constants are solved in which cases."""
        return np.ones(self.slot.shape, bool) if self.held is None else np.isnan(self.held)

    def values(self, x: Array) -> Array:
        """Each constant in each case; any further axes of x come first."""
        values = x[..., self.group, self.slot]
        return values if self.held is None else np.where(self.solved, values, self.held)

    def at(self, x: Array) -> Portfolio:
        """With the aims at these factors. A group that has no factors keeps those it has."""
        if self.aims_of is None:
            return self
        values = self.values(x)
        known, aims = (
            ~np.isnan(values).any(axis=0),
            self.aims_of(np.arange(len(self.group)), values),
        )
        floor = self.floor
        if floor is not None and aims.floor is not None:
            floor = np.where(known, aims.floor, floor)
        target = np.where(known, aims.target, self.target)
        weight = np.where(known, aims.weight, self.weight)
        return replace(self, target=target, weight=weight, floor=floor)

    def betas(self, values: Array, wanted: Array | None = None) -> Array:
        """Beta for values of shape (trials, constants, cases), in one call; NaN if not wanted."""
        known = np.isfinite(values).all(axis=1) & (True if wanted is None else wanted[self.group])
        trial, case = np.nonzero(known)
        beta = np.full(known.shape, np.nan)
        beta[trial, case] = self.beta_of(case, values[trial, :, case].T)
        return beta

    def changes(self, values: Array, moved: Array, beta: Array, wanted: Array | None) -> Array:
        """From ``beta`` at the values to beta at each set of slightly ``moved`` ones."""
        if self.changes_of is None:
            return self.betas(moved, wanted) - beta
        cases = np.flatnonzero(~np.isnan(beta) & (True if wanted is None else wanted[self.group]))
        changes = np.full((len(moved), len(beta)), np.nan)
        changes[:, cases] = self.changes_of(cases, values[:, cases], moved[:, :, cases])
        return changes

    def total(self, of_cases: Array) -> Array:
        return np.bincount(self.group, of_cases, self.groups)

    def least(self, of_cases: Array) -> Array:
        result = np.full(self.groups, np.inf)
        with np.errstate(invalid="ignore"):
            np.minimum.at(result, self.group, of_cases)
        return result

    def mean(self, of_cases: Array) -> Array:
        return self.total(self.weight * of_cases) / self.total(self.weight)

    def cost(self, beta: Array) -> Array:
        """Each group's weighted mean penalty; infinite if a case has no beta."""
        return np.nan_to_num(self.mean(self.penalty(beta - self.target)[0]), nan=np.inf)

    def shortfall(self, beta: Array) -> Array:
        """How far each group's worst case lies below the floor."""
        if self.floor is None:
            return np.zeros(self.groups)
        return np.maximum(-self.least(beta - self.floor), 0)

    def repeated(self, times: int) -> Portfolio:
        """So many copies as one portfolio."""
        return replace(
            self._of_cases(np.tile(np.arange(len(self.group)), times)),
            group=(self.group + self.groups * np.arange(times)[:, None]).ravel(),
            lower=np.tile(self.lower, (times, 1)),
            upper=np.tile(self.upper, (times, 1)),
        )

    def of_groups(self, groups: Array) -> Portfolio:
        """Some of the groups, given in rising order."""
        cases = np.flatnonzero(np.isin(self.group, groups))
        return replace(
            self._of_cases(cases),
            group=np.searchsorted(groups, self.group[cases]),
            lower=self.lower[groups],
            upper=self.upper[groups],
        )

    def _of_cases(self, chosen: Array) -> Portfolio:
        """With all that is given by case taken for these, which may repeat, but for the groups."""
        aims_of, changes_of = self.aims_of, self.changes_of
        return replace(
            self,
            beta_of=lambda cases, values: self.beta_of(chosen[cases], values),
            aims_of=aims_of and (lambda cases, values: aims_of(chosen[cases], values)),
            changes_of=changes_of and (lambda cases, *values: changes_of(chosen[cases], *values)),
            slot=self.slot[:, chosen],
            target=self.target[chosen],
            weight=self.weight[chosen],
            held=None if self.held is None else self.held[:, chosen],
            floor=None if self.floor is None else self.floor[chosen],
        )
