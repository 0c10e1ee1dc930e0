"""What one case's sampled points add up to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliab.methods.assessment.odds import Odds
from reliab.methods.assessment.years import CUMULATIVE
from reliab.probability.arrays import Array

#: A year's pf is not worked at if it is below the first, and that share of the worst year's.
FAINT, FAINT_SHARE = 1e-12, 1e-3
_MOST_KEPT_NUMBERS = 4_000_000
#: No more than this share of the probes may lie where the proposal hardly goes.
MOST_UNCOVERED = 0.012


class Terms(NamedTuple):
    """Some points and their parts in each sum."""

    drawn: Array  # in the chart
    v: Array
    read: Array  # the weight after the readings
    standing: Array  # and after the years that were survived
    weights: Array  # and after the observation
    failing: Array
    surviving: Array

    @property
    def of_test(self) -> tuple[Array, Array]:
        return (self.standing - self.weights)[None], self.weights[None]


class Sums:
    def __init__(self, lattice: int) -> None:
        self.years = Odds(lattice)  # by basis and year
        self.test = Odds(lattice)  # of the observation not being made
        self.read = self.standing = 0.0
        self.kept: list[tuple[Array, Array]] = []  # the points that have a weight, and that
        self.probes: Terms | None = None
        self._kept_numbers = 0
        self._total = self._squares = 0.0

    def add(self, terms: Terms) -> None:
        self.years.add(terms.failing, terms.surviving)
        self.test.add(*terms.of_test)
        self.read += float(terms.read.sum())
        self.standing += float(terms.standing.sum())
        if self.keeps_more:
            counts = terms.weights > 0
            self.kept.append((terms.v[:, counts], terms.weights[counts]))
            self._kept_numbers += self.kept[-1][0].size
            self._total += float(terms.weights.sum())
            self._squares += float(np.sum(terms.weights**2))

    @property
    def count(self) -> int:
        return self.years.count

    @property
    def effective(self) -> float:
        """As how many equal points the kept ones count."""
        return self._total**2 / self._squares if self._squares else 0.0

    def covers_probes(self, target: float) -> bool:
        """Whether a point could hardly be drawn on the ridge that would upset the sums."""
        if self.probes is None:
            return True
        upsets = self.probes.weights > target * self.test.b
        upsets |= self.probes.failing[CUMULATIVE, -1] > target * self.years.a[CUMULATIVE, -1]
        return bool(upsets.mean() <= MOST_UNCOVERED)

    @property
    def keeps_more(self) -> bool:
        return self._kept_numbers < _MOST_KEPT_NUMBERS

    def wanted(self) -> list[tuple[Odds, Array]]:
        """The probabilities that must meet the target."""
        years = self.years
        worst = np.nan_to_num(years.p).max(axis=1, keepdims=True)
        hardly_fails = years.p < np.minimum(FAINT, FAINT_SHARE * worst)
        hardly_survives = years.b < FAINT * years.b[0]
        return [(years, ~hardly_fails & ~hardly_survives), (self.test, self.test.p >= FAINT)]
