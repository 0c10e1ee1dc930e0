"""``model: solver_runs``: one run of the user's solver for each row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from reliab.errors import InputError, at
from reliab.learning.campaign import as_given
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import name_expression
from reliab.stages.analyses.cases import Cases
from reliab.stages.binding.scope import Scope, missing_rows
from reliab.stages.binding.solver_inputs import bind_inputs, program_of
from reliab.stages.columns import ABOUT_RUNS, OF_SOLVER, about_outputs, result_table
from reliab.stages.context import Context, Tables
from reliab.stages.facts import UNASKED
from reliab.stages.programs import Finished, Given, Program
from reliab.study.sweeps import SolverRuns
from reliab.tables.building import joined
from reliab.tables.table import NotKnownYet, Table

_OF_A_RUN = ("status", "note", "folder")
MOST_RUNS = 100_000
_WITHOUT_INPUT = Finished("", "missing_input", "a value that the solver needs is missing")


@dataclass(frozen=True, eq=False)
class Sweep:
    rows: Table
    given: Sequence[Given | None]  # None where a value is missing
    program: Program

    def share(self, number: int, out_of: int) -> list[Given]:
        """The runs of one of several jobs."""
        return [each for each in self.given[number::out_of] if each is not None]


def bind(entry: SolverRuns, context: Context) -> Sweep:
    cases = Cases.of(entry.as_cases, context, key="from")
    if cases.likely_count > MOST_RUNS:
        raise InputError(
            f"{cases.likely_count:,} runs are over the limit of {MOST_RUNS:,}. Use fewer"
        )
    rows = cases.table(range(cases.count))
    if cases.source is not None and not cases.source.known:
        rows = rows.unknown(cases.likely_count)
    scope = Scope(context, rows, entry.define, units=entry.units or {})
    own_columns = [
        name for name in rows.columns if not (name in _OF_A_RUN and rows.is_result(name))
    ]
    program = program_of(entry.solver, context)
    with at("solver"):
        inputs = bind_inputs(program, scope, any_names=[*own_columns, *entry.define])
        values = {name: scope.evaluate(bound) for name, bound in inputs.items()}
        is_missing = missing_rows(inputs.values(), len(rows))
        given = [
            None
            if is_missing[row]
            else {name: as_given(each[row]) for name, each in values.items()}
            for row in range(len(rows))
        ]
        defined = {name: values[name] for name in entry.define if name in values}
        sweep = Sweep(_with_defined(rows, defined, scope), given, program)
        for warning in program.check(sweep.share(0, 1)):
            context.warn(warning)
    read = {name for bound in inputs.values() for name in bound.column_names}
    for axis in sorted(set(entry.grid) - read):
        context.warn(f"the solver is not given {axis}, so its values all get the same run")
    return sweep


def _with_defined(rows: Table, defined: Mapping[str, Array], scope: Scope) -> Table:
    """The table shows what the solver was given, also where that replaces a column."""
    if not defined:
        return rows
    about = {name: scope.quiet.about(name_expression(name)) for name in defined}
    whole = result_table(rows, defined, about=about)
    return whole if rows.known else whole.unknown(rows.likely_rows)


def outline(entry: SolverRuns, context: Context) -> Tables:
    sweep = bind(entry, context)
    if len(entry.solver.numbers) < len(entry.solver.outputs):
        raise NotKnownYet  # the columns of a table that the solver writes
    table = _main(entry, sweep.rows, [_WITHOUT_INPUT] * len(sweep.rows))
    if not sweep.rows.known:
        return {"": table.unknown(sweep.rows.likely_rows)}
    return {"": replace(table, pending=frozenset(table.columns[len(sweep.rows.columns) :]))}


def run(entry: SolverRuns, context: Context) -> Tables:
    sweep = bind(entry, context)
    made = iter(sweep.program.run(sweep.share(0, 1), tables=True))
    runs = [_WITHOUT_INPUT if given is None else next(made) for given in sweep.given]
    for warning in (warning for each in runs for warning in each.warnings):
        context.warn(warning)
    tables = {"": _main(entry, sweep.rows, runs)}
    for name, output in entry.solver.outputs.items():
        if output.is_table:
            with at("solver", "outputs", name):
                tables[name] = _stacked(name, sweep.rows, runs)
    return tables


def _main(entry: SolverRuns, rows: Table, runs: Sequence[Finished]) -> Table:
    columns = {
        name: np.array([each.numbers.get(name, np.nan) for each in runs], dtype=float)
        for name in entry.solver.numbers
    }
    for name in _OF_A_RUN:
        columns[name] = np.array([getattr(each, name) for each in runs], dtype=object)
    return result_table(
        rows,
        columns,
        about=ABOUT_RUNS | about_outputs(entry.solver),
        facts={UNASKED: list(_OF_A_RUN)},
    )


def _stacked(name: str, rows: Table, runs: Sequence[Finished]) -> Table:
    """Each run's table under its row. A run without one still has a row, with its status."""
    sound = [each.tables[name] for each in runs if each.status == OK]
    lengths = [len(each.tables[name]) if each.status == OK else 1 for each in runs]
    of_run = np.repeat(np.arange(len(runs)), lengths)
    status = np.array([each.status for each in runs], dtype=object)[of_run]
    if not sound:
        return result_table(rows.take(of_run), {"status": status})
    whole = joined(sound)
    place = pa.array(np.cumsum(status == OK) - 1, mask=status != OK)
    columns = {column: values.take(place) for column, values in whole.to_dict().items()}
    if "status" in columns:
        raise InputError("its column 'status' has a result's name. Rename it with 'columns'")
    about = {column: whole.column_about(column).meaning_as(OF_SOLVER) for column in columns}
    return result_table(
        rows.take(of_run), columns | {"status": status}, about=about, notes=whole.notes
    )
