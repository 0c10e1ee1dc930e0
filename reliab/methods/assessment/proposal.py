"""The density from which the variables that are drawn once are sampled.

It is a mixture of Student's densities, whose tails keep every weight bounded.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from reliab.methods.assessment.lattice import shifted_lattices
from reliab.methods.assessment.modes import Spots, log_volumes, lower_triangular
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.gamma import Gamma

DOF = 12
#: The shares of the draws for what is likely, for failure, for the edge of an observation, and
#: for a wide density that lets a region without a centre show itself.
LIKELY, FAILING, OBSERVED, WIDE = 0.3, 0.65, 0.2, 0.05
#: Spots nearer to one another than so many stds are one.
SAME_SPOT = 0.6
MOST_SPOTS = 64
#: A time whose failure costs this much more than a mode, and than another time's, is left out.
_NEGLIGIBLE, _FAR_BEHIND = 45.0, 12.0


@dataclass(frozen=True, eq=False)
class Proposal:
    """Products use einsum, since BLAS may round differently with the number of threads."""

    centres: Array  # (variables, parts)
    roots: Array  # (parts, variables, variables), lower triangular
    shares: Array

    @classmethod
    def around(cls, modes: Spots, failing: Spots, observed: Spots, times: Array) -> Proposal:
        """``times`` are those of the ``failing`` spots. Each time gets an equal share."""
        of_failing = np.zeros(len(failing))
        for time in np.unique(times):
            own = times == time
            least = failing.costs[own].min()
            if least < max(modes.costs.min() + _NEGLIGIBLE, failing.costs.min() + _FAR_BEHIND):
                of_failing[own] = _shares(failing.costs[own])
        parts = [
            _thinned(modes, _shares(modes.costs), LIKELY),
            _thinned(failing, of_failing, FAILING),
            _thinned(observed, _shares(observed.costs), OBSERVED),
        ]
        apart = np.linalg.solve(modes.roots[0], parts[1].centres - modes.centres[:, :1])
        nearest = np.sum(apart**2, axis=0).min() if apart.size else 25.0
        width = np.sqrt(1 + nearest / len(apart))
        wide = cls(modes.centres[:, :1], width * modes.roots[:1], np.array([WIDE]))
        return cls.joined(*parts, wide)

    @classmethod
    def joined(cls, *parts: Proposal) -> Proposal:
        shares = np.concatenate([part.shares for part in parts])
        centres = np.hstack([part.centres for part in parts])
        return cls(centres, np.concatenate([part.roots for part in parts]), shares / shares.sum())

    def times(self, factor: float) -> Proposal:
        return Proposal(self.centres, self.roots, factor * self.shares)

    def draw(self, generator: np.random.Generator, shifts: int, size: int) -> Array:
        """The points of so many shifts of a lattice of this size."""
        uniform = shifted_lattices(generator, len(self.centres) + 2, shifts, size)
        part = np.searchsorted(np.cumsum(self.shares)[:-1], uniform[0])
        z = special.ndtri(uniform[1:])
        z = z[:-1] * np.exp(np.interp(z[-1], *_log_stretches()))
        if self._widths is not None:
            return self.centres[:, part] + self._widths[part] * z
        return self.centres[:, part] + np.einsum("nij,jn->in", self.roots[part], z)

    @cached_property
    def _widths(self) -> Array | None:
        """Of each part, if all are round."""
        widths = self.roots[:, 0, 0]
        is_round = (self.roots == widths[:, None, None] * np.eye(len(self.centres))).all()
        return widths if is_round else None

    @cached_property
    def _inverses(self) -> Array:
        return np.linalg.inv(self.roots)

    def _log_densities(self, v: Array) -> Array:
        """By part and point, times the part's share. The normal density's constant is left out."""
        squared = np.empty((len(self.shares), v.shape[1]))
        for part, centre in enumerate(self.centres.T):
            apart = v - centre[:, None]
            if self._widths is None:
                apart = np.einsum("ij,jn->in", self._inverses[part], apart)
            squared[part] = np.einsum("in,in->n", apart, apart)
        if self._widths is not None:
            squared /= self._widths[:, None] ** 2
        power = (DOF + len(v)) / 2
        constant = special.gammaln(power) - special.gammaln(DOF / 2) - len(v) / 2 * np.log(DOF / 2)
        heights = constant + np.log(self.shares) - log_volumes(self.roots)
        return heights[:, None] - power * np.log1p(squared / DOF)

    def log_density(self, v: Array) -> Array:
        densities = self._log_densities(v)
        top = densities.max(axis=0)
        return top + np.log(np.exp(densities - top).sum(axis=0))

    def refitted(self, v: Array, importance: Array) -> Proposal:
        """One step towards the points of this ``importance``, by expectation and maximisation.

        A part keeps its place and shape as far as its points are too few to give others.
        """
        weights = special.softmax(self._log_densities(v), axis=0) * importance
        masses = weights.sum(axis=1)
        centres, roots = self.centres.copy(), self.roots.copy()
        for part in np.flatnonzero(masses > 1e-6 * masses.max()):
            own = weights[part] / masses[part]
            count = 1 / np.sum(own**2)
            mean = np.einsum("in,n->i", v, own)
            centres[:, part] += count / (count + len(v)) * (mean - centres[:, part])
            apart = np.einsum("ij,jn->in", self._inverses[part], v - mean[:, None])
            trust = count / (count + 5 * len(v) + len(v) ** 2)
            spread = trust * np.einsum("in,jn->ij", apart * own, apart) + (1 - trust) * np.eye(
                len(v)
            )
            roots[part] = np.einsum("ij,jk->ik", roots[part], np.linalg.cholesky(spread))
        shares = 0.9 * masses / masses.sum() + 0.1 * self.shares
        return Proposal(centres, lower_triangular(roots), shares)


@cache
def _log_stretches() -> tuple[Array, Array]:
    """Normal variates, and at each the logarithm of what makes a normal point a Student's."""
    variates = np.linspace(-8.5, 8.5, 2001)
    return variates, -np.log(Gamma(floats(DOF / 2), floats(2 / DOF)).from_normal(variates)) / 2


def _shares(costs: Array) -> Array:
    """By their probabilities. These may be far out, so none is left nearly unsampled."""
    matters = costs < costs.min(initial=np.inf) + _NEGLIGIBLE
    shares = np.zeros(len(costs))
    if matters.any():
        shares[matters] = 0.85 * special.softmax(-costs[matters]) + 0.15 / matters.sum()
    return shares


def _thinned(spots: Spots, shares: Array, total: float) -> Proposal:
    """Spots that lie close together become one, with the largest of their shares."""
    order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    kept = order[spots.merged(order, SAME_SPOT)[order] == order][:MOST_SPOTS]
    chosen = spots.take(kept)
    return Proposal(chosen.centres, chosen.roots, total * shares[kept] / shares[kept].sum())
