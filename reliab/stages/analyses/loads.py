"""An analysis's load combinations, and the partial factors at its design points."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from reliab.calibration.combination import Combination, ferry_borges_castanheta, turkstra
from reliab.errors import InputError, at
from reliab.probability.arrays import Array, require
from reliab.probability.expressions.tape import Expression
from reliab.probability.problem import natural_order
from reliab.stages.columns import meaning
from reliab.stages.context import Context
from reliab.study.analyses import Analysis
from reliab.tables.dimensions import inferred_column
from reliab.tables.table import Column

if TYPE_CHECKING:
    from reliab.stages.analyses.bound import Model

MAX_LOADS = 8
#: pulse(amount, unit) is the amount's usual value in the cases.
Pulse = Callable[[Expression, str], float]


def _pulse_seconds(analysis: Analysis, name: str, pulse: Pulse, context: Context) -> float:
    """How long one value of a variable lasts."""
    stated = analysis.variables[name]
    with at("variables", name):
        if stated.block:
            with at("block"):
                return (
                    pulse(stated.block.amount, stated.block.wanted_unit) * stated.block.unit_seconds
                )
        if stated.fit and (seconds := context.table(stated.fit).facts["block_seconds"]):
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


def design_point_columns(model: Model) -> dict[str, Column]:
    """The units and meanings of the columns that hold values of the variables."""
    about: dict[str, Column] = {}
    for name, variable in model.variables.items():
        stated = model.analysis.variables[name].unit
        fitted = model.fitted[name].table.unit("mean") if name in model.fitted else ""
        column = Column(stated or fitted) if stated or fitted else inferred_column(variable.unit)
        about |= {key: column.meaning_as(meaning(key)) for key in (f"x_{name}", f"xk_{name}")}
    return about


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
                given = model.leading(name, rows, free, one_block=stated.of == "block").ppf(given)
        characteristic[rows] = given
        if (
            stated.fractile
            and not stated.of
            and (period := model.analysis.variables[name].maximum_over)
        ):
            model.context.warn(
                f"the characteristic value of {name} is a fractile of its maximum over {period}, "
                "whereas codes mean that of one block, such as a year. Say which, as with "
                f"'partial_factors: {{{name}: {{fractile: {stated.fractile}, of: block}}}}'"
            )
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
