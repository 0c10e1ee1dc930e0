"""Quantities that a solver computes from the variables, and that a limit state reads by name."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from reliab.probability.arrays import Array, Index, floats, pick
from reliab.probability.limit_states import Formula, Values


class Approximation(Protocol):
    """One output as a function of the inputs, which lie on the first axis of ``points``."""

    def mean(self, points: Array) -> Array: ...

    def slopes(self, points: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class Response:
    """``inputs`` are the numbers that the solver is given, and ``random`` those that scatter.

    The words that it is given make a case's ``variant``, which has ``approximations`` of its own:
    one for each output. In a variant without any, the outputs are NaN.
    """

    inputs: Mapping[str, Formula]
    random: frozenset[str]
    outputs: tuple[str, ...]
    variant: Array
    approximations: Mapping[str, Mapping[str, Approximation]] = field(default_factory=dict)

    def take(self, index: Index) -> Response:
        inputs = {name: formula.take(index) for name, formula in self.inputs.items()}
        return replace(self, inputs=inputs, variant=pick(self.variant, index))

    def points(self, x: Values) -> Array:
        """The inputs at these values of the variables, on a new first axis."""
        values = [formula.value(x) for formula in self.inputs.values()]
        shapes = map(np.shape, (*values, *x.values()))
        shape = np.broadcast_shapes(self.variant.shape, *shapes)
        return np.stack([np.broadcast_to(each, shape) for each in values])

    def values(self, x: Values) -> dict[str, Array]:
        """In a shape that broadcasts with the variables that the solver is not given."""
        names = (name for f in self.inputs.values() for name in f.differentiate.expression.names)
        points = self.points({name: x[name] for name in names if name in x})
        outputs = {name: np.full(points.shape[1:], np.nan) for name in self.outputs}
        for name, approximation, where in self._pieces(points):
            outputs[name][where] = approximation.mean(points[:, where])
        return outputs

    def through_outputs(self, x: Values, partials: Values) -> dict[str, Array]:
        """dg/dx by the chain rule, from g's ``partials`` by the variables and by the outputs."""
        shape = np.broadcast_shapes(*map(np.shape, (*x.values(), *partials.values())))
        points = self.points({name: np.broadcast_to(values, shape) for name, values in x.items()})
        by_input = np.zeros(points.shape)
        for name, approximation, where in self._pieces(points):
            by_output = np.broadcast_to(partials[name], where.shape)[where]
            by_input[:, where] += by_output * approximation.slopes(points[:, where])
        total = {name: floats(partials[name]) for name in x}
        for slope, formula in zip(by_input, self.inputs.values(), strict=True):
            _, of_input = formula.gradient(x, {})
            total = {name: total[name] + slope * of_input[name] for name in x}
        return total

    def _pieces(self, points: Array) -> Iterator[tuple[str, Approximation, Array]]:
        """Each output's approximation in each variant, and the points that it serves."""
        for variant, by_output in self.approximations.items():
            where = (self.variant == variant) & np.isfinite(points).all(axis=0)
            if where.any():
                yield from ((name, by_output[name], np.asarray(where)) for name in self.outputs)
