"""The chance that one block of one load fails the limit state, when all else is known.

It is given as a hazard, -log(1 - q), since the hazards of independent blocks add up.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from reliab.methods.assessment.case import Case
from reliab.methods.bracket import Points, root_between
from reliab.probability.arrays import Array, floats
from reliab.probability.limit_states import Values

#: A hazard of this size is certain failure.
CERTAIN = 700.0
#: In stds of the load: between the points at which a nonlinear g is tried, and of its roots.
SCAN_STEP, ROOT_TOLERANCE = 0.5, 1e-4
#: The bracket's own tolerance of g must never end a search, whatever g's unit.
_MAGNIFIED = 1e60


class Exceedance:
    """Of the load ``name``, which is followed to ``reach`` stds on both sides."""

    def __init__(self, case: Case, name: str, reach: float) -> None:
        self._problem = case.problem
        self._name = name
        self._axis = case.names.index(name)
        steps = np.ceil(reach / SCAN_STEP)
        self._scan = SCAN_STEP * np.arange(-steps, steps + 1)
        #: The variables that move with the load's own normal variate.
        self._moving = set(case.blocks) if case.is_correlated(name) else case.followers(name)
        self.is_linear = case.is_linear_in(name)
        self.met_undefined = False

    @property
    def evaluations(self) -> int:
        """About how many a hazard takes."""
        return 2 if self.is_linear else len(self._scan) + 4

    def hazard(self, u: list[Array], known: Values, *, undefined_fails: bool) -> Array:
        """At points u of the other variables."""
        x = self._problem.physical(u, known)
        if not self.is_linear:
            return self._by_scanning(u, x, undefined_fails)
        return self._of_straight_line(x, undefined_fails)[0]

    def lasting_hazard(
        self, u: list[Array], known: Values, renewed: Array, *, undefined_fails: bool
    ) -> Array:
        """For each cell, of a load in which g is linear, and which is ``renewed`` only in some.

        It fails in a cell if it lies beyond that cell's capacity, and within all the earlier ones.
        """
        x = self._problem.physical(u, known)
        hazard, fails_high = self._of_straight_line(x, undefined_fails)
        shape = np.broadcast_shapes(hazard.shape, (len(renewed), 1))
        chance = np.broadcast_to(-np.expm1(-hazard), shape)
        tails = np.stack([chance * fails_high, chance * ~fails_high])
        of_blocks = []
        for block in np.split(tails, np.flatnonzero(renewed)[1:], axis=-2):
            so_far = np.minimum(np.maximum.accumulate(block, axis=-2).sum(axis=0), 1)
            of_blocks.append(np.diff(np.minimum(-np.log1p(-so_far), CERTAIN), axis=-2, prepend=0))
        return np.concatenate(of_blocks, axis=-2)

    def _of_straight_line(self, x: Values, undefined_fails: bool) -> tuple[Array, Array]:
        """And whether it is the load's high values that fail."""
        load, low = self._problem.distribution_at(self._name, x), x[self._name]
        if not np.isfinite(low).all():  # as in a block without a storm
            low = np.where(np.isinf(low), 0.0, low)
        stride = np.nan_to_num(np.abs(load.from_normal(floats(3)) - low), posinf=0) + np.abs(low)
        stride = np.where(stride == 0, 1.0, stride)
        g = self._problem.g_at({**x, self._name: low})
        fall = g - self._problem.g_at({**x, self._name: low + stride})
        capacity, fails_high = low + stride * g / fall, np.asarray(fall >= 0)
        if fails_high.all():
            hazard = -load.logcdf(capacity)
        else:
            hazard = -np.where(fails_high, load.logcdf(capacity), load.logsf(capacity))
        if np.isnan(hazard.max()):
            self.met_undefined = True
            hazard = np.where(np.isnan(hazard), np.inf if undefined_fails else 0.0, hazard)
        return hazard, fails_high

    def _by_scanning(self, u: list[Array], x: Values, undefined_fails: bool) -> Array:
        """Each root of g adds the tail beyond it to failure, or takes it away."""
        still = {name: value for name, value in x.items() if name not in self._moving}

        def g_at(variate: Array, u: list[Array], still: Values) -> Array:
            moved = [variate if axis == self._axis else row for axis, row in enumerate(u)]
            g = self._problem.g_at(self._problem.physical(moved, still))
            if np.isnan(g.min(initial=0)):
                self.met_undefined = True
                g = np.where(np.isnan(g), -1.0 if undefined_fails else 1.0, g)
            return g

        g = np.stack(np.broadcast_arrays(*(g_at(floats(each), u, still) for each in self._scan)))
        shape = np.broadcast_shapes(g.shape[1:], (1,))
        g = g.reshape(len(self._scan), -1)
        is_safe = g > 0
        step, point = np.divmod(np.flatnonzero(is_safe[:-1] != is_safe[1:]), g.shape[1])

        def margin(variate: Array, which: Array) -> Array:
            index = np.unravel_index(point[which], shape)
            rows = [_picked(row, index) for row in u]
            values = {name: _picked(value, index) for name, value in still.items()}
            return _magnified(g_at(variate, rows, values))

        ends = (Points(self._scan[end], _magnified(g[end, point])) for end in (step, step + 1))
        roots = root_between(margin, *ends, tolerance=ROOT_TOLERANCE).x
        outer = np.where(self._scan[step] < 0, step, step + 1)
        tails = np.where(is_safe[outer, point], -1, 1) * special.ndtr(-np.abs(roots))
        change = np.bincount(point, tails, g.shape[1])
        median_is_safe = is_safe[len(self._scan) // 2]
        return -np.where(median_is_safe, np.log1p(-change), np.log(-change)).reshape(shape)


def _magnified(g: Array) -> Array:
    """Zero is a failure, and so must not pass for a root."""
    return np.where(g == 0, -1.0, np.clip(g, -1e90, 1e90) * _MAGNIFIED)


def _picked(values: Array, index: tuple[Array, ...]) -> Array:
    """The elements at an index of the shape to which the values broadcast."""
    while values.ndim > len(index):  # g does not read these, as it may not the time
        values = values[0]
    own = zip(index[len(index) - values.ndim :], values.shape, strict=True)
    return np.asarray(values[tuple(np.minimum(place, size - 1) for place, size in own)])
