"""What the form of an expression tells a solver."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from reliab.errors import InputError
from reliab.probability.expressions.operations import COMPARISONS, LOGIC, SELECTIONS
from reliab.probability.expressions.tape import Builder, Expression


def hoist(
    expression: Expression, variables: Collection[str], values: Mapping[str, Any]
) -> tuple[Expression, dict[str, Any]]:
    """Compute once each part that holds no variable.

    Returns the rest of the expression, and the values of the names that stand for those parts.
    """
    random = expression.depends_on(variables)
    last = len(random) - 1
    wanted = {a for i, step in enumerate(expression.steps) if random[i] for a in step.arguments}
    results = expression.forward({**values, **dict.fromkeys(variables, float("nan"))})
    builder, moved, fixed = Builder(), dict[int, int](), {}
    for i, (operation, arguments, leaf) in enumerate(expression.steps):
        if random[i]:
            moved[i] = builder.add(operation, *(moved[a] for a in arguments), leaf=leaf)
        elif operation == "number":
            moved[i] = builder.add(operation, leaf=leaf)
        elif i in wanted or i == last:
            fixed[f"`{i}"] = results[i]  # no parsed name holds a backtick
            moved[i] = builder.add("name", leaf=f"`{i}")
    return builder.finish(moved[last], expression.source), fixed


def is_linear(expression: Expression, variables: Collection[str]) -> bool:
    """Whether the expression is a sum of the variables times fixed coefficients."""
    random = expression.depends_on(variables)
    for i, (operation, arguments, _) in enumerate(expression.steps):
        if not (random[i] and arguments) or operation in ("+", "-", "negative"):
            continue
        scaled = operation == "*" and not all(random[a] for a in arguments)
        if not (scaled or (operation == "/" and not random[arguments[1]])):
            return False
    return True


def branches(expression: Expression, variables: Collection[str]) -> Iterator[Expression]:
    """The smooth pieces that min, max, abs and where switch between, and the switches.

    Each piece is the whole expression with one selection held at one of its choices. A failure
    mode that another hides near the origin has a piece of its own, where a search can find it.
    """
    random = expression.depends_on(variables)
    for i, (operation, arguments, _) in enumerate(expression.steps):
        if random[i] and operation in COMPARISONS:
            builder = Builder()
            builder.include(expression)
            yield builder.finish(builder.add("-", *arguments))
        elif random[i] and operation in SELECTIONS:
            first = 1 if operation == "where" else 0
            for choice in range(first, 2 if operation == "abs" else len(arguments)):
                yield _held(expression, i, choice, above_too=True)
                yield _held(expression, i, choice, above_too=False)


def edges(expression: Expression, variables: Collection[str]) -> Iterator[Expression]:
    """The divisors and the arguments of roots and logarithms.

    Where one of them passes through zero, the expression jumps or becomes undefined. No slope
    leads a search there.
    """
    random = expression.depends_on(variables)
    for operation, arguments, _ in expression.steps:
        position = {"/": 1, "sqrt": 0, "log": 0, "log10": 0, "**": 0}.get(operation)
        if position is None or not random[arguments[position]]:
            continue
        if operation != "**" or not _is_whole_power(expression, arguments[1]):
            builder = Builder()
            builder.include(expression)
            yield builder.finish(arguments[position])


def _is_whole_power(expression: Expression, exponent: int) -> bool:
    step = expression.steps[exponent]
    return step.operation == "number" and step.leaf.is_integer() and step.leaf >= 0


def _held(expression: Expression, selection: int, choice: int, *, above_too: bool) -> Expression:
    """Hold a selection at one choice, and perhaps each one above it at the way that leads there."""
    builder, moved, above = Builder(), list[int](), {selection}
    for i, (operation, arguments, leaf) in enumerate(expression.steps):
        leading = [a for a in arguments if a in above and above_too]
        if leading:
            above.add(i)
        if i == selection and operation == "abs":
            inner = moved[arguments[0]]
            moved.append(builder.add("negative", inner) if choice else inner)
        elif i == selection:
            moved.append(moved[arguments[choice]])
        elif leading and (
            operation in ("min", "max") or (operation == "where" and leading[0] != arguments[0])
        ):
            moved.append(moved[leading[0]])
        else:
            moved.append(builder.add(operation, *(moved[a] for a in arguments), leaf=leaf))
    return builder.finish(moved[-1])


def margin(condition: Expression, variables: Collection[str]) -> Expression:
    """A function that is at most zero where a condition holds: ``a > b`` becomes ``b - a``."""
    if not condition.is_condition:
        raise InputError(f"'{condition}' is not a condition. Write a comparison, such as 'R > 300'")
    random = condition.depends_on(variables)
    builder = Builder()
    builder.include(condition)
    margins: dict[int, int] = {}

    def margin_of(i: int) -> int:
        if i in margins:
            return margins[i]
        far = builder.add("number", leaf=1e300)
        return builder.add("where", i, builder.add("negative", far), far)

    for i, (operation, arguments, _) in enumerate(condition.steps):
        if not random[i]:
            continue
        if operation == "==":
            raise InputError(
                "a random quantity equals a given value with probability zero. State the "
                "observation as a range, such as '9.5 < a < 10.5'"
            )
        if operation in COMPARISONS and operation != "!=":
            margins[i] = builder.add("-", *(arguments if "<" in operation else arguments[::-1]))
        elif operation in LOGIC:
            combine = {"and": "max", "or": "min", "not": "negative"}[operation]
            margins[i] = builder.add(combine, *map(margin_of, arguments))
    return builder.finish(margin_of(len(random) - 1), condition.source)
