"""What sets a standing structure apart: its years of service, and what was measured on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from reliab.probability.arrays import Array, Index, pick
from reliab.probability.limit_states import Formula


@dataclass(frozen=True, eq=False)
class Lifetime:
    """Failure after ``survived`` and by ``years``; or, if ``is_annual``, in the worst such year.

    ``time`` is one of the problem's variables, whose value is never drawn. Those in ``blocks`` are
    drawn anew every so many years, and all others once.
    """

    time: str
    years: Array
    survived: Array
    blocks: Mapping[str, Array]
    is_annual: bool = False

    def take(self, index: Index) -> Lifetime:
        blocks = {name: pick(length, index) for name, length in self.blocks.items()}
        years, survived = pick(self.years, index), pick(self.survived, index)
        return replace(self, years=years, survived=survived, blocks=blocks)


@dataclass(frozen=True, eq=False)
class Readings:
    """Each is the quantity ``of`` plus an independent normal error.

    The readings of all the cases stand in one list, over which ``of``, ``value`` and ``std`` run.
    A case has ``count`` of them, from its ``first``.
    """

    of: Formula
    value: Array
    std: Array
    first: Array
    count: Array

    def take(self, index: Index) -> Readings:
        return replace(self, first=pick(self.first, index), count=pick(self.count, index))


@dataclass(frozen=True, eq=False)
class History:
    lifetime: Lifetime | None = None
    readings: tuple[Readings, ...] = ()

    def take(self, index: Index) -> History:
        lifetime = self.lifetime and self.lifetime.take(index)
        return History(lifetime, tuple(each.take(index) for each in self.readings))
