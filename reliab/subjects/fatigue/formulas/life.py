"""Reliability over the service life, by Miner's rule with uncertain stresses and endurance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Distribution
from reliab.probability.tails import log_complement, normal_from_tails, normal_logcdf
from reliab.subjects.fatigue.formulas.products import Product

#: A year adds at least this share of the cumulative pf, below which integration cannot see it.
RESOLUTION = 1e-6


def annual_beta(before: Array, after: Array) -> Array:
    """From the cumulative beta at a year's start and end, for a joint that survived its start.

    pf = (F(t) - F(t - 1)) / (1 - F(t - 1)), formed from the smaller tails.
    """
    failed, intact = (normal_logcdf(sign * np.stack([before, after])) for sign in (-1, 1))
    larger, smaller = np.where(after > 0, failed[::-1], intact)
    with np.errstate(invalid="ignore"):  # a joint without damage has no annual beta
        added = larger + log_complement(np.minimum(smaller - larger, -RESOLUTION))
    return -normal_from_tails(np.minimum(added - intact[0], 0), intact[1] - intact[0])


@dataclass(frozen=True, eq=False)
class Miner:
    """g = Delta - D B^m / A, where D is the computed damage, for each joint.

    Delta is Miner's sum at failure, B the product of the factors on the stress, and A the true
    endurance over that of the S-N curve (Wirsching 1984).
    """

    load: Product
    method: str = "integration"

    @classmethod
    def of(
        cls,
        delta: Distribution,
        endurance: Distribution,
        stress_factors: Sequence[Distribution],
        m: Array,
        method: str = "integration",
    ) -> Miner:
        factors = [(delta, floats(-1)), (endurance, floats(-1)), *((b, m) for b in stress_factors)]
        return cls(Product.of(factors, len(m)), method)

    def cumulative(self, joints: Array, damage: Array) -> Array:
        """Beta once this damage has been done; infinite before any has."""
        beta, begun = np.full(len(joints), np.inf), damage > 0
        beta[begun] = self.load.beta(joints[begun], -np.log(damage[begun]), self.method)
        return beta

    def at(self, joints: Array, rate: Array, year: Array | float, *, annual: bool) -> Array:
        """Beta at a time in years: since new, or in the twelve months up to then."""
        after = self.cumulative(joints, rate * year)
        return annual_beta(self.cumulative(joints, rate * (year - 1)), after) if annual else after

    def history(self, rate: Array, life: int) -> tuple[Array, Array]:
        """Cumulative and annual beta, by joint and year, from the damage in one year."""
        damage = rate[:, None] * np.arange(life + 1)
        joints = np.repeat(np.arange(len(rate)), life + 1)
        beta = self.cumulative(joints, damage.ravel()).reshape(damage.shape)
        return beta[:, 1:], annual_beta(beta[:, :-1], beta[:, 1:])
