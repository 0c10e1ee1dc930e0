"""Numbers such as -999 that a logger has written for no value, noticed where they are used.

Tables are read all over the stages, and few readers have a context to warn in. So whoever runs a
stage listens, through ``codes_noticed``, to every column that is read as numbers.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from reliab.probability.arrays import Array

_NINES = [
    float("9" * digits + decimals) for digits in range(2, 9) for decimals in ("", ".9", ".99")
]
_OF_LOGGERS = [*_NINES, 6999.0, 7999.0]
CODES = frozenset({*_OF_LOGGERS, *(-code for code in _OF_LOGGERS), -32768.0, 32767.0, 1e20, 1e30})
#: A code lies beyond the other values by this share of their range; by less, if it is repeated.
_APART, _APART_IF_REPEATED = 0.5, 0.15
_OFTEN = 3


class _Listener(NamedTuple):
    warnings: list[str]
    meant: Collection[str | float]


_LISTENER: ContextVar[_Listener | None] = ContextVar("listener", default=None)


@contextmanager
def codes_noticed(meant: Collection[str | float]) -> Iterator[list[str]]:
    """The warnings so far. ``meant`` holds the columns, and the numbers, that need none."""
    listener = _Listener([], meant)
    token = _LISTENER.set(listener)
    try:
        yield listener.warnings
    finally:
        _LISTENER.reset(token)


def look_for_codes(name: str, values: Array) -> None:
    listener = _LISTENER.get()
    if listener is None or name in listener.meant:
        return
    for code in likely_codes(values):
        warning = (
            f"column '{name}' holds {code:.10g}, which may be a code for a missing value, and is "
            f"used as a number. List it in its input, as in 'missing: {{{name}: [{code:.10g}]}}'; "
            f"or, if the value is true, 'missing: {{{name}: []}}'"
        )
        if abs(code) not in listener.meant and warning not in listener.warnings:
            listener.warnings.append(warning)


def likely_codes(values: Array) -> list[float]:
    """
    >>> likely_codes(np.array([3.0, -999, 5])), likely_codes(np.array([-950.0, -999, -700]))
    ([-999.0], [])
    """
    if not len(values) or not CODES & {np.fmin.reduce(values), np.fmax.reduce(values)}:
        return []
    is_code = np.isin(values, list(CODES))
    codes, counts = np.unique(values[is_code], return_counts=True)
    others = values[~is_code & ~np.isnan(values)]
    if not others.size:  # as from an instrument that is not fitted
        return [float(code) for code in codes[(codes < 0) | (counts > 2 * _OFTEN)]]
    lowest, highest = others.min(), others.max()
    spread = highest - lowest if len(others) > 2 else max(abs(lowest), abs(highest))
    gap = np.maximum(lowest - codes, codes - highest)
    is_apart = gap > spread * np.where(counts >= _OFTEN, _APART_IF_REPEATED, _APART)
    return [float(code) for code in codes[is_apart | ((codes < 0) & (lowest >= 0))]]
