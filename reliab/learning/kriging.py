"""Kriging: a linear trend, and a Gaussian process for what that leaves.

    y(z) = f(z)' b + sigma Z(z) + noise,    corr(Z(a), Z(b)) = k(r),   r^2 = sum ((a - b) / l)^2

Each coordinate has its own length l. The lengths and the share of noise (the nugget) maximise the
restricted likelihood, which allows for b and sigma being estimated (Rasmussen and Williams 2006,
chapters 2 and 5). The search always starts from the same place, so the same runs give the same fit.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
lazy from scipy import linalg, optimize
lazy from scipy.spatial.distance import cdist

from reliab.probability.arrays import Array, chunks

#: From r^2: the correlation k, and -2 dk / d(r^2).
type Kernel = Callable[[Array], tuple[Array, Array]]

#: The bounds of a length, in stds of the runs' coordinate, and of the nugget.
LENGTHS = 0.05, 60.0
NUGGETS = 1e-10, 0.3
#: A weak lognormal prior keeps a few runs from ruling a coordinate out.
USUAL_LENGTH, LOG_LENGTH_STD = 2.0, 1.5
#: The lengths are searched for on no more runs than this, since the work grows with their cube.
MOST_SEARCHED = 200
_POINTS_AT_ONCE = 1024


def rough(squared: Array) -> tuple[Array, Array]:
    """Matern's 3/2, for outputs with kinks."""
    s = np.sqrt(3 * squared)
    decay = np.exp(-s)
    return (1 + s) * decay, 3 * decay


def matern(squared: Array) -> tuple[Array, Array]:
    """Matern's 5/2, for outputs that bend sharply in places."""
    s = np.sqrt(5 * squared)
    decay = np.exp(-s)
    return (1 + s + s * s / 3) * decay, 5 / 3 * (1 + s) * decay


def gaussian(squared: Array) -> tuple[Array, Array]:
    """For outputs that are smooth everywhere."""
    k = np.exp(-squared / 2)
    return k, k


@dataclass(frozen=True, eq=False)
class Kriging:
    """Points are rows. ``mean`` and ``slopes`` use no BLAS, which rounds by the size of a batch."""

    runs: Array
    kernel: Kernel
    lengths: Array
    nugget: float
    axes: Array  # the directions in which the trend may slope, as columns
    trend: Array  # b
    weights: Array  # of the correlations with the runs
    variance: float  # sigma^2
    whitening: Array  # the inverse of the Cholesky factor of the runs' correlations
    whitened_basis: Array  # f at the runs, whitened and then made orthonormal
    basis_scale: Array  # what made it so

    @classmethod
    def fit(cls, runs: Array, y: Array, kernel: Kernel) -> Kriging:
        axes = _trend_axes(runs)
        basis = _basis(runs, axes)
        some = np.unique(np.linspace(0, len(y) - 1, MOST_SEARCHED).astype(int))
        lengths, nugget = _likeliest(runs[some], y[some], kernel)
        correlations, _ = kernel(_squared_distances(runs, runs, lengths))
        factor = linalg.cholesky(correlations + nugget * np.eye(len(y)), lower=True)
        whitening = linalg.solve_triangular(factor, np.eye(len(y)), lower=True)
        whitened_basis, triangle = linalg.qr(whitening @ basis, mode="economic")
        basis_scale = linalg.solve_triangular(triangle, np.eye(len(triangle)))
        trend = basis_scale @ (whitened_basis.T @ (whitening @ y))
        residuals = whitening @ (y - basis @ trend)
        variance = residuals @ residuals / max(len(y) - len(trend), 1)
        return cls(
            runs,
            kernel,
            lengths,
            nugget,
            axes,
            trend,
            weights=whitening.T @ residuals,
            variance=max(float(variance), 1e-24),
            whitening=whitening,
            whitened_basis=whitened_basis,
            basis_scale=basis_scale,
        )

    @property
    def noise(self) -> float:
        """The std of the runs about a smooth function."""
        return float(np.sqrt(self.variance * self.nugget))

    def mean(self, points: Array) -> Array:
        mean = np.empty(len(points))
        for part in chunks(len(points), _POINTS_AT_ONCE):
            mean[part] = self._mean(points[part], self._correlations(points[part]))
        return mean

    def slopes(self, points: Array) -> Array:
        """Of the mean, with a column for each coordinate."""
        slopes = np.empty(points.shape)
        for part in chunks(len(points), _POINTS_AT_ONCE):
            _, steepness = self.kernel(_squared_distances(points[part], self.runs, self.lengths))
            offsets = self.runs - points[part, None]
            slopes[part] = np.einsum("pr,prc->pc", steepness * self.weights, offsets)
        return slopes / self.lengths**2 + np.einsum("ca,a->c", self.axes, self.trend[1:])

    def mean_and_std(self, points: Array) -> tuple[Array, Array]:
        """The std is that of the smooth function, without the noise."""
        mean, share = np.empty((2, len(points)))
        for part in chunks(len(points), _POINTS_AT_ONCE):
            correlations = self._correlations(points[part])
            explained, of_trend = self._errors(points[part], correlations)
            mean[part] = self._mean(points[part], correlations)
            share[part] = 1 - _squares(explained) + _squares(of_trend)
        return mean, np.sqrt(self.variance * np.maximum(share, 1e-16))

    def error_covariance(self, points: Array) -> Array:
        """Between the mean's errors at the points, over sigma^2."""
        explained, of_trend = self._errors(points, self._correlations(points))
        prior, _ = self.kernel(_squared_distances(points, points, self.lengths))
        return prior - explained @ explained.T + of_trend @ of_trend.T

    def left_out(self) -> tuple[Array, Array]:
        """Each run's error if it is predicted from the others, and its variance (Dubrule 1983)."""
        of_trend = self.whitening.T @ self.whitened_basis
        precision = np.maximum(_squares(self.whitening.T) - _squares(of_trend), 1e-12)
        return self.weights / precision, self.variance / precision

    def _correlations(self, points: Array) -> Array:
        return self.kernel(_squared_distances(points, self.runs, self.lengths))[0]

    def _mean(self, points: Array, correlations: Array) -> Array:
        trend = np.einsum("pb,b->p", _basis(points, self.axes), self.trend)
        return trend + np.einsum("pr,r->p", correlations, self.weights)

    def _errors(self, points: Array, correlations: Array) -> tuple[Array, Array]:
        """Rows whose squares are the variance that the runs explain, and that the trend adds."""
        explained = correlations @ self.whitening.T
        of_trend = _basis(points, self.axes) @ self.basis_scale - explained @ self.whitened_basis
        return explained, of_trend


