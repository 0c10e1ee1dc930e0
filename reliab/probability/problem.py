"""A batch of reliability problems, seen from standard normal space."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliab.errors import InputError, at, suggest
from reliab.probability.arrays import Array, Index, floats, pick, require
from reliab.probability.distributions import dependent
from reliab.probability.distributions.base import Distribution
from reliab.probability.expressions.parser import parse
from reliab.probability.expressions.products import Products
from reliab.probability.expressions.structure import margin
from reliab.probability.expressions.tape import Expression, is_text
from reliab.probability.functions import Function
from reliab.probability.history import History
from reliab.probability.limit_states import Formula, LimitState, Values
from reliab.probability.logbook import Logbook
from reliab.probability.nataf import Pairs, cholesky_factor
from reliab.probability.response import Response

#: An array with the variables on its first axis, or an array for each, which broadcast together.
Points = Array | Sequence[Array]
#: In stds, for the slope of a variable by one that it depends on.
_PARENT_STEP = 1e-5


@dataclass(frozen=True, eq=False)
class Problem:
    """``size`` cases of one limit state. Build it with :func:`problem`.

    A point u has the variables on its first axis; the other axes broadcast with the cases.
    """

    variables: Mapping[str, Distribution]
    limit_state: LimitState
    size: int
    correlation: Pairs = field(default_factory=dict)
    cholesky: Array | None = None
    given: LimitState | None = None
    log: Logbook | None = None
    response: Response | None = None  # a solver's outputs, which g and ``given`` may read
    history: History | None = None
    shift: Array | None = None  # of each correlated normal variate, the same in all cases

    @property
    def dimension(self) -> int:
        return len(self.variables)

    @cached_property
    def parents(self) -> dict[str, tuple[str, ...]]:
        """What each variable depends on. It is listed after those."""
        own = {name: dependent.parents_of(each) for name, each in self.variables.items()}
        if not any(own.values()):
            return own
        return {name: own[name] for name in dependent.parents_first(own)}

    @property
    def has_dependents(self) -> bool:
        return any(self.parents.values())

    def take(self, index: Index) -> Problem:
        """The given cases. An index of shape (n, 1) suits points of shape (variables, n, m)."""
        varies = self.cholesky is not None and self.cholesky.ndim > 2
        return Problem(
            {name: variable.take(index) for name, variable in self.variables.items()},
            self.limit_state.take(index),
            len(range(self.size)[index]) if isinstance(index, slice) else np.size(index),
            {pair: pick(rho, index) for pair, rho in self.correlation.items()},
            self.cholesky[:, :, index] if self.cholesky is not None and varies else self.cholesky,
            self.given and self.given.take(index),
            self.log and self.log.take(index),
            self.response and self.response.take(index),
            self.history and self.history.take(index),
            self.shift,
        )

    def logged(self, log: Logbook | None = None) -> Problem:
        """The same problem, keeping a logbook: the given one, or else a blank one."""
        log, g = log or Logbook.blank(self.dimension, self.size), self.limit_state
        return replace(
            self, limit_state=replace(g, log=log) if isinstance(g, Function) else g, log=log
        )

    def with_limit_state(self, limit_state: LimitState) -> Problem:
        return replace(self, limit_state=limit_state)

    def on_piece(self, piece: LimitState) -> Problem:
        """The problem of a part of g. It may be undefined where g is not, so that is not logged."""
        return replace(self, limit_state=piece, log=None)

    def with_variables(self, variables: Mapping[str, Distribution]) -> Problem:
        """The same problem with other distributions, or the same ones in another order."""
        factor = cholesky_factor(variables, self.correlation) if self.correlation else None
        return replace(self, variables=variables, cholesky=factor)

    def correlate(self, u: Points) -> Sequence[Array]:
        """z = L u, and any shift."""
        if self.cholesky is None:
            return list(u)
        z = [_combine(row[: i + 1], u) for i, row in enumerate(self.cholesky)]
        return z if self.shift is None else [a + b for a, b in zip(z, self.shift, strict=True)]

    def physical(self, u: Points, known: Mapping[str, Array] = {}) -> dict[str, Array]:
        """``known`` values, such as the time, stand in place of those that u would give."""
        return self._from_normal(dict(zip(self.variables, self.correlate(u), strict=True)), known)

    def _from_normal(self, z: Values, known: Values) -> dict[str, Array]:
        x = dict(known)
        for name in self.parents:
            if name not in known:
                x[name] = self.distribution_at(name, x).from_normal(z[name])
        return {name: x[name] for name in self.variables}

    def distribution_at(self, name: str, x: Values) -> Distribution:
        """A variable's, where those that it depends on have these values."""
        return dependent.given(self.variables[name], x)

    def check_parameters(self) -> None:
        """Those that depend on variables must make a distribution at least at their medians."""
        x: dict[str, Array] = {}
        for name in self.parents if self.has_dependents else ():
            with at(name), np.errstate(all="ignore"):
                at_medians = dependent.given(self.variables[name], x, checked=True)
                x[name] = at_medians.from_normal(floats(0))

    def normal_point(self, x: Mapping[str, Array]) -> Array:
        """The point u of a physical point; a constant's coordinate is zero."""
        with np.errstate(all="ignore"):
            rows = [self.distribution_at(name, x).to_normal(x[name]) for name in self.variables]
        z = np.stack(np.broadcast_arrays(*rows))
        u = np.where(np.isinf(z), 0.0, z)
        if self.cholesky is not None:
            for i, row in enumerate(self.cholesky):
                u[i] = (u[i] - sum(row[j] * u[j] for j in range(i))) / row[i]
        return u

    def is_linear(self) -> bool:
        """True only if g is known to be linear in the variables."""
        return not (self.response or self.has_dependents) and self.limit_state.is_linear()

    def products(self) -> Products | None:
        """The terms of g, if it is known to be a sum of products of the variables."""
        return None if self.response or self.has_dependents else self.limit_state.products()

    def g_at(self, x: Values) -> Array:
        """At a physical point."""
        return self.limit_state.value({**x, **self.response.values(x)} if self.response else x)

    def gradient_at(self, x: Values, scales: Values) -> tuple[Array, Values]:
        """g and dg/dx at a physical point."""
        if self.response is None:
            return self.limit_state.gradient(x, scales)
        g, partials = self.limit_state.gradient({**x, **self.response.values(x)}, scales)
        return g, self.response.through_outputs(x, partials)

    def g(self, u: Array) -> Array:
        g = self.g_at(self.physical(u))
        if self.log:
            self.log.note_undefined(u, g)
        return g

    def gradient(self, u: Array, *, correlated: bool = False) -> tuple[Array, Array]:
        """g and its gradient by u or, if ``correlated``, by z."""
        z = dict(zip(self.variables, self.correlate(u), strict=True))
        x, slopes = dict[str, Array](), dict[str, Array]()
        for name in self.parents:
            x[name], slopes[name] = self.distribution_at(name, x).linearise(z[name])
        g, partials = self.gradient_at(x, slopes)
        if self.log:
            self.log.note_undefined(u, g)
        gradient = np.empty(u.shape)
        for i, name in enumerate(self.variables):
            gradient[i] = partials[name] * slopes[name]
        if self.has_dependents:
            for i, name in enumerate(self.variables):
                gradient[i] += self._through_dependents(name, z, partials)
        if self.cholesky is not None and not correlated:
            for j in range(self.dimension):
                gradient[j] = _combine(self.cholesky[j:, j], gradient[j:])
        return g if g.shape == u.shape[1:] else np.broadcast_to(g, u.shape[1:]).copy(), gradient

    def _through_dependents(self, name: str, z: Values, partials: Values) -> Array:
        """g's slope by a variable's z, as far as that acts through the variables that follow it."""
        if not any(name in parents for parents in self.parents.values()):
            return floats(0)
        steps = _PARENT_STEP, -_PARENT_STEP
        above, below = (self._from_normal({**z, name: z[name] + step}, {}) for step in steps)
        others = (other for other, parents in self.parents.items() if parents and other != name)
        change = sum(partials[other] * (above[other] - below[other]) for other in others)
        return floats(change / (2 * _PARENT_STEP))


