"""The failure probability of a system of linearised components that share some variables.

Component i fails when a_i . v + s_i e_i >= beta_i, with v the shared variables in normal space,
e_i its own noise and s_i^2 = 1 - |a_i|^2. Given v the components are independent, so

    pf = E_v[ polynomial( Phi((a_i . v - beta_i) / s_i) ) ]

and the integral has the dimension of v, however many components there are.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliab.methods.estimate import Estimate
from reliab.methods.mixture import Mixture
from reliab.methods.streams import stream
from reliab.probability.arrays import Array, chunks, floats
from reliab.probability.tails import normal_logcdf, normal_logpdf
from reliab.systems.independent import Polynomial

TARGET = 1e-4
_REPLICATES = 8


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """``loadings`` holds the a_i as rows. With ``survival``, all integrals are of 1 - pf."""

    polynomial: Polynomial
    beta: Array
    loadings: Array
    survival: bool = False

    @property
    def own(self) -> Array:
        """The s_i."""
        return floats(np.sqrt(np.maximum(1 - np.sum(self.loadings**2, axis=1), 1e-24)))

    def indices(self, v: Array, blur: float = 0.0) -> Array:
        """Each component's beta given v. ``blur`` adds noise, which makes steps into slopes."""
        margin = self.beta[:, None] - np.einsum("ij,jk->ik", self.loadings, v)
        return floats(margin / np.hypot(self.own, blur)[:, None])

    def combine(self, log_p: Array, log_q: Array) -> Array:
        return (self.polynomial.log_ps if self.survival else self.polynomial.log_pf)(log_p, log_q)

    def conditional(self, v: Array, blur: float = 0.0) -> Array:
        """log P(event | v)."""
        result = np.empty(v.shape[1])
        for part in chunks(len(result), max(2**21 // len(self.beta), 1024)):
            index = self.indices(v[:, part], blur)
            result[part] = self.combine(normal_logcdf(-index), normal_logcdf(index))
        return result

    def importance(self, v: Array, log_weights: Array) -> Array:
        """The components' importance, from weighted points of the integral of pf."""
        weights = np.exp(log_weights - special.logsumexp(log_weights))
        picks = np.searchsorted(np.cumsum(weights), (np.arange(2048) + 0.5) / 2048)
        index = np.clip(self.indices(v[:, np.minimum(picks, len(weights) - 1)]), -1e3, 1e3)
        shares = self.polynomial.importance(normal_logcdf(-index), normal_logcdf(index))
        return floats(shares.mean(axis=1))


def sampling_density(system: LinearSystem, seed: int) -> Mixture:
    """Where v lies when the event happens, found by refitting as the blur is taken away."""
    generator = stream(seed, "system density")
    centres = np.unique(np.round(system.loadings * system.beta[:, None], 1), axis=0)
    centres = np.vstack([centres, np.zeros(centres.shape[1])])
    height = system.conditional(centres.T, 0.5) - np.sum(centres**2, axis=1) / 2
    best = np.argsort(-height, kind="stable")[:128]
    shares = np.exp(height[best] - height.max()) + 1e-3
    mixture = Mixture(centres[best], shares / shares.sum())
    far = math.sqrt(max(-2 * height.max(), 0))
    for blur in (*[1.0] * min(int(far / 3), 12), 1.0, 0.5, 0.25, 0.1, 0.0):
        v = mixture.draw(generator, 2048)
        mixture = mixture.refitted(v, mixture.log_weights(v) + system.conditional(v, blur))
    return mixture


def integrate(system: LinearSystem, mixture: Mixture, seed: int) -> tuple[Estimate, Array, Array]:
    """The event's probability, and points v with the logs of their contributions."""
    lengths = np.linalg.norm(system.loadings, axis=1)
    direction = system.loadings[np.argmax(lengths)] / max(lengths.max(), 1e-300)
    along = np.einsum("ij,j->i", system.loadings, direction)
    if np.allclose(np.outer(along, direction), system.loadings, rtol=0, atol=1e-7):
        return _along_one_direction(system, direction, along)
    return _quasi_random(system, mixture, seed)


def _along_one_direction(
    system: LinearSystem, direction: Array, along: Array
) -> tuple[Estimate, Array, Array]:
    """Gauss-Legendre panels, which are finer where a component switches steeply."""
    reach = math.ceil(min(np.abs(system.beta).sum(), 100 + np.abs(system.beta).max())) + 9
    coarse = np.arange(-reach, reach + 0.1, 0.25)
    steep = system.own < 0.1 * np.abs(along)
    switch, width = system.beta[steep] / along[steep], system.own[steep] / np.abs(along[steep])
    around = switch[:, None] + width[:, None] * np.array([-6, -2, 0, 2, 6])
    edges = np.union1d(coarse, np.round(around[np.abs(around) < reach], 9))
    for points in (2, 12):  # the first pass only finds the stretch that matters
        nodes, weights = np.polynomial.legendre.leggauss(points)
        half = np.diff(edges)[:, None] / 2
        t = (edges[:-1, None] + half * (nodes + 1)).ravel()
        v = direction[:, None] * t
        terms = np.log(half * weights).ravel() + normal_logpdf(t) + system.conditional(v)
        matters = t[terms >= terms.max() - 40]
        edges = edges[(edges >= matters.min() - 0.5) & (edges <= matters.max() + 0.5)]
    return Estimate(float(special.logsumexp(terms)), 0.0), v, terms


def _quasi_random(
    system: LinearSystem, mixture: Mixture, seed: int
) -> tuple[Estimate, Array, Array]:
    """Importance sampling with replicated Sobol points, doubled until the target is met."""
    from scipy.stats import qmc  # slow to import, and seldom needed

    dimension = system.loadings.shape[1] + 1
    engines = [qmc.Sobol(dimension, rng=stream(seed, f"system {i}")) for i in range(_REPLICATES)]
    most = min(2**16, 2**22 // (len(system.beta) + len(mixture.shares)))
    sums, count = np.full(_REPLICATES, -np.inf), 0
    while True:
        more, points, terms = max(count, 1024), [], []
        for engine in engines:
            uniform = engine.random(more).T + 2.0**-31
            points.append(mixture.place(special.ndtri(uniform[1:]), uniform[0]))
            terms.append(mixture.log_weights(points[-1]) + system.conditional(points[-1]))
        sums, count = np.logaddexp(sums, special.logsumexp(terms, axis=1)), count + more
        scaled = np.exp(sums - sums.max())
        cov = float(scaled.std(ddof=1) / scaled.mean() / math.sqrt(_REPLICATES))
        if cov <= TARGET or count >= most:
            log_p = float(special.logsumexp(sums)) - math.log(count * _REPLICATES)
            return Estimate(log_p, cov), np.hstack(points), np.concatenate(terms)
