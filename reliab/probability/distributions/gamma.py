"""The gamma distribution, with tails that go on where scipy's underflow."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Family
from reliab.probability.tails import normal_logcdf

_LAST_NORMAL = 37.0  # Phi(-37) is near the smallest double


@dataclass(frozen=True, eq=False)
class Gamma(Family):
    """f(x) = x^(shape - 1) exp(-x / scale) / (Gamma(shape) scale^shape)."""

    shape: Array
    scale: Array
    positive = ("shape", "scale")

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        require(mean > 0, "the mean of a gamma variable must be above zero", mean)
        return cls((mean / std) ** 2, std * std / mean)

    def moments(self) -> tuple[Array, Array]:
        return self.shape * self.scale, np.sqrt(self.shape) * self.scale

    def logcdf(self, x: Array) -> Array:
        return _log_tails(self.shape, np.maximum(x, 0) / self.scale)[0]

    def logsf(self, x: Array) -> Array:
        return _log_tails(self.shape, np.maximum(x, 0) / self.scale)[1]

    def logpdf(self, x: Array) -> Array:
        z = x / self.scale
        inside = special.xlogy(self.shape - 1, z) - z - special.gammaln(self.shape)
        return np.where((x < 0) | np.isinf(x), -np.inf, inside - np.log(self.scale))

    def from_normal(self, u: Array) -> Array:
        a, u = np.broadcast_arrays(self.shape, u)
        tail = special.ndtr(-np.minimum(np.abs(u), _LAST_NORMAL))
        z, upper = np.empty(u.shape), u > 0
        z[upper] = special.gammainccinv(a[upper], floats(tail)[upper])
        z[~upper] = special.gammaincinv(a[~upper], floats(tail)[~upper])
        if (far := (np.abs(u) > _LAST_NORMAL) & np.isfinite(u) & (z > 0)).any():
            z[far] = _far_quantile(a[far], u[far], z[far])
        return floats(self.scale * np.where(np.isinf(u), np.maximum(u, 0), z))


def _log_tails(a: Array, z: Array) -> tuple[Array, Array]:
    """The logarithms of the regularised incomplete gamma functions P and Q."""
    a, z = np.broadcast_arrays(a, z)
    p, q = special.gammainc(a, z), special.gammaincc(a, z)
    log_p = np.where(p < q, np.log(p), np.log1p(-q))
    log_q = np.where(q < p, np.log(q), np.log1p(-p))
    if (low := (p < 1e-290) & (z > 0)).any():  # Kummer's series
        s, t = a[low], z[low]
        log_p[low] = _log_kernel(s, t) + np.log(special.hyp1f1(1, s + 1, t) / s)
    if (high := (q < 1e-290) & np.isfinite(z)).any():  # Legendre's continued fraction
        s, t = a[high], z[high]
        rest = np.zeros_like(t)
        for n in range(40, 0, -1):
            rest = n * (s - n) / (t + 2 * n + 1 - s + rest)
        log_q[high] = _log_kernel(s, t) - np.log(t + 1 - s + rest)
    return log_p, log_q


def _log_kernel(a: Array, z: Array) -> Array:
    return floats(a * np.log(z) - z - special.gammaln(a))


def _far_quantile(a: Array, u: Array, z: Array) -> Array:
    """Newton's method on the log tail: in z above the median, in log z below it."""
    target = normal_logcdf(-np.abs(u))
    for _ in range(8):
        log_p, log_q = _log_tails(a, z)
        log_tail = np.where(u > 0, log_q, log_p)
        step = np.nan_to_num((log_tail - target) * np.exp(log_tail - _log_kernel(a, z)))
        z = z * np.where(u > 0, 1 + step, np.exp(-step))
    return z
