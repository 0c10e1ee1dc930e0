"""A cracked joint's reliability, updated by inspections that find nothing, and their schedule.

A crack's whole history follows from its initial depth and its time to failure. Their joint
probability is laid on a grid, and an inspection multiplies each cell by its chance of being
missed. Nothing is sampled, so a rare year is resolved as well as a likely one.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliab.probability.arrays import Array
from reliab.probability.distributions.base import Distribution
from reliab.probability.tails import normal_logpdf
from reliab.subjects.fatigue.formulas.cracks import Detection, Paris
from reliab.subjects.fatigue.formulas.products import TINY, Product

#: Cells of the time to failure: in each year of service, and beyond the last.
PER_YEAR, BEYOND = 16, 160
#: The initial depths, and the rates at which the engine is asked, as standard normal variates.
DEPTHS, RATES = np.linspace(-7, 9, 129), np.linspace(-6, 9, 46)
#: The grid resolves no growth rate whose logarithm has a smaller spread, and no larger beta.
LEAST_SPREAD, HIGHEST_BETA = 0.15, 8.0


def beta_of(pf: Array) -> Array:
    return np.clip(-special.ndtri(pf), -HIGHEST_BETA, HIGHEST_BETA)


@dataclass(frozen=True, eq=False)
class Crack:
    """``mass`` is by initial depth and by cell of the time to failure, centred on ``times``."""

    law: Paris
    life: int
    resistance: Array
    times: Array
    mass: Array

    @classmethod
    def of(
        cls, law: Paris, initial: Distribution, rate: Product, joint: int, life: int
    ) -> Crack | None:
        """``rate`` is C (Y S)^m times the cycles in a year. None if it cannot be integrated."""
        resistance = law.resistance(np.maximum(initial.from_normal(DEPTHS), TINY))[:, None]
        served = np.arange(1, life * PER_YEAR + 1) / PER_YEAR
        edges = np.r_[served, life + np.geomspace(1 / PER_YEAR, 1e4 * life, BEYOND)]
        beta = _exceedance(rate, joint, np.log(np.maximum(resistance, TINY) / edges))
        if beta is None:
            return None
        # Each cell is a difference of the smaller tails, at times from zero to infinity.
        beta = np.pad(beta, [(0, 0), (1, 1)], constant_values=(np.inf, -np.inf))
        tail = special.ndtr(-np.abs(beta))
        straddles = (beta[:, :-1] > 0) & (beta[:, 1:] <= 0)
        cells = np.where(straddles, 1 - tail[:, :-1] - tail[:, 1:], np.abs(np.diff(tail)))
        weights = np.exp(normal_logpdf(DEPTHS))[:, None]
        times = (np.r_[0, edges] + np.r_[edges, np.inf]) / 2
        return cls(law, life, resistance, times, cells * weights / weights.sum())

    def unseen(self, year: int, detection: Detection) -> Crack:
        """After an inspection at the end of a year, which found the joint intact and no crack."""
        first, mass = year * PER_YEAR, np.zeros(self.mass.shape)
        with np.errstate(all="ignore"):
            depth = self.law.depth(self.resistance * (1 - year / self.times[first:]))
            mass[:, first:] = self.mass[:, first:] * detection.missed(np.nan_to_num(depth))
        return Crack(self.law, self.life, self.resistance, self.times, mass)

    def probabilities(self) -> tuple[Array, Array]:
        """For each year, pf up to its end, and pf within it if the joint survived its start."""
        cells, served = self.mass.sum(axis=0), self.life * PER_YEAR
        years = np.r_[cells[:served].reshape(self.life, PER_YEAR).sum(axis=1), cells[served:].sum()]
        intact = np.cumsum(years[::-1])[::-1]
        cumulative, annual = np.ones((2, len(years)))
        np.divide(np.cumsum(years), intact[0], out=cumulative, where=intact[0] > 0)
        np.divide(years, intact, out=annual, where=intact > 0)
        return np.minimum(cumulative[:-1], 1), annual[:-1]


def _exceedance(rate: Product, joint: int, log_level: Array) -> Array | None:
    """Beta of the rate reaching each level. Beyond the engine's answers it runs on straight."""
    from scipy.interpolate import PchipInterpolator  # slow to import

    centre, spread = (value[joint] for value in rate.log_spread())
    if not rate.others:
        return (log_level - centre) / spread
    nodes = centre + spread * RATES
    beta = rate.beta(np.full(len(nodes), joint), nodes)
    nodes, beta = nodes[np.isfinite(beta)], beta[np.isfinite(beta)]
    if len(nodes) < 8 or np.diff(nodes).max() > spread or (np.diff(beta) <= 0).any():
        return None
    low, high = (np.diff(beta) / np.diff(nodes))[[0, -1]]
    inside = np.clip(log_level, nodes[0], nodes[-1])
    beyond = log_level - inside
    return PchipInterpolator(nodes, beta)(inside) + beyond * np.where(beyond < 0, low, high)


@dataclass(frozen=True, eq=False)
class Plan:
    """A year's probabilities rest on the inspections before it, and on none after."""

    planned: list[int]
    cumulative: Array
    annual: Array


def plan(
    crack: Crack,
    detection: Detection,
    done: Collection[int] = (),
    target: float = -np.inf,
    age: int = 0,
) -> Plan:
    """Inspect at the end of a year whenever the next would otherwise fall below the target.

    ``done`` are the years of given inspections. None is planned before ``age``, or at new.
    """
    planned, (cumulative, annual) = [], crack.probabilities()
    for year in range(1, crack.life):
        due = year >= age and year not in done and beta_of(annual[year]) < target
        if due or year in done:
            crack = crack.unseen(year, detection)
            cumulative[year:], annual[year:] = (pf[year:] for pf in crack.probabilities())
            planned += [year] if due else []
    return Plan(planned, cumulative, annual)
