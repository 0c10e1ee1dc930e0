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
import pyarrow.compute as pc

from reliab.errors import InputError, at, listed, suggest
from reliab.probability.expressions.tape import name_expression
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.stages.derived.carried_over import CarriedOver
from reliab.stages.derived.python_keys import PythonModel
from reliab.tables.frames import from_frame, to_frame
from reliab.tables.table import NUMBER, ONE_CASE, NotKnownYet, Table
from reliab.tables.zones import as_text

_PARAMETER = inspect.Parameter


def outline(entry: PythonModel, context: Context) -> Tables:
    """The arguments can be checked. The columns are known only once the function has run."""
    _arguments(entry, context)
    raise NotKnownYet


def run(entry: PythonModel, context: Context) -> Tables:
    arguments = _arguments(entry, context)
    for given in (each for each in arguments.values() if isinstance(each, Table)):
        given.look_for_codes()
    frames = {k: to_frame(v) if isinstance(v, Table) else v for k, v in arguments.items()}
    with at("function"):
        table = _table_from(_call(entry, context.functions[entry.file_and_function], frames))
    sources = [context.table(name) for name in entry.tables]
    carried = CarriedOver(table, sources, context)
    with at("function"):
        _refuse_infinities(table, [name for name in table.columns if name not in carried.source_of])
    with at("units"):
        stated = {table.find(name): unit for name, unit in entry.units.items()}
    carried.warn_of_lost_doubts()
    for source in sources:
        _warn_of_numbers_as_text(source, context)
    result = replace(
        table,
        about=carried.about(stated),
        keys=carried.keys(),
        notes=() if len(table) else ("no row is left",),
        facts=carried.facts(),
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


def _refuse_infinities(table: Table, names: Sequence[str]) -> None:
    for name in filter(table.is_numeric, names):
        if (rows := np.flatnonzero(np.isinf(table.numbers(name, missing=True)))).size:
            raise InputError(
                f"the column '{name}' that it returned is infinite in row {rows[0] + 1}. Look for "
                "a division by zero"
            )


def _warn_of_numbers_as_text(table: Table, context: Context) -> None:
    """One bad cell makes a column text, in which pandas finds 9 greater than 10."""
    for name in table.columns:
        if table.is_numeric(name) or table.is_time(name) or table.is_result(name):
            continue
        is_number = pc.match_substring_regex(as_text(table.column(name)), NUMBER)
        others = np.flatnonzero(pc.invert(is_number).fill_null(False).to_numpy())
        if 0 < 2 * len(others) <= (pc.sum(is_number).as_py() or 0):
            row = int(others[0])
            context.warn(
                f"the function gets '{name}' as text, though most of it is numbers: "
                f"{table.place(row)} holds '{table.texts(name)[row]}'. Correct that if it is a slip"
            )
