"""A calibration's targets, floors and weights, which may depend on the solved constants."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.calibration.objectives import asymmetric, least_squares
from reliab.calibration.portfolio import Aims, Portfolio
from reliab.errors import InputError, at
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import Scope
from reliab.study.calibrations import Calibration

LINDS_ASYMMETRY = 4.35


def with_aims(
    entry: Calibration, portfolio: Portfolio, scope: Scope, constants: list[str]
) -> Portfolio:
    """The portfolio with its aims at the stated constants, and a way to them at any others."""
    with at("target_beta"):
        target = _complete(scope.targets(entry.target_beta), entry.target_beta, scope)
    with at("floor"):
        floor = _complete(scope.targets(entry.floor), entry.floor, scope) if entry.floor else None
    with at("weight"):
        weight = _complete(scope.numbers(entry.weight), entry.weight, scope)
        weightless = (portfolio.total(weight) <= 0)[portfolio.group]
        if (wrong := (weight < 0) | weightless).any():
            problem = "weights cannot be negative, and each group needs one above zero"
            raise scope.mistake(wrong, problem, of_rows=bool(entry.weight.names))
    with at("asymmetry"):
        asymmetry = scope.number(entry.asymmetry) if entry.asymmetry else LINDS_ASYMMETRY
        if asymmetry <= 0:
            raise InputError("give a number above zero")
    penalty = asymmetric(asymmetry) if entry.objective == "asymmetric" else least_squares
    stated = replace(portfolio, target=target, weight=weight, floor=floor, penalty=penalty)

    freed = replace(scope, free=constants)
    keys = {"target": entry.target_beta, "weight": entry.weight, "floor": entry.floor}
    moving = {
        key: freed.bind(value) for key, value in keys.items() if value and freed.free_in(value)
    }

    def aims_of(cases: Array, values: Array) -> Aims:
        free = dict(zip(constants, values, strict=True))
        found = {key: floats(bound(cases, free)) for key, bound in moving.items()}
        weights = found.get("weight", weight[cases])
        return Aims(
            found.get("target", target[cases]),
            np.where(weights >= 0, weights, np.nan),
            None if floor is None else found.get("floor", floor[cases]),
        )

    kinked = stated.kinked or any(bound.is_kinked for bound in moving.values())
    return replace(stated, aims_of=aims_of, kinked=kinked) if moving else stated


def _complete(values: Array, expression: Expression, scope: Scope) -> Array:
    if (rows := np.flatnonzero(np.isnan(values))).size:
        raise scope.rows.mistake(
            rows, f"'{expression}' has no value. Leave the case out, or fill it in"
        )
    return values
