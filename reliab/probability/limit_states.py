"""Limit states g(x), which fail where g <= 0: expressions, and their combinations.

``x`` maps each variable's name to its values.
"""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array, Index, floats, pick
from reliab.probability.expressions.products import Products, multiplied_out
from reliab.probability.expressions.structure import branches, edges, hoist, is_linear
from reliab.probability.expressions.tape import Differentiator, Expression, is_text
from reliab.probability.expressions.ways import SWITCHES, Ways, ways_through

Values = Mapping[str, Array]
MAX_PIECES = 512  # about half of them turn out to be the same


class Wall(NamedTuple):
    """A region lies where side * margin <= 0. In a case whose side is zero there is no wall."""

    margin: LimitState
    side: Array

    def take(self, index: Index) -> Wall:
        return Wall(self.margin.take(index), self.side[index])


class LimitState(ABC):
    @abstractmethod
    def value(self, x: Values) -> Array:
        """g, in a shape that broadcasts to that of the values."""

    @abstractmethod
    def gradient(self, x: Values, scales: Values) -> tuple[Array, Values]:
        """g and dg/dx. ``scales`` holds each variable's local std, to size a finite difference."""

    @abstractmethod
    def take(self, index: Index) -> LimitState:
        """The limit state of the given cases."""

    @abstractmethod
    def arrays(self) -> Iterator[Array]:
        """The fixed quantities, which may vary by case."""

    def is_linear(self) -> bool:
        """True only if g is known to be linear in the variables."""
        return False

    def products(self) -> Products | None:
        """The terms of g, if it is known to be a sum of products of the variables."""
        return None

    def has_corners(self) -> bool:
        """True only if g is known to switch between branches."""
        return False

    def pieces(self, *, jumps: bool) -> list[LimitState]:
        """Smooth surfaces of which this one is made, and those at which it ``jumps``, if known."""
        return []

    def count_ways(self) -> int:
        """In how many ways the comparisons and selections in g can turn out together."""
        return 1

    def along(self, way: Array, side: Array) -> list[Wall]:
        """The walls of the region in which each case takes its ``way``, and side * g <= 0."""
        return [Wall(self, side)]

    def noise(self) -> Array | None:
        """By how many stds rounding blurs the surface, or None if the gradients are exact."""
        return None

    def error_at(self, x: Values) -> str:
        """What is raised at one point of one case, if anything."""
        return ""


@dataclass(frozen=True, eq=False)
class Formula(LimitState):
    """An expression, with exact gradients."""

    differentiate: Differentiator
    fixed: Values

    @classmethod
    def bind(cls, expression: Expression, variables: Collection[str], values: Values) -> Formula:
        texts = [name for name in expression.names if name in values and is_text(values[name])]
        if expression.check_types(name for name in texts if name not in variables):
            raise InputError(f"'{expression}' gives text, not a number")
        rest, fixed = hoist(expression, variables, values)
        if any(np.ndim(v) == 0 and not is_text(v) and np.isinf(v) for v in fixed.values()):
            raise InputError(
                f"a part of '{expression}' divides by zero, or passes the limit of 1.8e308"
            )
        return cls(rest.differentiator(variables), {k: np.asarray(v) for k, v in fixed.items()})

    def value(self, x: Values) -> Array:
        return floats(self.differentiate.expression.evaluate({**self.fixed, **x}))

    def gradient(self, x: Values, scales: Values) -> tuple[Array, Values]:
        g, partials = self.differentiate({**self.fixed, **x})
        unread = dict.fromkeys(x, floats(0))  # a system adds those that other components share
        return floats(g), unread | dict(zip(self.differentiate.names, partials, strict=True))

    def take(self, index: Index) -> Formula:
        return Formula(self.differentiate, {k: pick(v, index) for k, v in self.fixed.items()})

    def arrays(self) -> Iterator[Array]:
        return iter(self.fixed.values())

    def is_linear(self) -> bool:
        return is_linear(self.differentiate.expression, self.differentiate.names)

    def products(self) -> Products | None:
        if any(map(is_text, self.fixed.values())):
            return None
        return multiplied_out(self.differentiate.expression, self.differentiate.names, self.fixed)

    def has_corners(self) -> bool:
        return self.differentiate.branches

    def pieces(self, *, jumps: bool) -> list[LimitState]:
        names, expression = self.differentiate.names, self.differentiate.expression
        kinds = (branches, edges) if jumps else (branches,)
        found = itertools.islice((p for kind in kinds for p in kind(expression, names)), MAX_PIECES)
        return [Formula(piece.differentiator(names), self.fixed) for piece in dict.fromkeys(found)]

    def count_ways(self) -> int:
        expression = self.differentiate.expression
        if not any(step.operation in SWITCHES for step in expression.steps):
            return 1
        return _ways(expression, self.differentiate.names).count

    def along(self, way: Array, side: Array) -> list[Wall]:
        names = self.differentiate.names
        ways = _ways(self.differentiate.expression, names)
        known = {**self.fixed, **{name: values[way] for name, values in ways.settings.items()}}

        def wall(margin: Expression, side: Array) -> Wall:
            fixed = {name: known[name] for name in margin.names if name in known}
            return Wall(Formula(margin.differentiator(names), fixed), side)

        comparisons = [wall(margin, known[name]) for name, margin in ways.margins.items()]
        return [*comparisons, wall(ways.expression, side)]


