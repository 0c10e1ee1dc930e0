"""The ways through an expression that holds conditions or branches.

A way says which comparisons hold and which do not, and what each min, max and abs passes on.
Along one way the expression is smooth, and the comparisons bound a region with corners. So
``where(a > 2 and b > 2, -1, 5 - c)`` has a way with both comparisons true, on which it fails
beyond the corner (2, 2), though no slope and no single comparison leads there.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.expressions.operations import COMPARISONS, SELECTIONS
from reliab.probability.expressions.tape import Builder, Expression

#: A step's setting: HOLDS or FAILS for a comparison, the number of the argument (from 1) for min
#: and max, the sign for abs. A step that is left out, or FREE, does as its inputs say.
Way = Mapping[int, int]
HOLDS, FREE, FAILS = 1, 0, -1
#: Parts are combined in every way while that gives no more ways than this.
MAX_WAYS = 1024
_INEQUALITIES = COMPARISONS.keys() - {"==", "!="}
#: Without one of these, an expression has only one way.
SWITCHES = _INEQUALITIES | SELECTIONS


@dataclass(frozen=True, eq=False)
class Ways:
    """Expressions that serve all ways, so that these can be searched as a batch.

    In them a name stands for each setting. A margin is below zero where its comparison holds.
    """

    expression: Expression
    margins: Mapping[str, Expression]  # by the name of the comparison's setting
    settings: Mapping[str, Array]  # by name, with one value for each way
    count: int


def ways_through(expression: Expression, variables: Collection[str]) -> Ways:
    ways = _enumerate(expression, variables)
    switches = sorted({step for way in ways for step in way})
    settings = {_name(i): np.array([way.get(i, FREE) for way in ways], float) for i in switches}
    return Ways(*_switched(expression, set(switches)), settings, len(ways))


def _name(step: int) -> str:
    return f"`setting {step}"


def _enumerate(expression: Expression, variables: Collection[str]) -> list[Way]:
    """The ways through each step follow from those through its arguments."""
    random = expression.depends_on(variables)
    ways: list[list[Way]] = []
    true: list[list[Way]] = []  # the ways on which a step may be true, that is, not zero
    false: list[list[Way]] = []
    for i, (operation, arguments, _) in enumerate(expression.steps):
        if not random[i]:
            yes = no = _all_of(())
        elif operation in _INEQUALITIES:
            inner = _all_of(ways[a] for a in arguments)
            yes, no = _both(inner, [{i: HOLDS}]), _both(inner, [{i: FAILS}])
        elif operation == "not":
            yes, no = false[arguments[0]], true[arguments[0]]
        elif operation == "and":
            yes, no = _all_of(true[a] for a in arguments), _any_of(false[a] for a in arguments)
        elif operation == "or":
            yes, no = _any_of(true[a] for a in arguments), _all_of(false[a] for a in arguments)
        elif operation == "where":
            condition, then, otherwise = arguments
            sides = _both(true[condition], ways[then]), _both(false[condition], ways[otherwise])
            yes = no = _any_of(sides)
        elif operation in ("min", "max"):
            held = [_both(ways[a], [{i: number}]) for number, a in enumerate(arguments, 1)]
            yes = no = _any_of([_all_of(ways[a] for a in arguments), *held])
        elif operation == "abs":
            yes = no = _both(ways[arguments[0]], [{}, {i: 1}, {i: -1}])
        else:
            yes = no = _all_of(ways[a] for a in arguments)
        true.append(yes)
        false.append(no)
        ways.append(yes if yes is no else _any_of([yes, no]))
    return ways[-1]


def _any_of(alternatives: Iterable[list[Way]]) -> list[Way]:
    """The distinct ways of all. If they are too many, the longest lists lose their middles."""
    lists = list(alternatives)
    most = MAX_WAYS
    while most > 1 and sum(min(len(each), most) for each in lists) > 2 * MAX_WAYS:
        most //= 2
    kept = (each if len(each) <= most else each[: most // 2] + each[-most // 2 :] for each in lists)
    distinct = {frozenset(way.items()): way for way in itertools.chain(*kept)}
    return list(distinct.values())


def _all_of(parts: Iterable[list[Way]]) -> list[Way]:
    unset: list[Way] = [{}]
    return reduce(_both, parts, unset)


def _both(first: list[Way], second: list[Way]) -> list[Way]:
    """Each pair of ways as one.

    If those are too many: each way alone, and the pairs of the first two and of the last two,
    which are those on which every condition holds, and none.
    """
    if min(len(first), len(second)) > 1 and len(first) * len(second) > MAX_WAYS:
        return _any_of(
            [_both(first[:1], second[:1]), first, second, _both(first[-1:], second[-1:])]
        )
    return [{**a, **b} for a, b in itertools.product(first, second) if not _contradict(a, b)]


def _contradict(a: Way, b: Way) -> bool:
    return any(a.get(step, setting) != setting for step, setting in b.items())


def _switched(
    expression: Expression, switches: set[int]
) -> tuple[Expression, dict[str, Expression]]:
    """The expression with each of these steps doing as it is set, and the comparisons' margins."""
    builder, moved, margins = Builder(), list[int](), dict[str, int]()
    for i, (operation, arguments, leaf) in enumerate(expression.steps):
        inputs = [moved[a] for a in arguments]
        result = builder.add(operation, *inputs, leaf=leaf)
        if i in switches:
            setting = builder.add("name", leaf=_name(i))
            for value, outcome in _outcomes(builder, operation, inputs).items():
                is_set = builder.add("==", setting, builder.add("number", leaf=float(value)))
                result = builder.add("where", is_set, outcome, result)
            if operation in _INEQUALITIES:
                margins[_name(i)] = builder.add(
                    "-", *(inputs if "<" in operation else inputs[::-1])
                )
        moved.append(result)
    return builder.finish(moved[-1]), {name: builder.finish(m) for name, m in margins.items()}


def _outcomes(builder: Builder, operation: str, inputs: list[int]) -> dict[int, int]:
    """For each setting of a step, the step that gives its value."""
    if operation in _INEQUALITIES:
        return {HOLDS: builder.add("number", leaf=1.0), FAILS: builder.add("number", leaf=0.0)}
    if operation == "abs":
        return {1: inputs[0], -1: builder.add("negative", inputs[0])}
    return dict(enumerate(inputs, 1))
