"""``model: python``: a table that the user's own function makes from other tables."""

from __future__ import annotations

import inspect
import re
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import InputError, at, listed, suggest
from reliab.methods.result import OK
from reliab.probability.expressions.tape import name_expression
from reliab.stages.binding.names import relabelled
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.stages.derived.python_keys import PythonModel
from reliab.stages.doubts import doubting_columns
from reliab.stages.facts import FIT_BLOCK, METHODS, PERIOD
from reliab.tables.dimensions import Unit
from reliab.tables.frames import from_frame, to_frame
from reliab.tables.table import ONE_CASE, Column, NotKnownYet, Table

#: What is known of a table still holds if one of these columns has kept its values.
_FACTS = {METHODS: ("method",), FIT_BLOCK: ("distribution", "mean"), PERIOD: ("beta", "pf")}
_PARAMETER = inspect.Parameter


def outline(entry: PythonModel, context: Context) -> Tables:
    """The arguments can be checked. The columns are known only once the function has run."""
    _arguments(entry, context)
    raise NotKnownYet


def run(entry: PythonModel, context: Context) -> Tables:
    arguments = _arguments(entry, context)
    frames = {k: to_frame(v) if isinstance(v, Table) else v for k, v in arguments.items()}
    with at("function"):
        table = _table_from(_call(entry, context.functions[entry.file_and_function], frames))
    sources = [context.table(name) for name in entry.tables]
    source_of = {name: found for name in table.columns if (found := _source(name, table, sources))}
    with at("function"):
        _refuse_infinities(table, [name for name in table.columns if name not in source_of])
    _warn_of_lost_doubts(table, sources, context)
    facts = {
        fact: source_of[name].facts[fact]
        for fact, names in _FACTS.items()
        for name in names
        if name in source_of and fact in source_of[name].facts
    }
    earlier_keys = dict.fromkeys(key for source in sources for key in source.keys)
    labels = [name for name in table.columns if not table.is_numeric(name)][:1]
    result = replace(
        table,
        about=_about(entry, table, source_of, sources, context),
        keys=tuple([key for key in earlier_keys if key in table.columns] or labels),
        notes=() if len(table) else ("no row is left",),
        facts=facts,
    )
    return {"": result}


def _arguments(entry: PythonModel, context: Context) -> dict[str, Any]:
    """By name, a table or the value of a constant. Any other argument keeps its default."""
    signature = inspect.signature(context.functions[entry.file_and_function])
    by_name = (_PARAMETER.POSITIONAL_OR_KEYWORD, _PARAMETER.KEYWORD_ONLY)
    parameters = {name: p for name, p in signature.parameters.items() if p.kind in by_name}
    with at("tables"):
        places = _places_of_tables(entry, list(parameters), context)
        arguments: dict[str, Any] = {name: context.table(table) for name, table in places.items()}
    scope = Scope(context, ONE_CASE)
    for name, parameter in parameters.items():
        if name in arguments:
            continue
        if name in context.constants:
            with at("function"):
                (arguments[name],) = scope.values(name_expression(name)).tolist()
        elif parameter.default is _PARAMETER.empty:
            hint = suggest(name, context.constants) if context.constants else ""
            raise InputError(
                f"nothing gives the argument '{name}' of {entry.function}. List a table for it "
                f"under 'tables', or add it to the study's 'constants'. {hint}".strip(),
                key=("function",),
            )
    return arguments


def _places_of_tables(entry: PythonModel, names: list[str], context: Context) -> dict[str, str]:
    """A table goes to the argument of its name. The rest go to the first free ones, in order."""
    as_argument = {table: re.sub(r"\W", "_", table) for table in entry.tables}
    places: dict[str, str] = {name: table for table, name in as_argument.items() if name in names}
    unplaced = [table for table in entry.tables if table not in places.values()]
    free = [name for name in names if name not in places and name not in context.constants]
    if len(unplaced) > len(free):
        raise InputError(
            f"{entry.function}({listed(names)}) has no argument for '{unplaced[len(free)]}'. Add "
            "one, or leave that table out"
        )
    return places | dict(zip(free, unplaced, strict=False))


