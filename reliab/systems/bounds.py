"""Bounds on a system's failure probability."""

from __future__ import annotations

import numpy as np
from scipy import special

from reliab.probability.arrays import Array, floats
from reliab.systems.structure import Gate


def simple_bounds(part: Gate | int, p: Array, *, positive: bool) -> tuple[float, float]:
    """Bounds from the components' probabilities alone.

    With ``positive`` they hold for any positive dependence, from none to total (Cornell 1967).
    Otherwise they hold for any dependence at all (Frechet 1935).
    """
    if not isinstance(part, Gate):
        return float(p[part]), float(p[part])
    inner = np.array([simple_bounds(each, p, positive=positive) for each in part.parts])
    low, high, k = np.sort(inner[:, 0]), np.sort(inner[:, 1]), part.failures
    likeliest = low[-k:]
    lower = np.prod(likeliest) if positive or k == 1 else max(likeliest.sum() - (k - 1), 0)
    # Even if the j likeliest parts fail, k - j of the rest must, which Markov's inequality bounds.
    upper = min((np.cumsum(high)[::-1][:k] / np.arange(k, 0, -1)).min(), 1)
    if positive and k == 1:
        with np.errstate(divide="ignore"):
            upper = -np.expm1(np.log1p(-high).sum())
    return float(lower), float(upper)


def both_fail(beta_1: Array, beta_2: Array, rho: Array) -> Array:
    """P(Z1 > beta_1 and Z2 > beta_2), by Plackett's (1954) integral over the correlation."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    end = np.arcsin(np.clip(rho, -1, 1))
    p_1, p_2 = special.ndtr(-beta_1), special.ndtr(-beta_2)
    total = p_1 * p_2
    for node, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
        angle = end * node
        across = (beta_1 - beta_2 * np.sin(angle)) / np.cos(angle)
        total = total + weight * end * np.exp(-(across**2 + beta_2**2) / 2) / (2 * np.pi)
    return floats(np.clip(total, 0, np.minimum(p_1, p_2)))


def ditlevsen(p: Array, pairs: Array) -> tuple[float, float]:
    """Ditlevsen's (1979) bounds on a series system, from P(i) and P(i and j)."""
    order = np.argsort(-p, kind="stable")
    p, earlier = p[order], np.tril(pairs[np.ix_(order, order)], -1)
    lower = np.maximum(p - earlier.sum(axis=1), 0).sum()
    return float(lower), float(min((p - earlier.max(axis=1)).sum(), 1))


def linearised_bounds(gate: Gate, beta: Array, loadings: Array) -> tuple[float, float]:
    """The narrowest of these bounds that apply to components correlated through ``loadings``."""
    p, rho = special.ndtr(-beta), np.einsum("ik,jk->ij", loadings, loadings)
    bounds = [simple_bounds(gate, p, positive=bool((rho >= 0).all()))]
    if gate.is_series and not any(isinstance(part, Gate) for part in gate.parts):
        used = np.array(gate.parts)
        i, j = np.tril_indices(len(used), -1)
        pairs = np.zeros((len(used), len(used)))
        pairs[i, j] = pairs[j, i] = both_fail(beta[used[i]], beta[used[j]], rho[used[i], used[j]])
        bounds.append(ditlevsen(p[used], pairs))
    return max(low for low, _ in bounds), min(high for _, high in bounds)
