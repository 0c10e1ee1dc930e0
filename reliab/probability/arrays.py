"""Conventions for arrays over the case axis.

A quantity that is the same in every case is 0-d; one that varies has the case axis last.
Sums over variables run in a fixed order, so a case's result never depends on its batch.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliab.errors import InputError

Array = NDArray[Any]
Index = Array | slice | int
_FAULTS: ContextVar[list[Array] | None] = ContextVar("faults", default=None)


def as_frame(columns: Mapping[str, Any]) -> Any:
    """A pandas DataFrame, for a user who asks for one.

    No result rests on pandas, so it is loaded by name, and its version stays out of the recipes.
    """
    return importlib.import_module("pandas").DataFrame(dict(columns))


def floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


def pick(values: Array, index: Index) -> Array:
    """The given cases of a quantity that may be the same in all."""
    return values if values.ndim == 0 else np.asarray(values[index])


def chunks(size: int, step: int) -> Iterator[slice]:
    step = max(step, 1)
    return (slice(start, min(start + step, size)) for start in range(0, size, step))


def dot(a: Array, b: Array) -> Array:
    """The inner product over the first axis, which holds the variables."""
    total: Array = a[0] * b[0]
    for i in range(1, len(a)):
        total += a[i] * b[i]
    return total


def length(a: Array) -> Array:
    return floats(np.sqrt(dot(a, a)))


def require(holds: ArrayLike, message: str, value: ArrayLike | None = None) -> None:
    """Refuse the cases in which a condition fails, quoting the first one's value."""
    bad = ~np.asarray(holds, dtype=bool)
    if not bad.any():
        return
    if (faults := _FAULTS.get()) is not None:
        faults.append(bad)
        return
    if value is not None:
        message += f", but it is {np.broadcast_to(floats(value), bad.shape)[bad][0]:.6g}"
    raise InputError(message, cases=bad if bad.ndim else None)


@contextmanager
def faults_collected() -> Iterator[list[Array]]:
    """Within this, ``require`` refuses nothing, but lists where each of its conditions fails."""
    faults: list[Array] = []
    with _FAULTS.set(faults):
        yield faults


def best_of_each(group: Array, value: Array) -> Array:
    """The index of the first greatest value in each run of equal groups."""
    if not len(group):
        return np.zeros(0, np.intp)
    new = np.append(True, group[1:] != group[:-1])
    starts = np.flatnonzero(new)
    tops = np.flatnonzero(value == np.maximum.reduceat(value, starts)[np.cumsum(new) - 1])
    return tops[np.searchsorted(tops, starts)]
