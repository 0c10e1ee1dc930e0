"""An analysis's load combinations, and the partial factors at its design points."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from reliab.calibration.combination import Combination, ferry_borges_castanheta, turkstra
from reliab.errors import InputError, at
from reliab.probability.arrays import Array, require
from reliab.probability.problem import natural_order
from reliab.stages.context import Context
from reliab.stages.scope import Scope
from reliab.study.analyses import Analysis

if TYPE_CHECKING:
    from reliab.stages.model import Model

MAX_LOADS = 8


def pulse_seconds(analysis: Analysis, name: str, context: Context) -> float:
    """How long one value of a variable lasts."""
    stated, scope = analysis.variables[name], Scope(context.constants, None, analysis.constants)
    with at("variables", name):
        if stated.block:
            return scope.seconds(stated.block)
        if stated.fit and (seconds := context.table(stated.fit).facts["block_seconds"]):
            return seconds
        raise InputError("this rule needs the length of each load's pulse. Give 'block'")


def combinations(analysis: Analysis, context: Context) -> list[Combination]:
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
    pulses = {name: pulse_seconds(analysis, name, context) for name in loads}
    return ferry_borges_castanheta(sorted(loads, key=lambda name: -pulses[name]))


def partial_factors(
    model: Model, rows: Array, design_point: Mapping[str, Array], free: Mapping[str, Array] = {}
) -> dict[str, Array]:
    """For all the cases, of which ``rows`` have a design point.

    ``factor_<name>`` is the design value over the characteristic one: phi for a resistance and
    gamma for a load. ``psi_<name>`` is a combined load's design value over the one that it has
    when it leads.
    """
    columns, count = {}, max(len(model.combinations), 1)
    for name, stated in model.analysis.partial_factors.items():
        characteristic = np.full(len(model.cases), np.nan)
        with at("partial_factors", name), model.naming_rows(rows):
            given = model.bounds["partial_factors", name](rows, free)
            if stated.fractile:
                require((given > 0) & (given < 1), "a fractile must lie between 0 and 1", given)
                given = model.leading(name, rows, free).ppf(given)
        characteristic[rows] = given
        with np.errstate(all="ignore"):
            columns[f"xk_{name}"] = characteristic
            columns[f"factor_{name}"] = np.where(
                characteristic == 0, np.nan, design_point[name] / characteristic
            )
    for name in model.analysis.combined_loads if model.analysis.partial_factors else ():
        first = [each.leading for each in model.combinations].index(name)
        with np.errstate(all="ignore"):
            columns[f"psi_{name}"] = design_point[name] / np.repeat(
                design_point[name][first::count], count
            )
    return columns
