"""A limit state that is a Python function, of which nothing is known but its values.

It may be rounded, so its differences are sized to its noise. It may raise at some points, which
then have no value, as if it had given NaN.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliab.errors import InputError, listed
from reliab.probability.arrays import Array, Index, chunks, floats, pick
from reliab.probability.limit_states import LimitState, Values
from reliab.probability.logbook import Logbook

#: The least and the greatest step of a central difference, in standard deviations.
FINEST_STEP, COARSEST_STEP = 1e-4, 0.25
#: A call that raises is made again in this many parts, to find the points at fault.
_PARTS = 16
_CONTRACT = "It is called with numpy arrays and must return one number for each element"


def difference_step(noise: Array) -> Array:
    """The step h that balances a central difference's errors, noise / h and h^2 g''' / 6."""
    return floats(np.clip(2 * np.cbrt(noise), FINEST_STEP, COARSEST_STEP))


def variables_taken(function: Callable[..., Any], variables: Iterable[str]) -> list[str]:
    arguments = inspect.signature(function).parameters
    takes_all = any(each.kind is each.VAR_KEYWORD for each in arguments.values())
    return [name for name in variables if takes_all or name in arguments]


def point_in_words(x: Mapping[str, Any]) -> str:
    """``R = 0.5, S = 12``."""
    values = {name: np.asarray(value).item() for name, value in x.items()}
    words = (f"{k} = {v!r}" if isinstance(v, str) else f"{k} = {v:.6g}" for k, v in values.items())
    return listed(words, most=100)


@dataclass(frozen=True, eq=False)
class Function(LimitState):
    """A vectorised Python function, differentiated by central differences.

    It is called with one-dimensional arrays of equal length, as keyword arguments, and never at
    a point that is itself NaN.
    """

    function: Callable[..., Any]
    variables: tuple[str, ...]
    fixed: Values
    measured_noise: Array | None = None
    log: Logbook | None = None

    @property
    def name(self) -> str:
        return getattr(self.function, "__name__", "function")

    def value(self, x: Values) -> Array:
        given = self._arguments(x)
        case = np.asarray(self.log.case if self.log else 0)
        shape = np.broadcast_shapes(case.shape, *(np.shape(value) for value in given.values()))
        real = np.ones(shape, bool)
        for name in self.variables:
            real &= ~np.isnan(x[name])
        g = np.full(shape, np.nan)
        if real.any():
            flat = {name: np.broadcast_to(value, shape)[real] for name, value in given.items()}
            g[real] = self._sift(flat, np.broadcast_to(case, shape)[real])[0]
        return g

    def _arguments(self, x: Values) -> Values:
        return {**{name: x[name] for name in self.variables}, **self.fixed}

    def _call(self, points: Values, cases: Array) -> Array | Exception:
        """The function's values, or what it raised."""
        try:
            # It gets copies, since it may change its arguments and then be called again.
            outcome: Array | Exception = floats(
                self.function(**{name: values.copy() for name, values in points.items()})
            )
        except Exception as error:
            outcome = error
        if self.log:
            self.log.note_call(cases, answered=not isinstance(outcome, Exception))
        if not isinstance(outcome, Exception) and outcome.shape != cases.shape:
            raise InputError(
                f"the limit state '{self.name}' returned shape {outcome.shape} for arrays of "
                f"shape {cases.shape}. It must return one number for each element"
            )
        return outcome

    def _sift(self, points: Values, cases: Array) -> tuple[Array, bool]:
        """g, with NaN at each point at which the function raises, and whether there is one."""
        outcome = self._call(points, cases)
        if not isinstance(outcome, Exception):
            return outcome, False
        if len(cases) == 1:
            if self.log:
                self.log.note_error(int(cases[0]), self._refusal(outcome, points))
            return np.full(1, np.nan), True
        g, explained = np.empty(len(cases)), False
        for part in chunks(len(cases), -(-len(cases) // _PARTS)):
            some = {name: values[part] for name, values in points.items()}
            g[part], raised = self._sift(some, cases[part])
            explained |= raised
        if not explained:  # no point is at fault, so the function cannot take arrays
            raise self._refusal(outcome, {})
        return g, True

    def _refusal(self, error: Exception, point: Values) -> InputError:
        place = f" at {point_in_words(point)}" if point else ""
        refusal = InputError(
            f"the limit state '{self.name}' raised {_in_words(error)}{place}. {_CONTRACT}"
        )
        refusal.__cause__ = error
        return refusal

    def error_at(self, x: Values) -> str:
        point = {name: np.reshape(value, 1) for name, value in self._arguments(x).items()}
        outcome = self._call(point, np.reshape(self.log.case if self.log else 0, 1))
        return _in_words(outcome) if isinstance(outcome, Exception) else ""

    def gradient(self, x: Values, scales: Values) -> tuple[Array, Values]:
        g, step = self.value(x), difference_step(self.noise())
        partials: dict[str, Array] = dict.fromkeys(x, floats(0))
        for name in self.variables:
            above, g_above = self._beside(x, g, name, step * scales[name])
            below, g_below = self._beside(x, g, name, -step * scales[name])
            slope = (g_above - g_below) / (above - below)
            partials[name] = np.where(x[name] + step * scales[name] > x[name], slope, 0.0)
        return g, partials

    def _beside(self, x: Values, g: Array, name: str, shift: Array) -> tuple[Array, Array]:
        """A shifted variable and g there; unshifted if g has none, for a one-sided difference."""
        moved = x[name] + shift
        g_moved = self.value({**x, name: moved})
        undefined = np.isnan(g_moved)
        return np.where(undefined, x[name], moved), np.where(undefined, g, g_moved)

    def noise(self) -> Array:
        return floats(0) if self.measured_noise is None else self.measured_noise

    def take(self, index: Index) -> Function:
        noise = self.measured_noise
        return replace(
            self,
            fixed={name: pick(value, index) for name, value in self.fixed.items()},
            measured_noise=None if noise is None else pick(noise, index),
            log=self.log and self.log.take(index),
        )

    def arrays(self) -> Iterator[Array]:
        return iter(self.fixed.values())


def _in_words(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