def _squares(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows, rows)


def _squared_distances(first: Array, second: Array, lengths: Array) -> Array:
    return cdist(first / lengths, second / lengths, "sqeuclidean")


def _trend_axes(runs: Array) -> Array:
    """Those along which the runs spread; none if there are too few runs to find the slopes."""
    _, spreads, axes = linalg.svd(runs - runs.mean(axis=0), full_matrices=False)
    spanned = axes[spreads > 1e-6 * spreads[0]]
    return (spanned if len(runs) >= len(spanned) + 4 else spanned[:0]).T


def _basis(points: Array, axes: Array) -> Array:
    return np.column_stack([np.ones(len(points)), np.einsum("pc,ca->pa", points, axes)])


def _likeliest(runs: Array, y: Array, kernel: Kernel) -> tuple[Array, float]:
    """The lengths and the nugget."""
    dimension = runs.shape[1]
    found = optimize.minimize(
        _misfit,
        np.log([*[USUAL_LENGTH] * dimension, 1e-5]),
        args=(runs, _basis(runs, _trend_axes(runs)), y, kernel),
        jac=True,
        method="L-BFGS-B",
        bounds=np.log([*[LENGTHS] * dimension, NUGGETS]),
        options={"maxfun": 40, "ftol": 1e-4},
    )
    return np.exp(found.x[:-1]), float(np.exp(found.x[-1]))


def _misfit(logs: Array, runs: Array, basis: Array, y: Array, kernel: Kernel) -> tuple[Any, Array]:
    """Minus the log of the likelihood times the prior, and its gradient by the ``logs``.

    With K the correlations and P = K^-1 - K^-1 F (F' K^-1 F)^-1 F' K^-1, its derivative by any
    parameter is half the trace of (P - P y y' P / sigma^2) dK.
    """
    lengths, nugget = np.exp(logs[:-1]), np.exp(logs[-1])
    identity = np.eye(len(y))
    correlations, steepness = kernel(_squared_distances(runs, runs, lengths))
    factor = linalg.cholesky(correlations + nugget * identity, lower=True, check_finite=False)
    whitening, _ = linalg.lapack.dtrtri(factor, lower=True)
    whitened_basis, triangle = np.linalg.qr(whitening @ basis)
    projected = whitening - whitened_basis @ (whitened_basis.T @ whitening)
    residuals = projected @ y
    freedom = max(len(y) - basis.shape[1], 1)
    variance = max(residuals @ residuals / freedom, 1e-24)
    from_usual = (logs[:-1] - np.log(USUAL_LENGTH)) / LOG_LENGTH_STD
    diagonals = np.abs(np.concatenate([np.diag(factor), np.diag(triangle)]))
    misfit = freedom / 2 * np.log(variance) + np.log(diagonals).sum() + from_usual @ from_usual / 2

    weights = projected.T @ residuals
    by_correlation = (projected.T @ projected - np.outer(weights, weights) / variance) / 2
    by_distance = by_correlation * steepness
    scaled = runs / lengths
    spread = by_distance.sum(axis=1) @ scaled**2
    overlap = np.einsum("rc,rc->c", scaled, by_distance @ scaled)
    by_length = 2 * (spread - overlap) + from_usual / LOG_LENGTH_STD
    return misfit, np.append(by_length, nugget * np.trace(by_correlation))
