"""The unit of a random variable: as it is stated, or from its fit or its parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from reliab.probability.expressions.parser import parse
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.names import relabelled
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO
from reliab.study.variables import Variable
from reliab.tables.dimensions import PURE, Trust, Unit
from reliab.tables.units import is_known

CENTRES = ("mean", "nominal", "characteristic")
_IN_ITS_UNIT = (*CENTRES, "std", "loc", "scale", "lower", "upper", "mode")
_RATIOS = ("cov", "fractile", "bias", "sigma_log", "shape")
_WITHOUT_UNIT = ("cov", "fractile", "sigma_log", "shape", "mu_log", "dof")


def parameter_unit(key: str, variables_unit: str) -> str:
    """What a parameter is read in. A variable has a unit of its own only if a model fixes one."""
    if key in _RATIOS:
        return RATIO
    return variables_unit if key.removeprefix("truncate.") in _IN_ITS_UNIT else ""


def unit_of(
    name: str,
    stated: Variable,
    parameters: Mapping[str, Expression],
    fit: Unit | None,
    scope: Scope,
) -> Unit | None:
    """Warns where the variable's parts disagree."""
    parts = {f"the fit '{stated.fit}'": fit} if fit else {}
    for key, expression in sorted(parameters.items()):
        in_its_unit = key.removeprefix("truncate.") in _IN_ITS_UNIT
        if in_its_unit and (unit := _unit_of_parameter(expression, stated.unit, scope)):
            parts[f"the {key} '{expression}'"] = _biased(unit, stated) if key == "nominal" else unit
        if key in _WITHOUT_UNIT:
            _warn_if_it_has_a_unit(name, key, expression, scope)
    if mu_log := parameters.get("mu_log"):
        median = parse("exp(mu_log)").substitute({"mu_log": mu_log})
        if unit := scope.resolve(replace(median, source=mu_log.source)).unit:
            parts[f"the mu_log '{mu_log}'"] = unit
    if stated.unit:
        for part, unit in parts.items():
            if unit.surely_differs(Unit(stated.unit)):
                scope.context.warn(relabelled(f"for {name}, {part}", unit.text, stated.unit))
        return Unit(stated.unit)
    if not parts:
        return None
    first, best = max(parts.items(), key=lambda item: item[1].trust)
    if best.text == "%" and (best.trust == Trust.LOOSE or _has_plain_centre(parameters, scope)):
        scope.context.warn(
            f"for {name}, {first} is in %, and is not converted. Divide it by 100, or give the "
            "variable 'unit: \"%\"' if it is in % throughout"
        )
    for part, unit in parts.items():
        if best.differs(unit):
            scope.context.warn(
                f"for {name}, {first} is in {best.text} and {part} in {unit.text}, and nothing is "
                f"converted. Give the input 'convert: {{COLUMN: {best.text}}}'; or, if you have "
                f"converted by hand, give the variable 'unit: {best.text}'"
            )
    return best


def _warn_if_it_has_a_unit(name: str, key: str, expression: Expression, scope: Scope) -> None:
    meaning = scope.resolve(expression)
    unit = meaning.unit
    if unit and meaning.stated and is_known(unit.text) and unit.ratio(PURE) is None:
        scope.context.warn(
            f"for {name}, the {key} is a plain number, but '{expression}' is in {unit.text}. A "
            "value in the variable's unit belongs under 'mean' or 'std'"
        )


def _has_plain_centre(parameters: Mapping[str, Expression], scope: Scope) -> bool:
    centres = (parameters[key] for key in CENTRES if key in parameters)
    return any(scope.resolve(centre).unit is None for centre in centres)


def _unit_of_parameter(expression: Expression, stated: str | None, scope: Scope) -> Unit | None:
    meaning = scope.resolve(expression)
    contradicting = scope.contradicting(meaning, stated) if stated else None
    return contradicting or meaning.unit


def _biased(unit: Unit, stated: Variable) -> Unit:
    """A bias is no conversion, unless it is written as one."""
    bias = stated.parameters["bias"]
    return unit if bias.names else unit.scaled(float(bias.evaluate({})))
