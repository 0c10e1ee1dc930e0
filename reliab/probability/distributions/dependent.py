"""A variable whose distribution depends on the values of others, such as Tz on Hs."""

from __future__ import annotations

import graphlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self

import numpy as np

from reliab.errors import InputError, at
from reliab.probability.arrays import Array, Index, faults_collected, floats
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import Choice, Constant, maximum, truncated
from reliab.probability.distributions.families import variable
from reliab.probability.distributions.predictive import member_of
from reliab.probability.limit_states import LimitState, Values

#: The inputs that are no parameters of a family. The last two pick a predictive's member.
LOWER, UPPER, BLOCKS = "truncate.lower", "truncate.upper", "blocks"
SPREAD, LOCATION = "spread", "location"


def composed(base: str | Distribution, inputs: Values) -> Distribution:
    """A family by its name, or a fitted distribution; then truncated, and then its maximum."""
    values: dict[str, Any] = dict(inputs)
    bounds = {key: values.pop(key) for key in (LOWER, UPPER) if key in values}
    blocks = values.pop(BLOCKS, None)
    if isinstance(base, str):
        found = variable(base, **values)
    else:
        found = member_of(base, **values) if values else base
    if bounds:
        with at("truncate"):
            found = truncated(found, bounds.get(LOWER, -np.inf), bounds.get(UPPER, np.inf))
    with at("maximum_over"), np.errstate(all="ignore"):
        return found if blocks is None else maximum(found, blocks)


@dataclass(frozen=True, eq=False)
class Dependent(Distribution):
    """``base`` is a family's name, or a fitted distribution. ``inputs`` read the ``parents``.

    It has no distribution by itself, only :meth:`given` its parents.
    """

    base: str | Distribution
    inputs: Mapping[str, LimitState]
    parents: tuple[str, ...]

    def checked_at(self, x: Values) -> Distribution:
        """At these values of the parents. Parameters that make no distribution are refused."""
        return composed(self.base, {key: each.value(x) for key, each in self.inputs.items()})

    def given(self, x: Values) -> Distribution:
        """The same, but its values are NaN where the parameters make no distribution."""
        with faults_collected() as faults, np.errstate(all="ignore"):
            found = self.checked_at(x)
        if not faults:
            return found
        is_faulty = np.any(np.broadcast_arrays(*faults), axis=0)
        return Choice(np.asarray(is_faulty, dtype=int), (found, Constant(floats(np.nan))))

    def take(self, index: Index) -> Self:
        base = self.base if isinstance(self.base, str) else self.base.take(index)
        return replace(self, base=base, inputs={k: f.take(index) for k, f in self.inputs.items()})

    def arrays(self) -> Iterator[Array]:
        yield from () if isinstance(self.base, str) else self.base.arrays()
        for formula in self.inputs.values():
            yield from formula.arrays()

    def moments(self) -> tuple[Array, Array]:
        return floats(np.nan), floats(np.nan)

    def _needs_parents(self, x: Array) -> NoReturn:
        raise InputError(
            f"this needs the distribution of a variable alone, but it depends on {self.parents[0]}"
        )

    logcdf = logsf = logpdf = _needs_parents

    def from_normal(self, u: Array) -> Array:
        self._needs_parents(u)


def parents_of(distribution: Distribution) -> tuple[str, ...]:
    if isinstance(distribution, Choice):  # as between a load that leads and one that does not
        return tuple(dict.fromkeys(p for each in distribution.options for p in parents_of(each)))
    return distribution.parents if isinstance(distribution, Dependent) else ()


def given(distribution: Distribution, x: Values, *, checked: bool = False) -> Distribution:
    """Any distribution, at these values of its parents."""
    if isinstance(distribution, Dependent):
        return distribution.checked_at(x) if checked else distribution.given(x)
    if isinstance(distribution, Choice) and parents_of(distribution):
        options = tuple(given(each, x, checked=checked) for each in distribution.options)
        return Choice(distribution.which, options)
    return distribution


def parents_first(parents: Mapping[str, tuple[str, ...]]) -> list[str]:
    """The names, each after its parents, and otherwise in their own order."""
    sorter = graphlib.TopologicalSorter(dict.fromkeys(parents, ()))
    for name, own in parents.items():
        sorter.add(name, *own)
    try:
        return [name for name in sorter.static_order() if name in parents]
    except graphlib.CycleError as error:
        cycle = " depends on ".join(reversed(error.args[1]))
        raise InputError(f"{cycle}. State one of them by itself") from None
