"""What the names in an expression mean. Every key of every entry resolves them here.

A name is looked for, in turn, among the random variables (in a limit state), the entry's own
definitions, the columns, the study's constants and the built-in ones. Only then is it matched
to a column ignoring case. Within its own definition, a name means whatever comes next. In a
variable's parameter, the other variables come last of all.

Where a name that is read has a second meaning, the user is told which one was taken.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from reliab.errors import InputError, closest, suggest
from reliab.probability.expressions.tape import Expression, name_expression, number_expression
from reliab.stages.binding.inference import Term, infer
from reliab.stages.context import Context
from reliab.study.warnings import OWN, STUDYS, hiding
from reliab.tables.dimensions import PURE, Trust, Unit
from reliab.tables.table import Table

MAX_CHAIN = 200
COLUMN, FREE = "`column ", "`free "  # no parsed name holds a backtick


class Layer(IntEnum):
    """The places in which a name is looked for, in order."""

    VARIABLES = 0
    OWN = 1
    COLUMNS = 2
    STUDY = 3
    BUILT_IN = 4


_CALLED = {
    Layer.VARIABLES: "the random variable",
    Layer.OWN: OWN,
    Layer.COLUMNS: "the cases' column",
    Layer.STUDY: STUDYS,
    Layer.BUILT_IN: "the built-in value",
}


class Definition(NamedTuple):
    name: str
    layer: Layer


#: The definitions that led to a name, the innermost last.
Chain = tuple[Definition, ...]


class Meaning(NamedTuple):
    """An expression with every definition written out."""

    expression: Expression
    unit: Unit | None = None
    stated: bool = False  # whether the unit is the user's word, and not inferred


class RandomVariable(NamedTuple):
    unit: Unit | None = None
    from_namesake: bool = False  # as in ``P: {mean: abs(P)}``, where the hiding is plainly meant
    plain_mean: float | None = None  # if its mean is the same number in every case
    is_time: bool = False  # the age under a lifetime, which comes first in a parameter too


@dataclass(eq=False)
class Names:
    """``free`` names are left open, and ``units`` states those of the entry's ``own`` definitions.

    A definition that is ``computed`` is never left open, though the constant of its name may be.
    ``passed_over`` is a table that the entry reads, but whose columns have no one value in a case.
    """

    context: Context
    table: Table | None = None
    own: Mapping[str, Expression] = field(default_factory=dict)
    free: Collection[str] = ()
    variables: dict[str, RandomVariable] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    passed_over: Table | None = None
    computed: Collection[str] = ()

    def __post_init__(self) -> None:
        self.reached: set[str] = set()  # the definitions and constants used so far
        self.built_in_reached: set[str] = set()
        self._meanings: dict[tuple[str, Layer, bool, bool], Meaning] = {}
        self._in_parameter = False

    @contextmanager
    def in_parameter(self) -> Iterator[None]:
        """Within this, a name that has no other meaning may be a variable."""
        self._in_parameter = True
        try:
            yield
        finally:
            self._in_parameter = False

    def resolve(self, expression: Expression, *, random: bool = False, unit: str = "") -> Meaning:
        """Only if ``random`` may it hold variables. ``unit`` is the one that is stated for it."""
        return self._expand(expression, random, (), unit)

    def knows(self, name: str) -> bool:
        in_table = self.table is not None and self.table.lookup(name) is not None
        return in_table or name in self.own or name in self.context.constants

    def is_random(self, name: str) -> bool:
        """Whether the name is a variable, or a definition that holds one."""
        return name in self._random_names

    @cached_property
    def _layers(self) -> dict[Layer, Collection[str]]:
        return {
            Layer.VARIABLES: self.variables,
            Layer.OWN: self.own,
            Layer.COLUMNS: dict.fromkeys(self.table.columns if self.table is not None else ()),
            Layer.STUDY: self.context.constants,
            Layer.BUILT_IN: self.context.built_in,
        }

    @cached_property
    def _random_names(self) -> set[str]:
        """The variables, and the definitions that hold one at any depth."""
        constants = self.context.constants
        found, known_before = set(self.variables), 0
        while len(found) > known_before:
            known_before = len(found)
            seen_by_constants = found - set(constants)
            found |= {name for name, value in self.own.items() if found & set(value.names)}
            found |= {
                name
                for name, value in constants.items()
                if name not in self.own and seen_by_constants & set(value.names)
            }
        return found

    def _expand(self, expression: Expression, random: bool, chain: Chain, stated: str) -> Meaning:
        meanings = {}
        for name in expression.names:
            first_layer = self._first_layer(name, random, chain)
            lookup = name, first_layer, random, self._in_parameter
            if lookup not in self._meanings:
                self._meanings[lookup] = self._meaning(name, first_layer, random, chain)
            meanings[name] = self._meanings[lookup]
        whole = expression.substitute({name: m.expression for name, m in meanings.items()})
        unit, clashes = infer(expression, {name: m.unit for name, m in meanings.items()})
        for clash in (each for each in clashes if each.sure or not stated):
            self.context.warn(_clashing(expression, clash.first, clash.second))
        if not stated:
            only = meanings.get(expression.only_name or "")
            return Meaning(whole, unit, only is not None and only.stated)
        if not clashes and (actual := self.contradicting(Meaning(whole, unit), stated)):
            self.context.warn(relabelled(f"'{expression}'", actual.text, stated))
        return Meaning(whole, Unit(stated), stated=True)

    def contradicting(self, meaning: Meaning, stated: str) -> Unit | None:
        """The value's unit, if it cannot be the stated one.

        A constant or a variable near one, such as a model factor, cannot have converted it.
        """
        unit = meaning.unit
        if unit and unit.trust == Trust.LOOSE and unit.ratio(Unit(stated)) is not None:
            terms = {name: self._term(name) for name in meaning.expression.names}
            unit = infer(meaning.expression, terms)[0]
        return unit if unit and unit.surely_differs(Unit(stated)) else None

    def _term(self, name: str) -> Term:
        """Of a name in an expression whose definitions are written out."""
        if name in self.variables:
            return self.variables[name].unit or self.variables[name].plain_mean
        return self._column(name.removeprefix(COLUMN)).unit if name.startswith(COLUMN) else None

    def _first_layer(self, name: str, random: bool, chain: Chain) -> Layer:
        within = chain[-1] if chain else None
        if within and within.name == name:
            return Layer(within.layer + 1)
        of_the_study = name in self.context.constants or name in self.context.built_in
        hidden_by_chance = name in self.variables or (name in self.own and self.is_random(name))
        if within and within.layer == Layer.STUDY and of_the_study and hidden_by_chance:
            self.context.warn(
                f"in the study's constant '{within.name}', {name} is the study's own, not the "
                "random quantity of that name"
            )
            return Layer.COLUMNS
        is_time = self._in_parameter and name in self.variables and self.variables[name].is_time
        return Layer.VARIABLES if random or is_time else Layer.OWN

    def _meaning(self, name: str, first: Layer, random: bool, chain: Chain) -> Meaning:
        holding = [layer for layer in Layer if layer >= first and name in self._layers[layer]]
        nearest = holding[0] if holding else None
        if nearest == Layer.VARIABLES:
            self._say_what_is_hidden(name, holding)
            return Meaning(name_expression(name), self.variables[name].unit)
        is_computed = nearest == Layer.OWN and name in self.computed
        if name in self.free and not is_computed:
            self.reached.add(name)
            as_stated = self._as_stated(name, first) if holding else Meaning(name_expression(name))
            return as_stated._replace(expression=name_expression(FREE + name))
        in_table = self.table is not None and self.table.lookup(name)
        if self._in_parameter and name in self.variables and nearest is None and not in_table:
            return Meaning(name_expression(name), self.variables[name].unit)
        if not random and name in self.variables and not self.variables[name].from_namesake:
            self.context.warn(not_the_variable(name))
        if nearest is None:
            return self._in_another_case(name, random, chain)
        self._say_what_is_hidden(name, holding)
        if nearest == Layer.COLUMNS:
            return self._column(name)
        if nearest == Layer.BUILT_IN:
            self.built_in_reached.add(name)
            return Meaning(number_expression(self.context.built_in[name]))
        return self._defined(Definition(name, nearest), random, chain)

    def _as_stated(self, name: str, first: Layer) -> Meaning:
        """A name that is left open keeps the unit that it has otherwise."""
        closed = replace(self, context=self.context.quiet(), free=())
        try:
            return closed._meaning(name, first, False, ())
        except InputError:  # its own definition is not needed here, and may not be at hand
            return Meaning(name_expression(name))

    def _column(self, name: str) -> Meaning:
        assert self.table is not None
        about = self.table.column_about(name)
        unit = Unit.of(about)
        if not about.unit and not (unit and unit.trust > Trust.LOOSE):
            unit = Unit.hinted_by(name) or unit
        return Meaning(name_expression(COLUMN + name), unit, stated=bool(about.unit))

    def _defined(self, definition: Definition, random: bool, chain: Chain) -> Meaning:
        name = definition.name
        if definition in chain:
            cycle = [each.name for each in chain[chain.index(definition) :]]
            raise InputError(f"a cycle of definitions: {' uses '.join([*cycle, name])}. Break it")
        if len(chain) > MAX_CHAIN:
            raise InputError(f"definitions nest deeper than the limit of {MAX_CHAIN} levels")
        self.reached.add(name)
        chain = (*chain, definition)
        if definition.layer == Layer.OWN:
            return self._expand(self.own[name], random, chain, self.units.get(name, ""))
        return self._expand(self.context.constants[name], random, chain, "")

    def _in_another_case(self, name: str, random: bool, chain: Chain) -> Meaning:
        if self.table is not None and (column := self.table.lookup(name)):
            return self._column(column)
        within = f" in the definition of '{chain[-1].name}'" if chain else ""
        if self.passed_over is not None and name in self.passed_over.columns:
            raise InputError(
                f"'{name}'{within} is a column of {self.passed_over.label} that has no one value "
                "here. Give a constant, or group the rows so that it has"
            )
        for column in self._layers[Layer.COLUMNS]:
            if column.startswith((f"{name} (", f"{name} [")):
                raise InputError(
                    f"unknown name '{name}'{within}. The brackets of '{column}' were not read as a "
                    f"unit. Give the input 'columns: {{{name}: \"{column}\"}}', and any 'units'"
                )
        known = [*sorted(self.variables if random or self._in_parameter else ()), *self.own]
        known += [*self._layers[Layer.COLUMNS], *self.context.constants]
        known += [target for target in self.context.targets if target[:3] == name[:3].lower()]
        hint = suggest(name, known)
        if closest(name, known) is None:
            hint = f"Define it under 'constants', or put it in quotes if it is text. {hint}"
        raise InputError(f"unknown name '{name}'{within}. {hint}")

    def _say_what_is_hidden(self, name: str, holding: list[Layer]) -> None:
        for hidden in self._hidden(name, holding):
            is_time = holding[0] == Layer.VARIABLES and self.variables[name].is_time
            self.context.warn(hiding(name, "the time" if is_time else _CALLED[holding[0]], hidden))

    def _hidden(self, name: str, holding: list[Layer]) -> Iterator[str]:
        """The next meaning of a name, unless the one that is taken was made from it."""
        used, *others = holding
        if used == Layer.VARIABLES and self.variables[name].from_namesake:
            return
        if used == Layer.OWN and name in self.own[name].names:
            return
        yield from (_CALLED[layer] for layer in others[:1])
        if used <= Layer.COLUMNS:
            return
        if self.passed_over is not None and name in self.passed_over.columns:
            yield f"the column of {self.passed_over.label}"
        for column in self._layers[Layer.COLUMNS]:
            # Single letters, such as E and e, are different quantities to an engineer.
            in_another_case = len(name) > 1 and column.casefold() == name.casefold()
            if in_another_case or column.startswith((f"{name} (", f"{name} [")):
                yield f"the column '{column}'"


def not_the_variable(name: str) -> str:
    return (
        f"outside the limit state, {name} is not the random variable, but the column or "
        "constant of that name. Rename one to end this warning"
    )


def _clashing(expression: Expression, first: str, second: str) -> str:
    met = "a plain number" if first == PURE.text else first
    is_product = "*" in first or "%/" in first  # no column is in such a unit
    unit = "UNIT" if is_product else first
    return (
        f"in '{expression}', {met} meets {second}, and nothing is converted. Give the input "
        f"'convert: {{COLUMN: {unit}}}'; or, if the expression converts by hand, name that part "
        f"under 'add' or 'define' and state 'units: {{NAME: {unit}}}'"
    )


def relabelled(what: str, actual: str, stated: str) -> str:
    return (
        f"{what} is in {actual}, but is stated to be in {stated}, and nothing is converted. Give "
        f"the input 'convert: {{COLUMN: {stated}}}', or state {actual}"
    )
