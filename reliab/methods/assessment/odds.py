"""Probabilities of the form A / (A + B), whose two parts are sums over the same weighted points."""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array, floats

#: The cov is believed once no single point moves a sum by more than this share of the target.
STEADY_SHARE = 0.4


class Odds:
    """The terms have the points on their last axis, and the other axes broadcast.

    The points come in independent runs of ``run`` each, whose sums give the error.
    """

    def __init__(self, run: int) -> None:
        self._run = run
        self.count = 0
        self.a = self.b = floats(0)
        self._aa = self._bb = self._ab = floats(0)
        self._largest_a = self._largest_b = floats(0)

    def add(self, a: Array, b: Array) -> None:
        self.count += a.shape[-1]
        self._largest_a = np.maximum(self._largest_a, a.max(axis=-1))
        self._largest_b = np.maximum(self._largest_b, b.max(axis=-1))
        a, b = (each.reshape(*each.shape[:-1], -1, self._run).sum(axis=-1) for each in (a, b))
        self.a, self.b = self.a + a.sum(axis=-1), self.b + b.sum(axis=-1)
        self._aa = self._aa + (a * a).sum(axis=-1)
        self._bb = self._bb + (b * b).sum(axis=-1)
        self._ab = self._ab + (a * b).sum(axis=-1)

    @property
    def p(self) -> Array:
        return self.a / (self.a + self.b)

    @property
    def complement(self) -> Array:
        return self.b / (self.a + self.b)

    @property
    def rarer(self) -> Array:
        return np.minimum(self.p, self.complement)

    @property
    def _largest_share(self) -> Array:
        return np.maximum(self._largest_a / self.a, self._largest_b / self.b)

    @property
    def error(self) -> Array:
        """The standard error of log(A / B); infinite if a sum is empty, or too small to square."""
        squares = self._aa / self.a / self.a + self._bb / self.b / self.b
        runs = self.count / self._run
        variance = (squares - 2 * self._ab / self.a / self.b) * runs / (runs - 1)
        is_known = (self._aa > 0) & (self._bb > 0)
        return np.where(is_known, np.sqrt(np.maximum(variance, 0)), np.inf)

    @property
    def cov(self) -> Array:
        """Of the rarer side's probability, which is what fixes beta."""
        return self.error * (1 - self.rarer)

    def meets(self, target: float) -> Array:
        return self.needed(target) <= self.count

    def needed(self, target: float) -> Array:
        """How many points this cov would take."""
        for_steadiness = self._largest_share / (STEADY_SHARE * target)
        return self.count * np.fmax((self.cov / target) ** 2, for_steadiness)

    def influence(self, a: Array, b: Array, emphasis: Array) -> Array:
        """Each point's squared share in the errors, summed with an emphasis on each probability."""
        a, b = np.broadcast_arrays(a, b)
        chosen = emphasis > 0
        sums = (np.broadcast_to(each, chosen.shape)[chosen, None] for each in (self.a, self.b))
        shares = a[chosen] / next(sums) - b[chosen] / next(sums)
        return np.einsum("rn,r->n", shares * shares, emphasis[chosen])
