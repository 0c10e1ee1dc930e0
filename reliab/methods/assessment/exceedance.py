"""The chance that one block of one load fails the limit state, when all else is known.

It is given as a hazard, -log(1 - q), since the hazards of independent blocks add up.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from reliab.methods.assessment.case import Case
from reliab.methods.bracket import Points, root_between
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.structure import is_linear
from reliab.probability.limit_states import Formula, Values

#: In stds of the load: between the points at which a nonlinear g is tried, and of its roots.
SCAN_STEP, ROOT_TOLERANCE = 0.5, 1e-4
#: The bracket's own tolerance of g must never end a search, whatever g's unit.
_MAGNIFIED = 1e60


class Exceedance:
    """Of the load ``name``, which is followed to ``reach`` stds on both sides."""

    def __init__(self, case: Case, name: str, reach: float) -> None:
        self._case = case
        self._problem = case.problem
        self._name = name
        self._axis = case.names.index(name)
        steps = np.ceil(reach / SCAN_STEP)
        self._scan = SCAN_STEP * np.arange(-steps, steps + 1)
        is_correlated = any(name in pair for pair in self._problem.correlation)
        #: The variables that move with the load's own normal variate.
        self._moving = set(case.blocks) if is_correlated else case.followers(name)
        self.is_linear = not is_correlated and self._enters_linearly()
        self.met_undefined = False

    @property
    def evaluations(self) -> int:
        """About how many a hazard takes."""
        return 2 if self.is_linear else len(self._scan) + 4

    def _enters_linearly(self) -> bool:
        g, response = self._problem.limit_state, self._problem.response
        inputs = response.inputs.values() if response else ()
        is_given_to_solver = any(self._name in f.differentiate.expression.names for f in inputs)
        if not isinstance(g, Formula) or len(self._moving) > 1 or is_given_to_solver:
            return False
        return is_linear(g.differentiate.expression, [self._name])

    def hazard(self, u: list[Array], known: Values, *, undefined_fails: bool) -> Array:
        """At points u of the other variables."""
        x = self._problem.physical(u, known)
        if not self.is_linear:
            return self._by_scanning(u, x, undefined_fails)
        hazard = self._of_straight_line(x)
        if np.isnan(hazard.max()):
            self.met_undefined = True
            hazard = np.where(np.isnan(hazard), np.inf if undefined_fails else 0.0, hazard)
        return hazard

    def _of_straight_line(self, x: Values) -> Array:
        load, median = self._problem.distribution_at(self._name, x), x[self._name]
        stride = np.abs(load.from_normal(floats(3)) - median) + np.abs(median)
        stride = np.where(stride == 0, 1.0, stride)
        g = self._problem.g_at(x)
        fall = g - self._problem.g_at({**x, self._name: median + stride})
        capacity = median + stride * g / fall
        if fall.min() >= 0:
            return -load.logcdf(capacity)
        return -np.where(fall >= 0, load.logcdf(capacity), load.logsf(capacity))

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
