"""Whether each state of a jacket is acceptable, and how far it may subside."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from reliab.methods.result import OK
from reliab.probability.arrays import Array, floats
from reliab.stages.columns import labels, result_table
from reliab.subjects.jacket.formulas.pushover import acceptable_states
from reliab.tables.grouping import grouped
from reliab.tables.table import Column, Table


class Verdicts(NamedTuple):
    """Each array has a value for each state."""

    rsr: Array
    unity_check: Array | None
    levels: Mapping[str, float]  # the rsr that each requires

    @property
    def is_overstressed(self) -> Array:
        return np.zeros(len(self.rsr), bool) if self.unity_check is None else self.unity_check > 1

    def meets(self, level: str) -> Array:
        return (self.rsr >= self.levels[level] - 1e-12) & ~self.is_overstressed

    @property
    def columns(self) -> dict[str, Array]:
        unity = {} if self.unity_check is None else {"unity_check": self.unity_check}
        return unity | {f"meets_{level}": self.meets(level) for level in self.levels}

    @property
    def about(self) -> dict[str, Column]:
        also = "" if self.unity_check is None else ", and the unity check at most 1"
        return {
            f"meets_{level}": Column("", f"Whether rsr is at least {required:g}{also}")
            for level, required in self.levels.items()
        }

    def cause(self, state: int, level: str) -> str:
        """Why a state is not acceptable."""
        fails = {
            "rsr": self.rsr[state] < self.levels[level],
            "unity check": self.is_overstressed[state],
        }
        return " and ".join(name for name in fails if fails[name])


class _Limit(NamedTuple):
    state: int  # any of the structure's
    level: str
    largest_acceptable: float
    first_unacceptable: float
    limited_by: str


def limits_table(states: Table, verdicts: Verdicts) -> Table:
    """A row for each structure and level. The last key of ``states`` is the subsidence."""
    *by, subsidence = states.keys
    depth = states.numbers(subsidence)
    limits = [
        _limit(rows[np.argsort(depth[rows])], level, depth, verdicts)
        for rows in grouped(states, by).members()
        for level in verdicts.levels
    ]
    largest = floats([each.largest_acceptable for each in limits])
    results = {
        "level": np.array([each.level for each in limits], object),
        "required_rsr": floats([verdicts.levels[each.level] for each in limits]),
        "largest_acceptable": largest,
        "first_unacceptable": floats([each.first_unacceptable for each in limits]),
        "limited_by": np.array([each.limited_by for each in limits], object),
        "status": np.where(np.isnan(largest), "none_acceptable", OK).astype(object),
    }
    unit = states.unit(subsidence)
    about = {
        "level": Column("", "The exposure level"),
        "required_rsr": Column("", "The least rsr that the level allows"),
        "largest_acceptable": Column(
            unit, "The most subsidence analysed that passes, with all lesser ones"
        ),
        "first_unacceptable": Column(unit, "The least subsidence analysed that fails"),
        "limited_by": Column("", "What fails there"),
    }
    structures = labels(states, by, np.array([each.state for each in limits], int))
    return result_table(structures, results, keys=["level"], about=about)


def _limit(states: Array, level: str, depth: Array, verdicts: Verdicts) -> _Limit:
    """For one structure, whose ``states`` are in order of subsidence."""
    passing = acceptable_states(verdicts.meets(level)[states])
    largest = depth[states[passing - 1]] if passing else np.nan
    if passing == len(states):
        return _Limit(states[0], level, largest, np.nan, "nothing that was analysed")
    failing = states[passing]
    return _Limit(states[0], level, largest, depth[failing], verdicts.cause(failing, level))