def _combine(coefficients: Array, rows: Points) -> Array:
    terms = (c * row for c, row in zip(coefficients, rows, strict=False) if c.ndim or c != 0)
    return floats(sum(terms))


def natural_order(names: Iterable[str]) -> list[str]:
    """Sorted, with x2 before x10."""
    return sorted(names, key=lambda name: (re.sub(r"\d+", lambda m: m[0].zfill(9), name), name))


def problem(
    variables: Mapping[str, Distribution],
    limit_state: str | Expression | Callable[..., Any],
    *,
    constants: Mapping[str, ArrayLike] | None = None,
    correlation: Iterable[tuple[str, str, ArrayLike]] = (),
    given: str | Expression | None = None,
) -> Problem:
    """State a batch of problems. Failure is ``limit_state <= 0``.

    Every array must have one element for each case.

    Parameters
    ----------
    variables
        By name, as ``reliab.variable`` gives them.
    limit_state
        An expression, or a vectorised function whose arguments are named after variables and
        constants.
    constants
        Other named values.
    correlation
        Triples of two names and Pearson's coefficient, in physical space.
    given
        An observed condition, such as ``"R > 12"``, on which the probability is conditional.

    Returns
    -------
    The batch, for ``reliab.analyse``.

    Examples
    --------
    >>> from reliab import analyse, variable
    >>> load = variable("normal", mean=5, std=2)
    >>> beams = problem({"S": load}, "r - S", constants={"r": [11, 13]})
    >>> analyse(beams, "form").beta.round(6)
    array([3., 4.])
    """
    return problem_with_response(None, variables, limit_state, constants or {}, correlation, given)


