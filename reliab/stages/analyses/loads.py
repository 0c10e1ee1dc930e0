"""An analysis's load combinations."""

from __future__ import annotations

from collections.abc import Callable

from reliab.calibration.combination import Combination, ferry_borges_castanheta, turkstra
from reliab.errors import InputError, at
from reliab.probability.expressions.tape import Expression
from reliab.probability.problem import natural_order
from reliab.stages.context import Context
from reliab.stages.facts import BLOCK_SECONDS, OF_STORMS
from reliab.study.analyses import Analysis

MAX_LOADS = 8
#: The columns that tell the load combinations of one case apart.
OF_COMBINATIONS = frozenset({"leading", "combination"})
#: pulse(amount, unit) is the amount's usual value in the cases.
Pulse = Callable[[Expression, str], float]


def _pulse_seconds(analysis: Analysis, name: str, pulse: Pulse, context: Context) -> float:
    """How long one value of a variable lasts."""
    stated = analysis.variables[name]
    with at("variables", name):
        if stated.block:
            with at("block"):
                amount = pulse(stated.block.amount, stated.block.wanted_unit)
                return amount * stated.block.unit_seconds
        if stated.fit and context.table(stated.fit).facts.get(OF_STORMS):
            context.warn(
                f"each storm of {name} is taken to last one time step of its record, so it meets "
                "the other loads too seldom. Fit 'block_maxima' with a block as long as a storm"
            )
        if stated.fit and (seconds := context.table(stated.fit).facts[BLOCK_SECONDS]):
            return float(seconds)
        raise InputError("this rule needs the length of each load's pulse. Give 'block'")


def combinations(analysis: Analysis, pulse: Pulse, context: Context) -> list[Combination]:
    """Empty if the analysis combines no loads."""
    if not analysis.combination:
        return []
    loads = natural_order(analysis.combined_loads)
    if len(loads) > MAX_LOADS:
        raise InputError(
            f"more loads than the limit of {MAX_LOADS} are combined", key=("combination",)
        )
    if analysis.combination == "turkstra":
        return turkstra(loads)
    pulses = {name: _pulse_seconds(analysis, name, pulse, context) for name in loads}
    return ferry_borges_castanheta(sorted(loads, key=lambda name: -pulses[name]))
