"""The operators and functions, each with its partial derivatives.

Conditions are 1.0 or 0.0, and NaN when they rest on an undefined value, so that an undefined
value can never pass for a safe one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy import special

from reliab.probability.expressions.calendar import part_of_times
from reliab.probability.tails import gumbel_from_normal, normal_from_gumbel, normal_logpdf

#: partial(i, result, arguments) is the derivative of the result by argument i.
Partial = Callable[[int, Any, Sequence[Any]], Any]
#: Numbers that differ by less than this share compare as equal.
ROUNDING = 1e-13


@dataclass(frozen=True)
class Operation:
    value: Callable[..., Any]
    partial: Partial | None  # None where the result is piecewise constant
    arguments: int | None = 1  # None for any number
    optional: int = 0  # so many more may be given


def _power(base: Any, exponent: Any) -> Any:
    """numpy rounds three exponents differently when they are scalars; do so for arrays too."""
    result = np.power(base, exponent)
    if np.ndim(exponent):
        for special_case in (2.0, 0.5, -1.0):
            if (match := exponent == special_case).any():
                result = np.where(match, np.power(base, special_case), result)
    return result


def _power_partial(i: int, y: Any, x: Sequence[Any]) -> Any:
    if i == 0:
        return np.where(x[1] == 0, 0.0, x[1] * _power(x[0], x[1] - 1))
    return special.xlogy(y, x[0])


def _beta_over(beta: Any, periods: Any) -> Any:
    """Beta over so many independent periods: Phi(result) = Phi(beta)^periods."""
    return normal_from_gumbel(gumbel_from_normal(np.asarray(beta))[0] - np.log(periods))


def _beta_over_partial(i: int, y: Any, x: Sequence[Any]) -> Any:
    stretch = special.log_ndtr(y) - normal_logpdf(y)
    if i == 0:
        return x[1] * np.exp(stretch + normal_logpdf(x[0]) - special.log_ndtr(x[0]))
    return np.exp(stretch) * special.log_ndtr(x[0])


def _extreme_partial(i: int, y: Any, x: Sequence[Any]) -> Any:
    """In a tie the first of the equal arguments carries the derivative."""
    chosen = x[i] == y
    for earlier in x[:i]:
        chosen = chosen & (earlier != y)
    return chosen * 1.0


def _undefined(value: Any) -> Any:
    return value != value


def _tied(a: Any, b: Any) -> Any:
    """``a``, but ``b`` where only rounding parts them, as it does 1 - 0.9 and 0.1."""
    if np.asarray(a).dtype.kind != "f":
        return a
    near = np.abs(a - b) < ROUNDING * np.abs(b)
    if not near.any():
        return a
    both_whole = (a == np.rint(a)) & (b == np.rint(b))  # long identifiers stay apart
    return np.where(near & ~both_whole, b, a)


def _comparison(compare: Callable[[Any, Any], Any]) -> Operation:
    def value(a: Any, b: Any) -> Any:
        return np.where(_undefined(a) | _undefined(b), np.nan, compare(_tied(a, b), b))

    return Operation(value, None, 2)


def _both(a: Any, b: Any) -> Any:
    return np.where((a == 0) | (b == 0), 0.0, np.where(np.isnan(a) | np.isnan(b), np.nan, 1.0))


def _negation(a: Any) -> Any:
    return np.where(np.isnan(a), np.nan, a == 0)


def _where(condition: Any, a: Any, b: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, a, b))


def _where_partial(i: int, y: Any, x: Sequence[Any]) -> Any:
    return 0.0 if i == 0 else ((x[0] != 0) == (i == 1)) * 1.0


def _floor(x: Any) -> Any:
    """Where only rounding keeps a value from a whole number, as in 0.3 / 0.1, it is that."""
    whole = np.rint(x)
    return np.where(np.abs(x - whole) < ROUNDING * np.abs(whole), whole, np.floor(x))


def _round(x: Any, decimals: Any = 0.0) -> Any:
    """Halves go away from zero, as in a spreadsheet."""
    scale = 10.0 ** np.rint(decimals)
    return np.sign(x) * _floor(np.abs(x) * scale + 0.5) / scale + 0.0


def _mod(a: Any, b: Any) -> Any:
    """It has the sign of the divisor, so that mod(-10, 360) is 350."""
    times = _floor(a / b)
    return np.where(np.abs(a - b * times) < ROUNDING * np.abs(a), 0.0, a - b * times)


def _atan2_partial(i: int, y: Any, x: Sequence[Any]) -> Any:
    return (-x[0] if i else x[1]) / (x[0] * x[0] + x[1] * x[1])


#: These take a time, which an expression holds as text.
OF_TIMES: dict[str, Operation] = {
    part: Operation(partial(part_of_times, part), None) for part in ("year", "month", "hour")
}
FUNCTIONS: dict[str, Operation] = {
    "abs": Operation(np.abs, lambda i, y, x: np.where(x[0] < 0, -1.0, 1.0)),
    "sqrt": Operation(np.sqrt, lambda i, y, x: 0.5 / y),
    "exp": Operation(np.exp, lambda i, y, x: y),
    "log": Operation(np.log, lambda i, y, x: 1 / x[0]),
    "log10": Operation(np.log10, lambda i, y, x: 1 / (x[0] * np.log(10))),
    "sin": Operation(np.sin, lambda i, y, x: np.cos(x[0])),
    "cos": Operation(np.cos, lambda i, y, x: -np.sin(x[0])),
    "tan": Operation(np.tan, lambda i, y, x: 1 + y * y),
    "atan": Operation(np.arctan, lambda i, y, x: 1 / (1 + x[0] * x[0])),
    "asin": Operation(np.arcsin, lambda i, y, x: 1 / np.cos(y)),
    "acos": Operation(np.arccos, lambda i, y, x: -1 / np.sin(y)),
    "atan2": Operation(np.arctan2, _atan2_partial, 2),
    "tanh": Operation(np.tanh, lambda i, y, x: np.cosh(x[0]) ** -2.0),
    "floor": Operation(_floor, None),
    "ceil": Operation(lambda x: 0.0 - _floor(-x), None),
    "round": Operation(_round, None, optional=1),
    "mod": Operation(_mod, lambda i, y, x: -_floor(x[0] / x[1]) if i else 1.0, 2),
    "gamma": Operation(special.gamma, lambda i, y, x: y * special.digamma(x[0])),
    "Phi": Operation(special.ndtr, lambda i, y, x: np.exp(-x[0] * x[0] / 2) / np.sqrt(2 * np.pi)),
    "Phi_inv": Operation(special.ndtri, lambda i, y, x: np.exp(y * y / 2) * np.sqrt(2 * np.pi)),
    "beta_over": Operation(_beta_over, _beta_over_partial, 2),
    "min": Operation(lambda *x: reduce(np.minimum, x), _extreme_partial, None),
    "max": Operation(lambda *x: reduce(np.maximum, x), _extreme_partial, None),
    "where": Operation(_where, _where_partial, 3),
    **OF_TIMES,
}
COMPARISONS: dict[str, Operation] = {
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "==": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
}
LOGIC: dict[str, Operation] = {
    "and": Operation(_both, None, 2),
    "or": Operation(lambda a, b: _negation(_both(_negation(a), _negation(b))), None, 2),
    "not": Operation(_negation, None),
}
OPERATIONS: dict[str, Operation] = {
    "+": Operation(np.add, lambda i, y, x: 1.0, 2),
    "-": Operation(np.subtract, lambda i, y, x: -1.0 if i else 1.0, 2),
    "*": Operation(np.multiply, lambda i, y, x: x[1 - i], 2),
    "/": Operation(np.divide, lambda i, y, x: -y / x[1] if i else 1 / x[1], 2),
    "**": Operation(_power, _power_partial, 2),
    "negative": Operation(np.negative, lambda i, y, x: -1.0),
    "logaddexp": Operation(np.logaddexp, lambda i, y, x: np.nan_to_num(np.exp(x[i] - y)), 2),
    **FUNCTIONS,
    **COMPARISONS,
    **LOGIC,
}
#: Operations that pass on one of their arguments, and so put a kink or a step in a surface.
SELECTIONS = frozenset({"min", "max", "where", "abs"})
#: Operations that jump again and again, which no slope shows.
STEPPED = frozenset({"floor", "ceil", "round", "mod"})
