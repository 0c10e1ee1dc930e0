"""An expression multiplied out, if it is a sum of products of the variables."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from reliab.probability.expressions.tape import Expression

#: The coefficient of each product, by its variables. The product of none is the fixed part.
Products = Mapping[frozenset[str], Any]
MAX_PRODUCTS = 48
_FIXED = frozenset[str]()


def multiplied_out(
    expression: Expression, variables: Collection[str], values: Mapping[str, Any]
) -> Products | None:
    """``2 * R - E * (G + Q)`` gives 2 for {R}, -1 for {E, G} and -1 for {E, Q}.

    None if a variable meets any other operation, or is multiplied by itself. The parts that hold
    no variable must have been hoisted into ``values``.
    """
    found: list[Products] = []
    for operation, arguments, leaf in expression.steps:
        products: Products | None
        if operation == "number":
            products = {_FIXED: leaf}
        elif operation == "name":
            products = {frozenset([leaf]): 1.0} if leaf in variables else {_FIXED: values[leaf]}
        else:
            products = _combined(operation, [found[a] for a in arguments])
        if products is None or len(products) > MAX_PRODUCTS:
            return None
        found.append(products)
    return found[-1]


def _combined(operation: str, parts: list[Products]) -> Products | None:
    match operation, parts:
        case "negative", [only]:
            return _product(only, {_FIXED: -1.0})
        case "+", [left, right]:
            return _sum(left, right)
        case "-", [left, right]:
            return _sum(left, {names: -value for names, value in right.items()})
        case "*", [left, right]:
            return _product(left, right)
        case "/", [left, right] if set(right) == {_FIXED}:
            return {names: np.divide(value, right[_FIXED]) for names, value in left.items()}
    return None


def _sum(left: Products, right: Products) -> Products:
    return {names: left.get(names, 0.0) + right.get(names, 0.0) for names in {**left, **right}}


def _product(left: Products, right: Products) -> Products | None:
    total: Products = {}
    for first, second in itertools.product(left, right):
        if first & second:
            return None
        total = _sum(total, {first | second: left[first] * right[second]})
    return total
