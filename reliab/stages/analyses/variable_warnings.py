"""Ways of stating a variable that can be computed, but are seldom meant."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from reliab.errors import counted
from reliab.probability.expressions.tape import name_expression
from reliab.stages.analyses.fitted import Fitted
from reliab.stages.analyses.variable_units import CENTRES
from reliab.stages.binding.scope import BoundExpression, Scope
from reliab.stages.context import Context
from reliab.stages.facts import OF_MINIMA, PICKED, POOLED, PREDICTIVE
from reliab.study.variables import Variable
from reliab.tables.grouping import matches
from reliab.tables.table import Table

_OF_MAXIMA = {"gumbel", "gev"}
#: A cov beyond this is more likely a percentage.
MOST_COV = 3.0
#: A plain fit to fewer values than this is warned of.
FEW_VALUES = 30


def warn_of_fit(
    name: str, stated: Variable, fitted: Fitted, scope: Scope, *, per_block: bool
) -> None:
    fits = fitted.table
    _warn_of_another_group(fits, scope)
    _warn_of_few_values(name, stated, fitted, scope)
    if "rate" in fitted.columns and fitted.block_seconds:
        _warn_of_lost_rate(name, stated, scope, per_block)
    if stated.maximum_over and fits.facts.get(OF_MINIMA):
        scope.context.warn(
            f"{name} is the largest of the minima in '{stated.fit}'. For the least, subtract the "
            "values from a constant, fit the maxima of that, and turn it back in the limit state"
        )
    if stated.maximum_over and fits.facts.get("lower_tail"):
        scope.context.warn(
            f"{name} is a maximum, but '{stated.fit}' is fitted to the lower tail alone. "
            "Fit all values, or those over a 'threshold'"
        )


def warn_of_values(
    name: str,
    stated: Variable,
    parameters: Mapping[str, BoundExpression],
    fitted: Fitted | None,
    scope: Scope,
) -> None:
    _warn_of_sign(name, stated, parameters, fitted, scope)
    _warn_of_percentage(name, parameters.get("cov"), scope)
    _warn_of_other_level(name, parameters, scope)
    for key, other in (("std", "cov"), ("cov", "std")):
        given = stated.parameters.get(key)
        if given and (given.only_name or "").casefold() == other:
            scope.context.warn(f"{name} has '{key}: {given}'. Was '{other}: {given}' meant?")


def warn_of_fits_as_cases(fits: Table, read: Collection[str], context: Context) -> None:
    """``read`` are the columns that the variables take from the cases' table."""
    takes_fit = any(name in read and fits.is_result(name) for name in ("mean", "mu_log", "scale"))
    if "distributions" not in fits.facts or not takes_fit or not len(fits):
        return
    is_few = (
        PREDICTIVE not in fits.facts
        and "n" in fits.columns
        and fits.numbers("n").min() < FEW_VALUES
    )
    if is_few or fits.facts.get(PREDICTIVE):
        context.warn(
            f"the variables take the parameters in {fits.label} as exact, so pf can be far too "
            "small. For a fit with 'predictive: true', the key 'fit' allows for few values"
        )


def _warn_of_few_values(name: str, stated: Variable, fitted: Fitted, scope: Scope) -> None:
    count = fitted.fewest_values
    if PREDICTIVE in fitted.table.facts or count is None or count >= FEW_VALUES:
        return
    scope.context.warn(
        f"{name} takes a fit to {counted(count, 'value')} as exact, so pf can be far too small. "
        f"Give '{stated.fit}' 'predictive: true'. Where that is refused, give the analysis "
        "'uncertainty'. 'predictive: false' ends this warning"
    )


def _warn_of_other_level(
    name: str, parameters: Mapping[str, BoundExpression], scope: Scope
) -> None:
    """A fit's return level is one particular fractile of a block."""
    value, fractile, rows = parameters.get("characteristic"), parameters.get("fractile"), scope.rows
    if not value or not fractile or not fractile.is_fixed or "level" not in value.column_names:
        return
    if not (rows.is_result("level") and rows.is_result("blocks")):
        return
    exceeded = 1 / rows.numbers("blocks", missing=True)
    if (np.abs(1 - fractile() - exceeded) > 0.1 * exceeded).any():
        scope.context.warn(
            f"{name} takes a return level as its characteristic value, with another fractile than "
            "the level's own. For one of the fit's blocks that is '1 - 1 / blocks'"
        )


