"""The keys that say more of a fit's rows than their values, and the parameters that it holds."""

from __future__ import annotations

import numpy as np

from reliab.errors import InputError, at
from reliab.fitting.fixed import check_fixed_value
from reliab.fitting.rows import ends_of_rows, whole_counts
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.names import Meaning
from reliab.stages.binding.quantities import quantity, rows_of
from reliab.stages.binding.scope import Scope, ScopeWithGaps
from reliab.stages.binding.wanted_units import RATIO, compare_units
from reliab.stages.fits.storms import holds_storms
from reliab.study.fits import FitEntry

#: The parameters and moments that have the unit of the values.
IN_DATA_UNITS = ("mean", "std", "loc", "scale", "lower", "upper")


def counts_of(entry: FitEntry, rows: Scope) -> Array:
    """How many observations each row stands for."""
    if not entry.weight:
        return np.ones(len(rows.rows), int)
    with at("weight"), rows_of(rows.rows):
        if holds_storms(rows.rows):
            raise InputError("each row of this table is one storm. Remove this key")
        return whole_counts(quantity(rows, entry.weight))


def ends_of(entry: FitEntry, rows: Scope, values: Array, fitted: Meaning) -> tuple[Array, Array]:
    """Those between which each row lies. ``fitted`` is what its ``values`` are."""

    def flags(key: str) -> Array:
        with at(key):
            condition = getattr(entry, key)
            return rows.holds(condition) if condition else np.zeros(len(values), bool)

    is_above, is_below = flags("censored"), flags("left_censored")
    tops = values
    with at("censored_up_to" if entry.censored_up_to else "left_censored"), rows_of(rows.rows):
        if entry.censored_up_to:
            with_gaps = ScopeWithGaps(rows.context, rows.rows)
            top = with_gaps.column_or_formula(entry.censored_up_to)
            tops = _in_unit_of(fitted, top, with_gaps, "upper end", missing=True)
        return ends_of_rows(values, tops, is_above, is_below)


def fixed_of(entry: FitEntry, groups: Scope, fitted: Meaning) -> dict[str, Array]:
    """Each fixed parameter, by group."""
    fixed = {}
    for name, expression in sorted((entry.fixed or {}).items()):
        with at("fixed", name):
            if name in IN_DATA_UNITS:
                fixed[name] = _in_unit_of(fitted, expression, groups, name)
            else:
                fixed[name] = quantity(groups, expression, RATIO)
            try:
                for distribution in entry.distributions:
                    check_fixed_value(distribution, name, fixed[name])
            except InputError as error:
                of_rows = bool(groups.columns_in(expression))
                wrong = np.asarray(error.cases)
                raise groups.mistake(wrong, error.message, of_rows=of_rows) from None
    return fixed


def _in_unit_of(
    fitted: Meaning, expression: Expression, scope: Scope, role: str, *, missing: bool = False
) -> Array:
    """Converted if the fitted values state their unit, and otherwise only compared with theirs."""
    if fitted.stated and fitted.unit:
        return quantity(scope, expression, fitted.unit.text, missing=missing)
    compare_units(fitted, scope.resolve(expression), role, scope.context)
    return quantity(scope, expression, "", missing=missing)
