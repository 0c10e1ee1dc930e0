"""Nataf's model: the correlation of normal variates that gives a stated Pearson correlation.

With each standardised variable expanded in orthonormal Hermite polynomials of its normal
variate, X = sum a_n H_n(Z), Mehler's formula gives rho = sum a_n b_n rho_normal^n. That series
holds up to |rho_normal| = 1, where a two-dimensional quadrature breaks down.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from reliab.errors import InputError, listed
from reliab.probability.arrays import Array, dot, floats, require
from reliab.probability.distributions.base import Distribution, normal_quadrature

Pairs = Mapping[tuple[str, str], Array]
_TERMS, _NODES = 48, 96


def hermite_coefficients(distribution: Distribution) -> Array:
    """a_1 ... a_n along the first axis, of unit length; all zero for a constant."""
    nodes, weights = normal_quadrature(_NODES)
    with np.errstate(all="ignore"):
        median = distribution.from_normal(floats(0))
        values = np.stack([distribution.from_normal(floats(z)) - median for z in nodes])
    values = values.reshape(_NODES, -1)
    previous, current, rows = np.ones(_NODES), nodes, []
    for n in range(1, _TERMS + 1):
        rows.append(dot((weights * current)[:, None], values))
        previous, current = current, (nodes * current - np.sqrt(n) * previous) / np.sqrt(n + 1)
    coefficients = np.stack(rows)
    size = np.sqrt(dot(coefficients, coefficients))
    return floats(coefficients / np.where(size > 0, size, 1))


def normal_correlation(first: Array, second: Array, rho: Array, label: str) -> Array:
    """Solve the series for rho_normal by bisection; it rises steadily from -1 to 1."""
    products = first * second

    def pearson(r: Array) -> Array:
        total = np.zeros_like(r)
        for product in products[::-1]:
            total = (total + product) * r
        return total

    shape = np.broadcast_shapes(products.shape[1:], rho.shape)
    low, high = np.full(shape, -1.0), np.full(shape, 1.0)
    least, most, constant = pearson(low), pearson(high), ~products.any(axis=0)
    if (bad := ~constant & ((rho <= least) | (rho >= most))).any():
        i = int(np.argmax(bad))
        raise InputError(
            f"the correlation of {label} cannot be {np.broadcast_to(rho, shape)[i]:g}: their "
            f"distributions allow only values between {least[i]:.4f} and {most[i]:.4f}",
            cases=bad if bad.size > 1 else None,
        )
    for _ in range(54):
        middle = (low + high) / 2
        below = pearson(middle) < rho
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.where(constant | (rho == 0), 0.0, (low + high) / 2)


def cholesky_factor(variables: Mapping[str, Distribution], pairs: Pairs) -> Array:
    """L, with z = L u, of shape (variables, variables), and the case axis if it varies."""
    names = list(variables)
    involved = [name for name in names if any(name in pair for pair in pairs)]
    for name in involved:
        finite = variables[name].finite_moments() > 2
        require(finite, f"'{name}' has no finite std, so it cannot have a Pearson correlation")
    series = {name: hermite_coefficients(variables[name]) for name in involved}
    solved = {
        (a, b): normal_correlation(series[a], series[b], rho, f"'{a}' and '{b}'")
        for (a, b), rho in pairs.items()
    }
    matrix = np.tile(np.eye(len(names)), (max(len(r) for r in solved.values()), 1, 1))
    for (a, b), r in solved.items():
        i, j = names.index(a), names.index(b)
        matrix[:, i, j] = matrix[:, j, i] = r
    _require_positive_definite(matrix, involved)
    factor = np.moveaxis(np.linalg.cholesky(matrix), 0, -1)
    return factor[..., 0] if factor.shape[-1] == 1 else np.ascontiguousarray(factor)


def _require_positive_definite(matrix: Array, names: Sequence[str]) -> None:
    if (bad := np.linalg.eigvalsh(matrix)[:, 0] < 1e-10).any():
        raise InputError(
            f"the correlations among {listed(names)} cannot hold together: in normal space "
            "their matrix is not positive definite. Make them weaker",
            cases=bad if bad.size > 1 else None,
        )