@lru_cache(maxsize=16)
def _ways(expression: Expression, variables: tuple[str, ...]) -> Ways:
    """Kept, since every chunk of a batch asks for them."""
    return ways_through(expression, variables)


@dataclass(frozen=True, eq=False)
class Observed(LimitState):
    """Failure (or survival) together with an observation h <= 0: max(+-g, h) <= 0."""

    limit_state: LimitState
    observation: LimitState
    survives: bool = False

    def _sides(self, g: Array, h: Array) -> tuple[Array, Array]:
        """The combined value, and where it is the observation's."""
        if self.survives:  # g = 0 and an undefined g are failures
            g = np.where(g > 0, -g, np.fmax(-g, 1e-300))
        outside = (h > g) | ((h > 0) & np.isnan(g)) | np.isnan(h)
        return np.where(outside, h, g), outside

    def value(self, x: Values) -> Array:
        return self._sides(self.limit_state.value(x), self.observation.value(x))[0]

    def gradient(self, x: Values, scales: Values) -> tuple[Array, Values]:
        g, of_g = self.limit_state.gradient(x, scales)
        h, of_h = self.observation.gradient(x, scales)
        value, outside = self._sides(g, h)
        sign = -1.0 if self.survives else 1.0
        return value, {name: np.where(outside, of_h[name], sign * of_g[name]) for name in x}

    def take(self, index: Index) -> Observed:
        return Observed(self.limit_state.take(index), self.observation.take(index), self.survives)

    def arrays(self) -> Iterator[Array]:
        return itertools.chain(self.limit_state.arrays(), self.observation.arrays())

    def has_corners(self) -> bool:
        return True

    def noise(self) -> Array | None:
        return self.limit_state.noise()

    def pieces(self, *, jumps: bool) -> list[LimitState]:
        own, observed = (side.pieces(jumps=jumps) for side in (self.limit_state, self.observation))
        inner = [replace(self, limit_state=piece) for piece in own]
        return [self.limit_state, self.observation, *inner, *own, *observed]

    def count_ways(self) -> int:
        return self.limit_state.count_ways() * self.observation.count_ways()

    def along(self, way: Array, side: Array) -> list[Wall]:
        """Of the event itself, whatever the ``side``: its complement does not enter P(F | E)."""
        own_way, observed_way = np.divmod(way, self.observation.count_ways())
        inside = np.ones(len(way))
        own = self.limit_state.along(own_way, -inside if self.survives else inside)
        return [*self.observation.along(observed_way, inside), *own]
