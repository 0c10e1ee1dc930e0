"""The values of an analysis's variables at its design points, and the partial factors there."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from reliab.errors import InputError, at
from reliab.probability.arrays import Array, require
from reliab.probability.distributions.dependent import parents_of
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.analyses.trials import Trials
from reliab.stages.columns import meaning
from reliab.tables.dimensions import inferred_column
from reliab.tables.table import Column


def about_design_values(analysis: BoundAnalysis) -> dict[str, Column]:
    """The units and meanings of the columns that hold values of the variables."""
    about: dict[str, Column] = {}
    for name in analysis.entry.variables:
        variable = analysis.variables.by_name[name]
        unit_of_fit = variable.fitted.table.unit("mean") if variable.fitted else ""
        stated_unit = variable.stated.unit or unit_of_fit
        column = Column(stated_unit) if stated_unit else inferred_column(variable.unit)
        about |= {key: column.meaning_as(meaning(key)) for key in (f"x_{name}", f"xk_{name}")}
    return about


def partial_factors(
    analysis: BoundAnalysis, solved: Trials, design_point: Mapping[str, Array]
) -> dict[str, Array]:
    """For all the cases, of which the ``solved`` ones have a design point.

    ``factor_<name>`` is the design value over the characteristic one: phi for a resistance and
    gamma for a load. ``psi_<name>`` is a combined load's design value over the one that it has
    when it leads.
    """
    if not analysis.entry.partial_factors:
        return {}
    columns = {}
    for name in analysis.entry.partial_factors:
        characteristic = np.full(len(analysis.cases), np.nan)
        with at("partial_factors", name), analysis.naming_rows(solved.cases):
            characteristic[solved.cases] = _characteristic_value(analysis, name, solved)
        columns[f"xk_{name}"] = characteristic
        with np.errstate(all="ignore"):
            factor = design_point[name] / characteristic
        columns[f"factor_{name}"] = np.where(characteristic == 0, np.nan, factor)
    leaders = [each.leading for each in analysis.combinations]
    for name in analysis.entry.combined_loads:
        when_leading = design_point[name][leaders.index(name) :: len(leaders)]
        with np.errstate(all="ignore"):
            columns[f"psi_{name}"] = design_point[name] / np.repeat(when_leading, len(leaders))
    return columns


def _characteristic_value(analysis: BoundAnalysis, name: str, trials: Trials) -> Array:
    stated = analysis.entry.partial_factors[name]
    given = analysis.characteristics[name](trials.cases, trials.free)
    if not stated.fractile:
        return given
    require((given > 0) & (given < 1), "a fractile must lie between 0 and 1", given)
    period = analysis.entry.variables[name].maximum_over
    if period and not stated.of:
        analysis.context.warn(
            f"the characteristic value of {name} is a fractile of its maximum over {period}, "
            "whereas codes mean that of one block, such as a year. Say which, as with "
            f"'partial_factors: {{{name}: {{fractile: {stated.fractile}, of: block}}}}'"
        )
    distribution = analysis.variables.leading(name, trials, one_block=stated.of == "block")
    if parents_of(distribution):
        raise InputError(
            f"{name} has no fractile of its own, since its parameters are random. Give 'nominal'; "
            "or, for a predictive load, 'of: block'"
        )
    return distribution.ppf(given)
