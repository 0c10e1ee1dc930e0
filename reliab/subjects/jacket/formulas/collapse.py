"""The annual probability of collapse, after Efthymiou and van de Graaf (1997).

Loads and strength are divided by the 100-year load, so that the mean strength is the reserve
strength ratio. The regions' values are taken from public notes that cite the paper.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliab.probability.arrays import Array, floats, require
from reliab.probability.tails import log_complement, normal_logcdf

#: A and E0 of the hazard curve A exp(-E/E0).
REGIONS = {
    "australian_nw_shelf": (1.342, 0.2041),
    "central_southern_north_sea": (180.0, 0.102),
    "gulf_of_mexico": (2.13, 0.187),
    "northern_north_sea": (11.9, 0.1411),
    "west_africa": (19.235, 0.1322),
}
#: Of the ratio of strength to load, beyond the scatter that the hazard curve holds.
COV = float(np.hypot(0.07, 0.05))


@dataclass(frozen=True, eq=False)
class Hazard:
    """The annual probability that the load exceeds E: A exp(-E/E0) in each of several pieces.

    A piece runs from its ``start`` to the next one's. The first starts where the probability is 1.
    The pieces are on the first axis; a second one, if there is any, runs over the cases.
    """

    start: Array
    log_A: Array
    E0: Array

    @classmethod
    def exponential(cls, A: ArrayLike, E0: ArrayLike) -> Hazard:
        A, E0 = np.broadcast_arrays(floats(A), floats(E0))
        require(A > 0, "A must be above zero", A)
        require(E0 > 0, "E0 must be above zero", E0)
        return cls(floats([E0 * np.log(A)]), np.log([A]), floats([E0]))

    @classmethod
    def through(cls, load: Array, exceedance: Array) -> Hazard:
        """Straight in log probability between points of rising load, and on beyond both ends."""
        require(len(load) > 1, "a hazard curve needs at least two points")
        require(load > 0, "the load must be above zero", load)
        within = (exceedance > 0) & (exceedance <= 1)
        require(within, "an annual probability must be above 0 and at most 1", exceedance)
        falling = np.r_[True, (np.diff(load) > 0) & (np.diff(exceedance) < 0)]
        require(falling, "a higher load must be rarer, and each load must be given once")
        E0 = -np.diff(load) / np.diff(np.log(exceedance))
        log_A = np.log(exceedance[:-1]) + load[:-1] / E0
        return cls(np.r_[E0[0] * log_A[0], load[1:-1]], log_A, E0)

    def take(self, cases: Array) -> Hazard:
        if self.start.ndim == 1:
            return self
        return Hazard(self.start[:, cases], self.log_A[:, cases], self.E0[:, cases])

    def load_at(self, exceedance: float) -> Array:
        """The load that is exceeded with this annual probability."""
        log_p = np.log(exceedance)
        piece = np.count_nonzero(self.log_A[1:] - self.start[1:] / self.E0[1:] >= log_p)
        return floats(self.E0[piece] * (self.log_A[piece] - log_p))


def collapse_log_pf(hazard: Hazard, rsr: ArrayLike, cov: ArrayLike = COV) -> Array:
    """The logarithm of the hazard's mean over a normal strength, of mean R and s = cov R.

    A piece from a to b adds A exp(-R/E0 + s^2/(2 E0^2)) [Phi(z(b)) - Phi(z(a))], with
    z(E) = (E - R)/s + s/E0. The published formula is this without the bracket, which is 1 for
    any usual jacket. With it, pf never passes 1, and never rises with R.

    >>> hazard = Hazard.exponential(*REGIONS["northern_north_sea"])
    >>> print(f"{np.exp(collapse_log_pf(hazard, 1.90)):.1e}")
    3.3e-05
    """
    R, cov = floats(rsr), floats(cov)
    require(R > 0, "the reserve strength ratio must be above zero", R)
    require((cov >= 0) & (cov < 1), "the cov must be at least 0 and below 1", cov)
    s = np.maximum(cov, 1e-12) * R
    total = normal_logcdf((hazard.start[0] - R) / s)
    ends = [*hazard.start[1:], np.inf]
    for a, b, log_A, E0 in zip(hazard.start, ends, hazard.log_A, hazard.E0, strict=True):
        bracket = _log_between((a - R) / s + s / E0, (b - R) / s + s / E0)
        total = np.logaddexp(total, log_A - R / E0 + s**2 / (2 * E0**2) + bracket)
    return floats(np.minimum(total, 0))


def _log_between(a: Array, b: Array) -> Array:
    """log(Phi(b) - Phi(a)), from the nearer tail."""
    low, high = normal_logcdf(np.where(a > 0, -b, a)), normal_logcdf(np.where(a > 0, -a, b))
    return high + log_complement(low - high)


def collapse_beta(hazard: Hazard, rsr: ArrayLike, cov: ArrayLike = COV) -> Array:
    """The annual reliability index; NaN where collapse is certain to the last digit."""
    beta = -special.ndtri_exp(collapse_log_pf(hazard, rsr, cov))
    return np.where(np.isfinite(beta), beta, np.nan)