def _call(entry: PythonModel, function: Callable[..., Any], arguments: Mapping[str, Any]) -> Any:
    try:
        return function(**arguments)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == entry.file]
        place = f"{entry.file}, line {lines[-1]}," if lines else entry.function
        raise InputError(f"{place} raised {type(error).__name__}: {error}") from error


def _table_from(returned: Any) -> Table:
    if not isinstance(returned, pd.DataFrame):
        given = "nothing" if returned is None else f"a {type(returned).__name__}"
        raise InputError(f"it returned {given}. Return a pandas DataFrame")
    try:
        return from_frame(returned)
    except InputError as error:
        raise InputError(f"the DataFrame that it returned is no table: {error.message}") from None


def _source(name: str, table: Table, sources: Sequence[Table]) -> Table | None:
    """The table that has a column of this name with all these values, so perhaps in other rows."""
    values = table.column(name).drop_null()
    for source in sources:
        if name not in source.columns:
            continue
        earlier = source.column(name)
        try:
            found = pc.is_in(values.cast(earlier.type), earlier.combine_chunks())
        except pa.ArrowException:
            continue
        if pc.all(found, min_count=0).as_py():
            return source
    return None


def _refuse_infinities(table: Table, names: Sequence[str]) -> None:
    for name in filter(table.is_numeric, names):
        if (rows := np.flatnonzero(np.isinf(table.numbers(name, missing=True)))).size:
            raise InputError(
                f"the column '{name}' that it returned is infinite in row {rows[0] + 1}. Look for "
                "a division by zero"
            )


def _about(
    entry: PythonModel,
    table: Table,
    source_of: Mapping[str, Table],
    sources: Sequence[Table],
    context: Context,
) -> dict[str, Column]:
    """A column keeps its unit only with its values, since the function may have converted it."""
    stated = {name: column.unit for name, column in table.about.items()}
    with at("units"):
        stated |= {
            table.find(name): unit if unit != "-" else "" for name, unit in entry.units.items()
        }
    about = {}
    for name in table.columns:
        kept = source_of[name].column_about(name) if name in source_of else Column()
        about[name] = Column(stated[name], kept.meaning) if name in stated else kept
        if kept.unit and stated.get(name) and Unit(kept.unit).surely_differs(Unit(stated[name])):
            context.warn(relabelled(f"'{name}'", kept.unit, stated[name]))
    unknown = [name for name in table.columns if name not in stated and name not in source_of]
    amounts = [name for name in unknown if table.is_numeric(name) and not _is_flag(table, name)]
    if amounts and any(source.unit(name) for source in sources for name in source.columns):
        context.warn(
            f"columns with units went in, but no unit is known for the new values of "
            f"{listed(amounts)}, so they will not be converted or checked. State each under "
            "'units', with '-' for a pure number"
        )
    return about


def _is_flag(table: Table, name: str) -> bool:
    return bool(pa.types.is_boolean(table.store.schema.field(name).type))


def _warn_of_lost_doubts(table: Table, sources: Sequence[Table], context: Context) -> None:
    for source in sources:
        doubting = doubting_columns(source)
        if lost := [name for name in doubting if name not in table.columns]:
            context.warn(
                f"the rows of {source.name} differ in {listed(lost)}, which this table does not "
                "show. Keep that column, or choose the rows by it first with 'model: table'"
            )
        elif "status" in doubting and _count_not_ok(table) < _count_not_ok(source):
            context.warn(
                f"rows of {source.name} whose status is not ok are left out, and may be the worst. "
                "If that is meant, leave them out first with 'model: table'"
            )


def _count_not_ok(table: Table) -> int:
    return int(np.count_nonzero(~np.isin(table.texts("status"), (OK, ""))))
