"""The side tables ``runs`` and ``rounds``: what the solver was given and gave, and pf by round."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliab.learning.campaign import Campaign, Outcome, Request, Run, points_of
from reliab.learning.learner import Round
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.stages.columns import ABOUT_RUNS, about_outputs, labels, result_table
from reliab.stages.facts import SOLVER_INPUTS
from reliab.stages.programs import Given
from reliab.study.solvers import RUN_COLUMNS, Solver
from reliab.tables.building import cells
from reliab.tables.table import Column, Table

PREDICTED = "predicted_{}"
_ABOUT_ROUNDS = {
    "round": ABOUT_RUNS["round"],
    "runs": Column("", "The solver's runs so far"),
    "pf": Column("", "A quick estimate by the surrogate so far; with given, of both together"),
    "doubt": Column("", "The share of that which the surrogate may have on the wrong side"),
}


@dataclass(frozen=True)
class Ledger:
    """How a solver's runs are set out. It is given ``numbers`` and ``words``, which are names."""

    solver: Solver
    numbers: list[str]
    words: list[str]

    @property
    def identity(self) -> str:
        return json.dumps([self.solver.identity, self.numbers, self.words])

    def given(self, request: Request) -> Given:
        numbers = dict(zip(self.numbers, request.point, strict=True))
        return numbers | dict(zip(self.words, json.loads(request.variant), strict=True))

    def column_of(self, name: str) -> str:
        """That of an input."""
        predictions = map(PREDICTED.format, self.solver.numbers)
        return f"{name}_input" if name in (*RUN_COLUMNS, *predictions) else name

    def row(self, run: Run) -> dict[str, Any]:
        given = {self.column_of(name): value for name, value in self.given(run.request).items()}
        predicted = {PREDICTED.format(name): value for name, value in run.predicted.items()}
        outcome = run.outcome
        own = {"status": outcome.status, "note": outcome.note, "folder": outcome.folder}
        return {
            "round": run.round,
            "purpose": run.purpose,
            **given,
            **outcome.outputs,
            **predicted,
            **own,
        }

    def runs_in(self, table: Table) -> list[Run]:
        """Those of an earlier entry, if it gave the solver the same names."""
        if table.facts[SOLVER_INPUTS] != [[self.numbers, self.words]]:
            return []
        runs = []
        for row in table.arrow().to_pylist():
            variant = json.dumps([row[self.column_of(name)] for name in self.words])
            request = Request(variant, tuple(row[self.column_of(name)] for name in self.numbers))
            outputs = {name: row[name] for name in self.solver.numbers if row["status"] == OK}
            runs.append(Run(request, Outcome(outputs, row["status"]), purpose=row["purpose"]))
        return runs


def runs_table(
    campaigns: Sequence[tuple[Ledger, Campaign]], learnt: Sequence[str], units: Mapping[str, Column]
) -> Table:
    """The runs that the entry has added. ``learnt`` are the outputs that have a surrogate."""
    rows: list[dict[str, Any]] = []
    warnings: list[str] = []
    kinds: dict[str, type] = {"round": int, "purpose": object}
    about = dict(ABOUT_RUNS)
    for ledger, campaign in campaigns:
        own = [run for run in campaign.runs.values() if run.round]
        rows += map(ledger.row, own)
        warnings += [warning for run in own for warning in run.outcome.warnings]
        warnings += _without_effect(ledger, own)
        for name in (*ledger.words, *ledger.numbers):
            kinds[ledger.column_of(name)] = object if name in ledger.words else float
            about[ledger.column_of(name)] = units[name].meaning_as(
                f"{name}, as the solver was given it"
            )
        kinds |= dict.fromkeys(ledger.solver.numbers, float)
        about |= about_outputs(ledger.solver)
    for name in learnt:
        kinds[PREDICTED.format(name)] = float
        about[PREDICTED.format(name)] = about[name].meaning_as(
            f"{name} by the surrogate, before the run's round"
        )
    kinds |= dict.fromkeys(("status", "note", "folder"), object)
    rows.sort(key=lambda row: row["round"])
    columns = {"run": np.arange(1, len(rows) + 1)}
    columns |= {
        name: _column([row.get(name) for row in rows], kind) for name, kind in kinds.items()
    }
    facts = {SOLVER_INPUTS: [[ledger.numbers, ledger.words] for ledger, _ in campaigns]}
    notes = tuple(dict.fromkeys(warnings))
    return result_table(None, columns, keys=["run"], about=about, facts=facts, notes=notes)


def _column(values: Sequence[Any], kind: type) -> Any:
    if kind is object:
        return cells(values).cast("string")
    return np.array([np.nan if value is None else value for value in values], dtype=kind)


def _without_effect(ledger: Ledger, runs: Sequence[Run]) -> Iterator[str]:
    """Of the inputs that were moved alone from the first run, and moved no output."""
    runs = [
        run
        for run in runs
        if run.outcome.outputs and run.request.variant == runs[0].request.variant
    ]
    if not runs:
        return
    points = points_of(runs)
    is_moved = points != points[:, :1]
    for name, moved in zip(ledger.numbers, is_moved, strict=True):
        alone = np.flatnonzero(moved & (is_moved.sum(axis=0) == 1))
        if len(alone) > 1 and all(
            runs[i].outcome.outputs == runs[0].outcome.outputs for i in alone
        ):
            yield (
                f"{name} was moved far up and down, and no output of the solver changed. If that "
                "is not expected, see whether the solver reads it"
            )


def rounds_table(rounds: Sequence[Round], cases: Table, case_of: Array) -> Table:
    """``case_of`` has each question's case, or -1 for one that is not about its failure."""
    kept = [each for each in rounds if case_of[each.question] >= 0]
    kept.sort(key=lambda each: case_of[each.question])
    case = case_of[np.array([each.question for each in kept], dtype=int)]
    columns = {
        "case": case,
        "round": np.array([each.number for each in kept], dtype=int),
        "runs": np.array([each.runs for each in kept], dtype=int),
        "pf": np.array([each.pf for each in kept], dtype=float),
        "doubt": np.array([each.doubt for each in kept], dtype=float),
    }
    return result_table(
        labels(cases, cases.keys, case), columns, keys=["round"], about=_ABOUT_ROUNDS
    )
