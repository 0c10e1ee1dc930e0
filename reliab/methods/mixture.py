"""The sampling density of importance sampling: normal densities around chosen centres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.probability.tails import normal_logcdf

#: Drawn from a wide density about the origin, so that a region without a centre can show itself.
WIDE_SHARE = 0.1
MAX_CENTRES = 256


@dataclass(frozen=True, eq=False)
class Mixture:
    """Unit normal densities at ``centres`` (one a row), and a wide one at the origin.

    Products use einsum, since BLAS may round differently with the number of threads.
    """

    centres: Array
    shares: Array

    @classmethod
    def around(cls, centres: Array) -> Mixture:
        """Each centre gets a share by the probability beyond it; negligible ones are dropped."""
        log_p = normal_logcdf(-np.linalg.norm(centres, axis=1))
        kept = np.argsort(-log_p, kind="stable")[:MAX_CENTRES]
        kept = kept[log_p[kept] > log_p.max() - 40]  # beyond a corner lies far less than a plane
        shares = np.exp(log_p[kept] - log_p.max())
        # First-order probabilities can be far out, so no centre is left nearly unsampled.
        return cls(centres[kept], 0.85 * shares / shares.sum() + 0.15 / len(kept))

    @property
    def width(self) -> float:
        """The wide density's std, at which its typical radius reaches the nearest centre."""
        nearest = np.einsum("ij,ij->i", self.centres, self.centres).min()
        return float(np.sqrt(1 + nearest / self.centres.shape[1]))

    def draw(self, generator: np.random.Generator, count: int) -> Array:
        """Points of shape (variables, count), each density in its share of them."""
        u = generator.standard_normal((self.centres.shape[1], count))
        counts = generator.multinomial(count, [*(1 - WIDE_SHARE) * self.shares, WIDE_SHARE])
        near = count - counts[-1]
        u[:, :near] += np.repeat(self.centres.T, counts[:-1], axis=1)
        u[:, near:] *= self.width
        return u

    def place(self, z: Array, pick: Array) -> Array:
        """Like ``draw``, from given standard normal points and uniform numbers."""
        which = np.searchsorted(np.cumsum((1 - WIDE_SHARE) * self.shares), pick)
        wide = which == len(self.shares)
        return np.where(wide, self.width * z, z + self.centres[np.where(wide, 0, which)].T)

    def _log_ratios(self, u: Array) -> Array:
        """log(share x density / phi) of each centre, then of the wide density."""
        offset = np.log((1 - WIDE_SHARE) * self.shares) - np.sum(self.centres**2, axis=1) / 2
        near = np.einsum("ij,jk->ik", self.centres, u) + offset[:, None]
        width = self.width
        wide = np.einsum("jk,jk->k", u, u) * (1 - width**-2) / 2
        return np.vstack([near, wide + np.log(WIDE_SHARE) - len(u) * np.log(width)])

    def log_weights(self, u: Array) -> Array:
        """log(phi / sampling density)."""
        ratios = self._log_ratios(u)
        top = ratios.max(axis=0)
        return floats(-top - np.log(np.exp(ratios - top).sum(axis=0)))

    def refitted(self, u: Array, log_weights: Array) -> Mixture:
        """One cross-entropy step: move each centre to the weighted mean of its own points.

        A centre stays put unless its points are worth several for each variable, since a noisy
        mean does more harm than a poor one.
        """
        ratios = self._log_ratios(u)[:-1]
        belonging = np.exp(ratios - ratios.max(axis=0))
        belonging[belonging < 0.01] = 0  # or a centre without points would drift to another's
        weights = belonging / belonging.sum(axis=0) * np.exp(log_weights - log_weights.max())
        mass = weights.sum(axis=1) + 1e-300
        effective = mass**2 / ((weights**2).sum(axis=1) + 1e-300)
        trust = (effective / (effective + len(u)))[:, None]
        means = np.einsum("ik,jk->ij", weights, u) / mass[:, None]
        shares = 0.8 * mass / mass.sum() + 0.15 * self.shares + 0.05 / len(mass)
        return Mixture(self.centres + trust * (means - self.centres), shares)
