"""An expression as a list of steps, each of which refers to earlier ones.

A list rather than a tree: nothing recurses, and a repeated part is computed once.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from reliab.errors import InputError
from reliab.probability.expressions.operations import (
    COMPARISONS,
    LOGIC,
    OF_TIMES,
    OPERATIONS,
    SELECTIONS,
)


class Step(NamedTuple):
    """An operation on earlier steps, or a leaf: a ``number``, a ``text`` or a ``name``."""

    operation: str
    arguments: tuple[int, ...] = ()
    leaf: Any = None


class TextError(InputError):
    """Text stands where a number is needed; ``name`` is what holds the text, if it has one."""

    def __init__(self, message: str, name: str | None) -> None:
        super().__init__(message)
        self.name = name


def is_text(value: Any) -> bool:
    return bool(np.asarray(value).dtype.kind in "OU")


@dataclass(frozen=True)
class Expression:
    """A formula whose value is that of its last step."""

    steps: tuple[Step, ...]
    source: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.source

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(step.leaf for step in self.steps if step.operation == "name")

    @property
    def is_condition(self) -> bool:
        return self.steps[-1].operation in COMPARISONS | LOGIC

    @property
    def only_name(self) -> str | None:
        """The name, if the expression is nothing more."""
        return self.names[0] if len(self.steps) == 1 and self.names else None

    @cached_property
    def _spent(self) -> list[list[int]]:
        """For each step, the earlier ones that nothing reads after it."""
        last_use = {a: i for i, step in enumerate(self.steps) for a in step.arguments}
        spent: list[list[int]] = [[] for _ in self.steps]
        for argument, i in last_use.items():
            spent[i].append(argument)
        return spent

    def forward(self, values: Mapping[str, Any], *, keep: bool = True) -> list[Any]:
        """Every step's value. Without ``keep``, each is dropped once it has been used."""
        results: list[Any] = []
        with np.errstate(all="ignore"):
            for i, (operation, arguments, leaf) in enumerate(self.steps):
                if arguments:
                    results.append(OPERATIONS[operation].value(*(results[a] for a in arguments)))
                    for a in () if keep else self._spent[i]:
                        results[a] = None
                elif operation == "name":
                    results.append(values[leaf])
                else:
                    results.append(np.asarray(leaf, dtype=object if operation == "text" else float))
        return results

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        return self.forward(values, keep=False)[-1]

    def check_types(self, texts: Iterable[str]) -> bool:
        """Whether the result is text, given the names that hold text. Refuses a mixture."""
        texts = set(texts)
        origin: dict[int, Step] = {}  # the leaf from which a step's text comes
        for i, step in enumerate(self.steps):
            if step.operation == "text" or (step.operation == "name" and step.leaf in texts):
                origin[i] = step
            found = [a for a in step.arguments if a in origin]
            if not found or step.operation in OF_TIMES:
                continue
            if step.operation == "where" and found == list(step.arguments[1:]):
                origin[i] = origin[found[0]]
            elif step.operation not in COMPARISONS or len(found) < 2:
                leaf = origin[found[0]]
                raise TextError(
                    f"'{step.operation}' mixes the text '{leaf.leaf}' with numbers. Text can "
                    "only be compared with text, which goes in quotes",
                    leaf.leaf if leaf.operation == "name" else None,
                )
        return len(self.steps) - 1 in origin

    def depends_on(self, names: Iterable[str]) -> list[bool]:
        """For each step, whether any of the names enters it."""
        names = set(names)
        depends: list[bool] = []
        for operation, arguments, leaf in self.steps:
            own = operation == "name" and leaf in names
            depends.append(own or any(depends[a] for a in arguments))
        return depends

    def differentiator(self, by: Iterable[str]) -> Differentiator:
        names = tuple(by)
        branches = any(step.operation in SELECTIONS for step in self.steps)
        return Differentiator(self, names, self.depends_on(names), branches)

    def substitute(self, replacements: Mapping[str, Expression]) -> Expression:
        """Put expressions in the place of names."""
        builder = Builder()
        return builder.finish(builder.include(self, replacements), self.source)


@dataclass(frozen=True)
class Differentiator:
    """Exact derivatives by one reverse sweep, whatever the number of names."""

    expression: Expression
    names: tuple[str, ...]
    active: list[bool]
    branches: bool

    def __call__(self, values: Mapping[str, Any]) -> tuple[Any, list[Any]]:
        steps, results = self.expression.steps, self.expression.forward(values)
        adjoints: dict[int, Any] = {len(steps) - 1: 1.0}
        found: dict[str, Any] = {}
        with np.errstate(all="ignore"):
            for i in range(len(steps) - 1, -1, -1):
                if (adjoint := adjoints.pop(i, None)) is None:
                    continue
                operation, arguments, leaf = steps[i]
                if not arguments:
                    found[leaf] = adjoint
                elif partial := OPERATIONS[operation].partial:
                    inputs = [results[a] for a in arguments]
                    for position, a in enumerate(arguments):
                        if self.active[a]:
                            term = adjoint * partial(position, results[i], inputs)
                            if self.branches:  # a branch not taken may be undefined
                                term = np.where(adjoint == 0, 0.0, term)
                            adjoints[a] = adjoints[a] + term if a in adjoints else term
        return results[-1], [found.get(name, 0.0) for name in self.names]


class Builder:
    """Collects steps, storing each distinct one once."""

    def __init__(self) -> None:
        self._index: dict[Step, int] = {}

    def add(self, operation: str, *arguments: int, leaf: Any = None) -> int:
        return self._index.setdefault(Step(operation, arguments, leaf), len(self._index))

    def include(self, expression: Expression, replacements: Mapping[str, Expression] = {}) -> int:
        moved: list[int] = []
        for operation, arguments, leaf in expression.steps:
            if operation == "name" and leaf in replacements:
                moved.append(self.include(replacements[leaf]))
            else:
                moved.append(self.add(operation, *(moved[a] for a in arguments), leaf=leaf))
        return moved[-1]

    def finish(self, root: int, source: str = "") -> Expression:
        """The expression whose value is step ``root``, without the steps it does not need."""
        steps = list(self._index)
        needed = {root}
        for i in range(root, -1, -1):
            if i in needed:
                needed.update(steps[i].arguments)
        place = {old: new for new, old in enumerate(sorted(needed))}
        kept = (steps[old] for old in place)
        return Expression(
            tuple(s._replace(arguments=tuple(place[a] for a in s.arguments)) for s in kept), source
        )


def name_expression(name: str) -> Expression:
    return Expression((Step("name", leaf=name),), name)


def number_expression(value: float) -> Expression:
    source = repr(float(value)).removesuffix(".0")
    if abs(value) >= 1e7:
        source = np.format_float_scientific(float(value), trim="-", exp_digits=1).replace("+", "")
    return Expression((Step("number", leaf=float(value)),), source)
