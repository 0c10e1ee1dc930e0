"""One case's readings, as the misfits of the variables' values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.history import Readings
from reliab.probability.limit_states import Formula, Values
from reliab.probability.tails import LOG_ROOT_TWO_PI


@dataclass(frozen=True, eq=False)
class _Pooled:
    """The readings of one quantity count as one, at their weighted mean."""

    of: Formula
    value: Array
    std: Array


class Likelihood:
    """Its logarithm is ``log_peak`` less half the sum of the squared misfits."""

    def __init__(self, of_case: Sequence[Readings]) -> None:
        self.count = 0
        self.scatter = 0.0  # the squared misfits of the readings about their pools' means
        self.log_peak = 0.0
        self._pooled = [self._pool(readings) for readings in of_case if readings.count]

    def __bool__(self) -> bool:
        return self.count > 0

    def _pool(self, readings: Readings) -> _Pooled:
        rows = readings.first + np.arange(readings.count)
        of, value, std = readings.of.take(rows), readings.value[rows], readings.std[rows]
        varying = [np.unique(each, return_inverse=True)[1] for each in of.arrays() if each.ndim]
        kinds = np.column_stack([np.zeros(len(rows), int), *varying])
        _, first, pool = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
        precision = np.bincount(pool, std**-2.0)
        mean = np.bincount(pool, value * std**-2.0) / precision
        scatter = float(np.sum(((value - mean[pool]) / std) ** 2))
        self.count += len(rows)
        self.scatter += scatter
        self.log_peak -= scatter / 2 + float(np.sum(np.log(std) + LOG_ROOT_TWO_PI))
        return _Pooled(of.take(first), mean, precision**-0.5)

    @property
    def quantities(self) -> list[Formula]:
        return [each.of for each in self._pooled]

    @property
    def pools(self) -> int:
        return sum(len(each.value) for each in self._pooled)

    def misfits(self, x: Values, shape: tuple[int, ...]) -> Array:
        """In stds, on a new first axis before the ``shape`` of the points."""
        widened = {name: np.asarray(values)[..., None] for name, values in x.items()}
        parts = [
            np.broadcast_to(
                (each.of.value(widened) - each.value) / each.std, (*shape, len(each.std))
            )
            for each in self._pooled
        ]
        return np.moveaxis(np.concatenate([np.empty((*shape, 0)), *parts], axis=-1), -1, 0)