def problem_with_response(
    response: Response | None,
    variables: Mapping[str, Distribution],
    limit_state: str | Expression | Callable[..., Any],
    constants: Mapping[str, ArrayLike],
    correlation: Iterable[tuple[str, str, ArrayLike]] = (),
    given: str | Expression | None = None,
) -> Problem:
    """Like ``problem``, but the expressions may also read the outputs of a ``response``."""
    if not variables:
        raise InputError("state at least one random variable", key=("variables",))
    ordered = {name: variables[name] for name in natural_order(variables)}
    random = [*ordered, *(response.outputs if response else ())]
    values = {"pi": floats(np.pi)}
    for name, value in constants.items():
        values[name] = np.asarray(value, dtype=object if is_text(value) else float)
    with at("limit_state"):
        if callable(limit_state):
            g: LimitState = _bind_function(limit_state, ordered, values)
        else:
            expression = _known(limit_state, [*random, *values])
            if expression.is_condition:
                raise InputError(
                    f"'{expression}' is a condition. Write a margin that fails at zero or "
                    "below, such as 'R - S'"
                )
            g = Formula.bind(expression, random, values)
    with at("given"):
        condition = None if given is None else _known(given, [*random, *values])
        h = Formula.bind(margin(condition, random), random, values) if condition else None
    with at("correlation"):
        pairs = _pairs(correlation, ordered)
    arrays = [*g.arrays(), *(h.arrays() if h else ()), *pairs.values()]
    size = _common_length(arrays + [a for d in ordered.values() for a in d.arrays()])
    batch = Problem(ordered, g, size, pairs, given=h, response=response)
    with at("variables"):
        batch.check_parameters()
    with at("correlation"):
        return batch.with_variables(ordered) if size else batch


def _known(source: str | Expression, known: list[str]) -> Expression:
    expression = parse(source) if isinstance(source, str) else source
    for name in expression.names:
        if name not in known:
            raise InputError(f"unknown name '{name}'. {suggest(name, known)}")
    return expression


def _bind_function(
    function: Callable[..., Any], variables: Mapping[str, Distribution], values: dict[str, Array]
) -> Function:
    random, fixed = [], {}
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind is argument.VAR_KEYWORD:
            random = list(variables)
        elif name in variables:
            random.append(name)
        elif name in values:
            fixed[name] = values[name]
        elif argument.default is argument.empty:
            hint = suggest(name, [*variables, *values])
            raise InputError(f"nothing is named as the function's argument '{name}'. {hint}")
    return Function(function, tuple(random), fixed)


def _pairs(
    correlation: Iterable[tuple[str, str, ArrayLike]], names: Mapping[str, Distribution]
) -> Pairs:
    pairs: dict[tuple[str, str], Array] = {}
    for a, b, value in correlation:
        for name in (a, b):
            if name not in names:
                raise InputError(f"'{name}' is not a variable. {suggest(name, names)}")
            if parents := dependent.parents_of(names[name]):
                raise InputError(
                    f"'{name}' depends on {parents[0]}, so it cannot have a correlation as well. "
                    "State all its dependence in its parameters"
                )
        if a == b or (a, b) in pairs or (b, a) in pairs:
            raise InputError(f"state the correlation of two different variables once: '{a}', '{b}'")
        rho = pairs[min(a, b), max(a, b)] = floats(value)
        advice = "(use one variable for two that move as one)"
        require(np.abs(rho) < 1, f"a correlation must lie strictly between -1 and 1 {advice}", rho)
    return dict(sorted(pairs.items()))


def _common_length(arrays: Iterable[Array]) -> int:
    shapes = {array.shape for array in arrays} - {()}
    if len(shapes) > 1 or any(len(shape) > 1 for shape in shapes):
        raise InputError(
            f"every array must have one element for each case, but the shapes are {sorted(shapes)}"
        )
    return shapes.pop()[0] if shapes else 1
