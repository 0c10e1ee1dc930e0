"""Following units through an expression, to find where different ones meet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab.probability.expressions.operations import COMPARISONS, LOGIC, OPERATIONS
from reliab.probability.expressions.tape import Expression
from reliab.tables.dimensions import PURE, Trust, Unit


class Logarithm(NamedTuple):
    """The logarithm of a value in this unit, perhaps with plain numbers added."""

    of: Unit


#: A step's unit; or its value, if it is made of numbers alone; or None if nothing is known.
Term = Unit | Logarithm | float | None
_ALIKE = ("+", "-", "min", "max", "mod")
_OF_ANGLES = ("sin", "cos", "tan")
_OF_PLAIN_NUMBERS: tuple[str, ...] = ("exp", "log", "log10", "gamma", "Phi", "Phi_inv", "beta_over")
_OF_PLAIN_NUMBERS += ("asin", "acos", "atan", "tanh")
_RADIANS, _YEARS = Unit("rad"), Unit("years")


class Clash(NamedTuple):
    """Two units that meet. It is ``sure`` if no conversion by hand can explain that."""

    first: str
    second: str
    sure: bool


def infer(expression: Expression, units: Mapping[str, Term]) -> tuple[Unit | None, list[Clash]]:
    """The expression's unit, from those of its names, and the clashes on the way."""
    if not any(units.values()):
        return None, []
    terms, clashes = list[Term](), list[Clash]()
    has_hundred = any(step.leaf in (100, 0.01) for step in expression.steps)
    for operation, arguments, leaf in expression.steps:
        if operation == "name":
            terms.append(units[leaf])
        elif operation == "number":
            terms.append(leaf)
        else:
            operands = [terms[a] for a in arguments]
            if _takes_percent_for_share(operation, operands, has_hundred):
                clashes.append(Clash(PURE.text, "%", sure=False))
            terms.append(_apply(operation, operands, clashes))
    last = terms[-1]
    return last if isinstance(last, Unit) else None, clashes


def _takes_percent_for_share(operation: str, terms: Sequence[Term], has_hundred: bool) -> bool:
    """As in ``1 - loss``, ``R * loss`` or ``Phi_inv(p)``, with the loss or p in %.

    A hundred elsewhere in the expression may convert a product, but none of the others.
    """
    in_percent = [isinstance(term, Unit) and term.text == "%" for term in terms]
    others = [term for term, percent in zip(terms, in_percent, strict=True) if not percent]
    if not any(in_percent):
        return False
    if operation in _OF_PLAIN_NUMBERS:
        return True
    if operation in ("+", "-"):
        return others == [1]
    is_factor = operation == "*" or (operation == "/" and in_percent[1])
    scales_a_value = len(others) == 1 and not isinstance(others[0], float)
    return is_factor and scales_a_value and not has_hundred


def _apply(operation: str, terms: Sequence[Term], clashes: list[Clash]) -> Term:
    numbers = [np.float64(term) for term in terms if isinstance(term, float)]
    if terms and len(numbers) == len(terms):
        with np.errstate(all="ignore"):
            return float(OPERATIONS[operation].value(*numbers))
    if operation in _ALIKE:
        return _common(terms, clashes)
    if operation == "where":
        return _common(terms[1:], clashes)
    if operation in COMPARISONS or operation == "atan2":
        _common(terms, clashes)
    if operation in COMPARISONS or operation in LOGIC:
        return 1.0  # a condition switches a term on or off, and leaves its unit
    if operation in ("abs", "negative", "floor", "ceil", "round"):
        return terms[0]
    if operation == "sqrt":
        return _power(terms[0], 0.5)
    if operation == "**":
        return _power(*terms)
    if operation in ("*", "/"):
        return _product(terms[0], terms[1], clashes, divides=operation == "/")
    if operation in ("log", "log10") and isinstance(terms[0], Unit):
        return Logarithm(terms[0].at_most(Trust.LOOSE))
    if operation == "exp" and isinstance(terms[0], Logarithm):
        return terms[0].of
    if operation == "beta_over" and isinstance(periods := terms[1], Unit):
        in_other_time = periods.trust > Trust.LOOSE and periods.ratio(_YEARS) not in (None, 1)
        clashes += [Clash(_YEARS.text, periods.text, sure=False)] * in_other_time
    if operation in _OF_ANGLES and isinstance(angle := terms[0], Unit):
        in_degrees = angle.text in ("deg", "°") and angle.trust > Trust.LOOSE
        clashes += [Clash(angle.text, _RADIANS.text, sure=True)] * in_degrees
    return None


def _common(terms: Sequence[Term], clashes: list[Clash]) -> Term:
    """The unit of values that are added or compared. One without a unit takes the others'."""
    known = [term for term in terms if isinstance(term, Unit)]
    if not known:
        return _common_logarithm(terms, clashes)
    best = max(known, key=lambda unit: unit.trust)
    others = [unit for unit in known if best.differs(unit)]
    clashes += [Clash(best.text, unit.text, best.surely_differs(unit)) for unit in others]
    exact = all(
        term == 0 or (isinstance(term, Unit) and term.trust == Trust.EXACT) for term in terms
    )
    best = replace(best, reach=max(unit.reach for unit in known))
    return best if exact else best.at_most(Trust.FACTORED)


def _common_logarithm(terms: Sequence[Term], clashes: list[Clash]) -> Term:
    """A sum of several logarithms is that of a product or a ratio, whose unit is not followed."""
    logarithms = [term for term in terms if isinstance(term, Logarithm)]
    if len(logarithms) > 1:
        _common([logarithm.of for logarithm in logarithms], clashes)
        return None
    return logarithms[0] if logarithms else None


def _power(base: Term, exponent: Term) -> Unit | None:
    if not isinstance(base, Unit) or not isinstance(exponent, float):
        return None
    halves = [2 * power * exponent for power in base.powers.values()]
    writable = all(half.is_integer() and abs(half) < 20 for half in halves)
    return base.to_the(exponent) if writable else None


def _product(left: Term, right: Term, clashes: list[Clash], *, divides: bool) -> Unit | None:
    other = right.to_the(-1) if divides and isinstance(right, Unit) else right
    if isinstance(left, Unit) and isinstance(other, Unit):
        product = left.times(other)
        powers = product.powers.values()
        may_cancel = left.powers and other.powers and min(powers, default=0) < 0 < max(powers)
        if not may_cancel or product.ratio(PURE) is None:
            return product
        if product.differs(PURE):  # a ratio such as kN over MN
            assert isinstance(right, Unit)
            clashes.append(Clash(left.text, right.text, product.surely_differs(PURE)))
            return None
        return PURE.at_most(product.trust)
    unit, factor = (left, other) if isinstance(left, Unit) else (other, left)
    if not isinstance(unit, Unit):
        return None
    by_a_hundredth = factor == (100 if divides else 0.01) and (unit is left or not divides)
    if by_a_hundredth and unit.powers.get("%") == 1:  # the one conversion that shows itself
        return unit.times(Unit("1/%"))
    return unit.scaled(factor) if isinstance(factor, float) else unit.at_most(Trust.LOOSE)