def _warn_of_another_group(fits: Table, scope: Scope) -> None:
    """A fit of one group serves cases without its column, unless a constant names another."""
    stated = replace(scope.quiet, free=())
    for name in fits.facts["by"]:
        if scope.rows.lookup(name) or not scope.knows(name) or scope.is_random(name):
            continue
        meant = Table.of({name: np.ravel(stated.bind(name_expression(name), text=True)())})
        if len(fits) and (matches(meant, fits, [name])[1] < 0).any():
            scope.context.warn(
                f"'{fits.name}' is fitted for {name} {fits.texts(name)[0]} alone, and is used "
                f"though {name} has another value here. Fit that group, or rename the constant"
            )
    for name, value in fits.facts.get(PICKED, {}).items():
        if name not in scope.rows.columns or name in fits.facts["by"]:
            continue
        if (scope.rows.texts(name) != value).any():
            scope.context.warn(
                f"'{fits.name}' is fitted for {name} {value} alone, and is used for cases with "
                f"another. Give the fit 'by: {name}' in place of the 'where', or rename the column"
            )
    for name, kinds in fits.facts.get(POOLED, {}).items():
        if _has_labels(scope.rows, name, set(kinds) - {""}):
            scope.context.warn(
                f"'{fits.name}' pools the rows of every {name}, though each case has its own. Give "
                f"the fit 'by: {name}'; or, if pooling is meant, fit a table without that column"
            )


def _has_labels(cases: Table, name: str, labels: set[str]) -> bool:
    """Whether the column of this name holds some of the labels, or another nothing else."""
    if name in cases.columns:
        return bool(set(cases.texts(name)) & labels)
    if not len(cases) or {label.casefold() for label in labels} & {"yes", "no", "y", "n"}:
        return False
    own = (c for c in cases.columns if not cases.is_numeric(c) and not cases.is_result(c))
    return any(set(cases.texts(column)) <= labels for column in own)


def _warn_of_lost_rate(name: str, stated: Variable, scope: Scope, per_block: bool) -> None:
    """For a variable from a fit over a threshold."""
    if not per_block:
        scope.context.warn(
            f"{name} is a value that exceeds the threshold of '{stated.fit}', however rare "
            "that is. For the largest value in some time, give it 'maximum_over'"
        )
    elif stated.truncate and stated.truncate.lower:
        scope.context.warn(
            f"{name} is cut from below. If that is above the threshold of '{stated.fit}', every "
            "block exceeds the cut, however rare that is. Leave it out, or raise the threshold"
        )


def _warn_of_sign(
    name: str,
    stated: Variable,
    parameters: Mapping[str, BoundExpression],
    fitted: Fitted | None,
    scope: Scope,
) -> None:
    """A load that is signed as negative has its extremes on the other side."""
    centres = {
        key: parameters[key] for key in CENTRES if key in parameters and parameters[key].is_fixed
    }
    negative = [key for key, centre in centres.items() if (centre() < 0).any()]
    families = {str(stated.distribution)}
    if fitted and (families := fitted.families_below_zero()):
        negative = ["mean"]
    remedy = "For a load, give its magnitude, and put the sign in the limit state"
    if negative and stated.maximum_over:
        scope.context.warn(
            f"{name} is a maximum around a negative value, so it is the value nearest to zero. "
            f"{remedy}"
        )
    elif negative and families & _OF_MAXIMA:
        scope.context.warn(
            f"{name} is a distribution of maxima around a negative value, so its long tail points "
            f"towards zero. {remedy}; or, if this is meant, give 'loc' and 'scale'"
        )
    elif "characteristic" in negative:
        scope.context.warn(
            f"{name} has a negative characteristic value, and its fractile counts from below, so "
            f"a high one lies near zero. {remedy}"
        )


def _warn_of_percentage(name: str, cov: BoundExpression | None, scope: Scope) -> None:
    if cov and cov.is_fixed and (cov() > MOST_COV).any():
        scope.context.warn(
            f"{name} has a cov above {MOST_COV:g}, which is {MOST_COV:.0%}. If it is a percentage, "
            "divide it by 100; if it is meant, give 'std' or the family's own parameters"
        )
