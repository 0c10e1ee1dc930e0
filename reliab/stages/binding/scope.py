"""The values of expressions, for the rows of a table."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import DataError, InputError, suggest
from reliab.probability.arrays import Array, Index, floats, pick
from reliab.probability.expressions.operations import SELECTIONS, STEPPED
from reliab.probability.expressions.parser import parse
from reliab.probability.expressions.tape import Expression, TextError, is_text, name_expression
from reliab.stages.binding.comparisons import compared_rightly
from reliab.stages.binding.names import COLUMN, FREE, Meaning, Names
from reliab.stages.binding.wanted_units import in_unit
from reliab.study.keys import Period
from reliab.study.warnings import STUDYS, hiding
from reliab.tables.dimensions import inferred_column
from reliab.tables.table import Column, Table

#: A target beta above zero and up to this is more likely a pf.
LIKE_A_PROBABILITY = 0.1


@dataclass(frozen=True, eq=False)
class BoundExpression:
    """An expression with every definition written out, and the columns that it reads."""

    expression: Expression
    columns: Mapping[str, Array]
    text: bool

    def values(self, rows: Index = slice(None), free: Mapping[str, Array] = {}) -> dict[str, Array]:
        """Its columns in the given rows, and the values of the constants that were left free."""
        chosen = {name: pick(column, rows) for name, column in self.columns.items()}
        return chosen | {FREE + name: value for name, value in free.items()}

    def __call__(self, rows: Index = slice(None), free: Mapping[str, Array] = {}) -> Array:
        return np.asarray(self.expression.evaluate(self.values(rows, free)))

    @property
    def free(self) -> set[str]:
        return set(_named(self.expression, FREE))

    @property
    def column_names(self) -> list[str]:
        return _named(self.expression, COLUMN)

    @property
    def variables(self) -> list[str]:
        return [name for name in self.expression.names if not name.startswith((COLUMN, FREE))]

    @property
    def is_fixed(self) -> bool:
        """Whether it has a value in each case as it stands."""
        return not (self.free or self.variables)

    @property
    def is_kinked(self) -> bool:
        """Whether it switches between branches, as ``max`` does."""
        return any(step.operation in SELECTIONS | STEPPED for step in self.expression.steps)


class Scope(Names):
    """A key either follows the case, through ``bind`` or ``values``, or takes ``number``.

    Where a ``unit`` is asked for, a column on its own is converted to it. Arithmetic never is.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        self._values: dict[str, Array] = {}

    @property
    def rows(self) -> Table:
        assert self.table is not None
        return self.table

    def bind(
        self, expression: Expression, *, random: bool = False, text: bool = False, unit: str = ""
    ) -> BoundExpression:
        """Resolve the names. Unless ``text`` is allowed, the result must be a number."""
        meaning = self.resolve(expression, random=random)
        if unit:
            meaning = in_unit(meaning, unit, self.context)
        return self.bind_meaning(meaning, text=text)

    def bind_meaning(self, meaning: Meaning, *, text: bool = False) -> BoundExpression:
        """A column of text that stands where a number is needed is read again, as numbers.

        Each turn of the loop does that to one column, which either succeeds or names a row.
        """
        whole = meaning.expression
        columns = {COLUMN + name: self._read(name) for name in _named(whole, COLUMN)}
        while True:
            try:
                is_words = whole.check_types(k for k, v in columns.items() if is_text(v))
                if is_words and not text:
                    raise TextError(f"'{whole}' is text, where a number is needed", whole.only_name)
                if columns:
                    whole = compared_rightly(whole, columns, self.rows, self.context)
                return BoundExpression(whole, columns, is_words)
            except TextError as error:
                if error.name not in columns:
                    raise
                columns[error.name] = self.rows.numbers(error.name.removeprefix(COLUMN))

    def number(self, expression: Expression, unit: str = "") -> float:
        """The value of a key that cannot follow the case. It must be the same in all of them."""
        bound = self.bind(expression, unit=unit)
        if bound.columns:
            self.rows.wait_for(bound.column_names)
            if not len(self.rows):
                raise DataError(f"{self.rows.label} has no rows, so '{expression}' has no value")
        values = np.atleast_1d(bound())
        if (undefined := values[~np.isfinite(values)]).size:
            raise InputError(f"{_undefined(expression, undefined[0])}. Give a finite number")
        if values.min() != values.max():
            raise InputError(
                f"this key takes one value for all cases, but '{expression}' runs from "
                f"{values.min():g} to {values.max():g}. Make an entry for each value, or give a "
                "constant whose name no column has"
            )
        return float(values[0])

    def amount(self, period: Period) -> float:
        """The one number of its units that a length of time has."""
        return self.number(period.amount, period.wanted_unit)

    def seconds(self, period: Period) -> float:
        """A length of time that is the same in all cases."""
        if (amount := self.amount(period)) <= 0:
            raise InputError(f"give a length of time above zero, such as '1 day', not '{period}'")
        return amount * period.unit_seconds

    def lengths_of_time(self, period: Period) -> Array:
        """In seconds, for each row."""
        amounts = self.numbers(period.amount, period.wanted_unit)
        if (wrong := ~(amounts > 0)).any():
            problem = f"give a length of time above zero, such as '1 day', not '{period}'"
            raise self.mistake(wrong, problem, of_rows=bool(self.columns_in(period.amount)))
        return amounts * period.unit_seconds

    def values(self, expression: Expression, *, text: bool = True, unit: str = "") -> Array:
        """A value for each row. One that is undefined though its inputs are not is refused."""
        return self.evaluate(self.bind(expression, text=text, unit=unit))

    def evaluate(self, bound: BoundExpression) -> Array:
        values = np.broadcast_to(bound(), len(self.rows))
        if not bound.text and not np.isfinite(values).all():
            rows = np.flatnonzero(~np.isfinite(values) & ~missing_rows([bound], len(values)))
            if rows.size:
                problem = _undefined(bound.expression, values[rows[0]])
                raise self.rows.mistake(rows, f"{problem}. Correct it, or leave the row out")
        return values

    def numbers(self, expression: Expression, unit: str = "") -> Array:
        return floats(self.values(expression, text=False, unit=unit))

    def numbers_stated_in(self, expression: Expression, unit: str) -> Array:
        """For an expression whose unit the user may have stated, which ends doubts about it."""
        return floats(self.evaluate(self.bind_meaning(self.resolve(expression, unit=unit))))

    def targets(self, expression: Expression) -> Array:
        """A target beta for each row. A column of text may name a built-in target in each."""
        values = self.values(expression)
        if not is_text(values):
            if ((values > 0) & (values <= LIKE_A_PROBABILITY)).any():
                self.context.warn(
                    f"the target '{expression}' looks like a probability, but is taken as a beta. "
                    f"For a probability, give '-Phi_inv({expression})'"
                )
            return floats(values)
        targets = self.context.targets
        names, rows = np.unique(values.astype(str), return_inverse=True)
        for i, name in enumerate(names):
            if name not in targets:
                problem = f"'{name}' is neither a number nor a target. {suggest(name, targets)}"
                raise self.rows.mistake(np.flatnonzero(rows == i), problem)
            if name in self.context.constants:
                self.context.warn(hiding(name, "the built-in target", STUDYS))
        return floats([targets[name].beta for name in names])[rows]

    def truth(self, condition: Expression) -> Array:
        """1 in the rows in which a condition holds, 0 in others, NaN where a value is missing."""
        values = self.numbers(condition)
        if not np.isin(values[~np.isnan(values)], (0, 1)).all():
            raise InputError(f"'{condition}' is not a condition. Write one such as 'span > 30'")
        return values

    def holds(self, condition: Expression) -> Array:
        """Whether a condition holds in each row, none of which may leave that open."""
        truth = self.truth(condition)
        if (rows := np.flatnonzero(np.isnan(truth))).size:
            self.context.warn(
                f"'{condition}' has no value in some rows, and is taken as false there; first "
                f"{self.rows.place(int(rows[0]))}"
            )
        return np.asarray(truth == 1)

    def mistake(self, where: Array, problem: str, *, of_rows: bool) -> InputError:
        """One that names the first row at fault if it lies in the data, and else the key alone."""
        return self.rows.mistake(np.flatnonzero(where), problem) if of_rows else InputError(problem)

    def column_or_formula(self, text: str) -> Expression:
        """Text that names a column, whatever signs that holds, or else an expression."""
        column = self.table.lookup(text) if self.table is not None else None
        return parse(text) if column is None else name_expression(column)

    def of_constant(self, name: str) -> Scope:
        """A scope in which the name is the constant that may be solved or varied."""
        own = {k: v for k, v in self.own.items() if k != name or k not in self.computed}
        return replace(self, own=own, free=())

    def columns_in(self, expression: Expression) -> list[str]:
        """The columns that an expression reads, without reading them."""
        return _named(self.quiet.resolve(expression).expression, COLUMN)

    def free_in(self, expression: Expression) -> list[str]:
        return _named(self.quiet.resolve(expression).expression, FREE)

    def variables_in(self, expression: Expression) -> list[str]:
        """The variables that it would hold if it stood in the limit state."""
        names = self.quiet.resolve(expression, random=True).expression.names
        return [name for name in names if name in self.variables]

    def parents_in(self, expression: Expression) -> list[str]:
        """The variables that it holds as a variable's parameter."""
        quiet = self.quiet
        with quiet.in_parameter():
            return [n for n in quiet.resolve(expression).expression.names if n in self.variables]

    def only_column(self, expression: Expression) -> str | None:
        """The column, if the expression is nothing more."""
        name = self.quiet.resolve(expression).expression.only_name or ""
        return name.removeprefix(COLUMN) if name.startswith(COLUMN) else None

    def about(self, expression: Expression, meaning: str = "", unit: str = "") -> Column:
        """What is known about a column of these values, for which a unit may be stated."""
        resolved = self.resolve(expression, unit=unit)
        if resolved.stated and resolved.unit:
            return Column(resolved.unit.text, meaning)
        return inferred_column(resolved.unit, meaning)

    @property
    def quiet(self) -> Scope:
        """The same scope, for work whose warnings are given elsewhere."""
        return replace(self, context=self.context.quiet())

    def _read(self, name: str) -> Array:
        if name not in self._values:
            numeric = self.rows.is_numeric(name)
            self._values[name] = self._numbers(name) if numeric else self.rows.texts(name)
        return self._values[name]

    def _numbers(self, column: str) -> Array:
        return self.rows.numbers(column)


class ScopeWithGaps(Scope):
    """For a record in which values may be missing. What rests on one is NaN."""

    def _numbers(self, column: str) -> Array:
        return self.rows.numbers(column, missing=True)


def _named(expression: Expression, kind: str) -> list[str]:
    return [name.removeprefix(kind) for name in expression.names if name.startswith(kind)]


def _undefined(expression: Expression, value: Array) -> str:
    why = ": a part divides by zero, or passes the limit of 1.8e308" if np.isinf(value) else ""
    return f"'{expression}' is {value}{why}"


def missing_rows(bounds: Collection[BoundExpression], size: int) -> Array:
    """The rows in which a column that is read has no value."""
    missing = np.zeros(size, bool)
    for column in (c for bound in bounds for c in bound.columns.values() if not is_text(c)):
        missing |= np.isnan(column)
    return missing
