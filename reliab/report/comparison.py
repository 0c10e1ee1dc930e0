"""Solutions set out as tables of text, the same for the page, the terminal and a notebook."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reliab.report.solutions import Solution, Value

#: Columns of numbers that fit across a page.
MOST_COLUMNS = 10
#: Values share a line if they have the same name and unit.
_Label = tuple[str, str]


@dataclass(frozen=True)
class Column:
    entry: str
    group: str
    status: str
    states: list[str]  # its sub-columns
    confidence: str


@dataclass(frozen=True)
class Line:
    name: str
    unit: str
    is_factor: bool
    cells: list[str]


@dataclass(frozen=True)
class Comparison:
    """A line for each factor and measure, and some columns for each solution."""

    columns: list[Column]
    lines: list[Line]


def comparisons(solutions: Sequence[Solution]) -> list[Comparison]:
    """Solutions that share a factor stand side by side, as many as fit."""
    families: list[list[Solution]] = []
    for solution in solutions:
        names = {_stem(value) for value in solution.factors}
        kin = (each for each in families if names & {_stem(v) for s in each for v in s.factors})
        if (family := next(kin, None)) is None:
            families.append(family := [])
        family.append(solution)
    return [_compared(block) for family in families for block in _blocks(family)]


def _stem(value: Value) -> str:
    """What a factor shares with those that are solved ``per`` a column."""
    return "_".join(value.name.split("_")[:2])


def _blocks(family: Sequence[Solution]) -> Iterator[list[Solution]]:
    block: list[Solution] = []
    for solution in family:
        if block and sum(map(len, _states([*block, solution]))) > MOST_COLUMNS:
            yield block
            block = []
        block.append(solution)
    yield block


def _befores(solutions: Sequence[Solution]) -> list[dict[_Label, str]]:
    """Each solution's column 'before'. It is empty if the last such column can serve it too."""
    found: list[dict[_Label, str]] = []
    last, last_betas = dict[_Label, str](), dict[_Label, str]()
    for solution in solutions:
        factors = _texts(solution.factors, "before")
        betas = _texts(solution.measures, "before")
        agrees = all(last.get(label, text) == text for label, text in factors.items())
        if betas and betas == last_betas and agrees:
            last |= factors
            found.append({})
        else:
            last, last_betas = factors | betas, betas
            found.append(last)
    return found


def _texts(values: Sequence[Value], state: str) -> dict[_Label, str]:
    return {(each.name, each.unit): getattr(each, state) for each in values if getattr(each, state)}


def _states(solutions: Sequence[Solution]) -> list[list[str]]:
    """The sub-columns of each."""
    return [
        ["before"] * bool(before)
        + ["solved"]
        + [s for s in ("rounded", "interval") if any(getattr(v, s) for v in each.factors)]
        for each, before in zip(solutions, _befores(solutions), strict=True)
    ]


def _compared(solutions: Sequence[Solution]) -> Comparison:
    states = _states(solutions)
    columns = [
        Column(each.entry, each.group, each.status, own, each.confidence)
        for each, own in zip(solutions, states, strict=True)
    ]
    sub_columns = [
        before if state == "before" else _texts([*each.factors, *each.measures], state)
        for each, own, before in zip(solutions, states, _befores(solutions), strict=True)
        for state in own
    ]
    factors = {(value.name, value.unit): True for each in solutions for value in each.factors}
    measures = {(value.name, value.unit): False for each in solutions for value in each.measures}
    lines = [
        Line(*label, is_factor, [texts.get(label, "") for texts in sub_columns])
        for label, is_factor in (factors | measures).items()
    ]
    return Comparison(columns, lines)
