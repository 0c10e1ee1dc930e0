"""The columns of result tables: their meanings, and their place beside the user's own."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array
from reliab.study.solvers import Solver
from reliab.tables.table import Column, InMemory, Table

#: By these meanings a column of alternatives is still known after it has been renamed.
METHOD, CODE = "The reliability method", "The design code"
WEIGHT = "The case's weight"
SELECTED = "Whether this is the group's fit with the lowest AIC"
#: By these a fit knows the peaks of storms, and how often they come.
STORM_PEAK, STORM_THRESHOLD = "The storm's greatest value", "The value above which a storm counts"
YEARS_OBSERVED = "The time that the storm's record has observed"
STORMS_PER_YEAR = "The storms of the group over that time"
MEANINGS = {
    "case": "The case's number, from 0",
    "method": METHOD,
    "beta": "Reliability index, -Phi^-1(pf); null without an answer",
    "pf": "Probability of failure",
    "log10_pf": "log10 of pf, exact where pf underflows",
    "pf_cov": "Coefficient of variation of a sampled pf",
    "pf_lower": "Lower bound on pf",
    "pf_upper": "Upper bound on pf",
    "evaluations": "Evaluations of the limit state",
    "status": "ok, or what went wrong",
    "note": "What to know about this row",
    "target_beta": "The target reliability index",
    "meets_target": "Whether beta is at least the target",
    "beta_form": "FORM's beta",
    "beta_low": "Lower end of beta's bootstrap interval",
    "beta_high": "Upper end of beta's bootstrap interval",
    "route": "The methods that auto went through",
    "p_given": "Probability of the observation that pf is conditional on",
    "pf_test": "Probability that `given` would not have held: the risk of a proof load",
    "beta_untested": "Beta without `given`",
    "beta_unmeasured": "Beta without the readings",
    "readings": "How many readings the case has",
    "log_evidence": "Logarithm of the density that the variables, as stated, gave the readings",
    "worst_year": "The age at the end of the year that pf is for",
    "pf_breitung": "pf by Breitung's formula",
    "pf_hohenbichler": "pf by Hohenbichler's formula",
    "pf_tvedt": "pf by Tvedt's formula",
}
OF_SOLVER = "Computed by the solver"
ABOUT_RUNS = {
    "run": Column("", "The run's number, from 1"),
    "round": Column("", "The round of runs, from 1"),
    "purpose": Column("", "Why it was made: start, learn, confirm, probe or edge"),
    "folder": Column("", "Where the run's files are kept, from the study's results"),
}
#: The meanings of columns that start with one of these, and end in a name.
PREFIXES = {
    "x_": "Design point of {}",
    "alpha_": "Sensitivity factor of {}; negative for a resistance",
    "dbeta_dmean_": "Derivative of beta by the mean of {}",
    "dbeta_dstd_": "Derivative of beta by the std of {}",
    "dbeta_d_": "Derivative of beta by {}",
    "xk_": "Characteristic value of {}",
    "factor_": "Design value of {} over its characteristic value",
    "psi_": "Design value of {} over the one that it has when it leads",
    "se_": "Standard error of {}",
}


class Statuses:
    """The columns ``status`` and ``note``, in which every row starts as ok."""

    def __init__(self, rows: int) -> None:
        self.status = texts(rows, OK)
        self.note = texts(rows)

    @property
    def ok(self) -> Array:
        return self.status == OK

    @property
    def columns(self) -> dict[str, Array]:
        return {"status": self.status, "note": self.note}

    def mark(self, where: Array, status: str | Array, note: str | Array = "") -> None:
        """Replace both in some rows. An array has a value for every row."""
        self.status = np.where(where, status, self.status)
        self.note = np.where(where, note, self.note)


def about_outputs(solver: Solver) -> dict[str, Column]:
    return {name: Column(solver.outputs[name].unit, OF_SOLVER) for name in solver.numbers}


def meaning(name: str) -> str:
    """Of one of the usual results; "" for any other name."""
    if name in MEANINGS:
        return MEANINGS[name]
    for prefix, text in PREFIXES.items():
        if name.startswith(prefix):
            return text.format(name.removeprefix(prefix))
    return ""


def result_table(
    given: Table | None,
    results: Mapping[str, Any],
    *,
    keys: Collection[str] = (),
    about: Mapping[str, Column] = {},
    reserved: Collection[str] = (),
    notes: tuple[str, ...] = (),
    **rest: Any,
) -> Table:
    """Results beside the columns that they were computed for.

    A given column that has a result's name, or a ``reserved`` one, is kept as ``<name>_input``.
    """
    described = {name: about.get(name, Column("", meaning(name))) for name in results}
    if given is None:
        return Table.of(results, about=described, keys=tuple(keys), notes=notes, **rest)
    kept_as = {name: _kept_as(name, given, {*results, *reserved}) for name in given.columns}
    described |= {kept_as[name]: column for name, column in given.about.items() if name in kept_as}
    notes += tuple(
        f"the column '{name}' is kept as '{new}', since '{name}' is now a result"
        for name, new in sorted(kept_as.items())
        if new != name and _is_missed(given, name, results.get(name), described.get(name))
    )
    columns = {kept_as[name]: column for name, column in given.to_dict().items()}
    given_keys = [kept_as[key] for key in given.keys if key in kept_as]
    return Table.of(
        columns | dict(results), about=described, keys=(*given_keys, *keys), notes=notes, **rest
    )


def _kept_as(name: str, given: Table, results: set[str]) -> str:
    if name not in results:
        return name
    new = f"{name}_input"
    while new in results or new in given.columns:
        new += "_input"
    return new


def in_order(table: Table, first: Iterable[str]) -> Table:
    """The table with its keys at the front, and then those of these columns that it has."""
    wanted = [name for name in first if name in table.columns]
    order = list(dict.fromkeys([*table.keys, *wanted, *table.columns]))
    return replace(table, store=InMemory(table.arrow(order)), rows=range(len(table)))


def finite_or_missing(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _is_missed(given: Table, name: str, result: Any, about: Column | None) -> bool:
    """Whether a later entry that names the column could be expecting the user's own values."""
    if is_standard(given, name) or (about and about.meaning == given.column_about(name).meaning):
        return False
    if not isinstance(result, np.ndarray):
        return True
    if result.dtype == object or not given.is_numeric(name):
        return not np.array_equal(given.texts(name), result)
    return not np.array_equal(given.numbers(name, missing=True), result, equal_nan=True)


def is_standard(table: Table, name: str) -> bool:
    """Whether a column is one of the usual results, such as beta, and not the user's own."""
    return table.is_result(name) and bool(meaning(name))


def columns_meaning(table: Table, *meanings: str) -> list[str]:
    return [name for name in table.columns if table.column_about(name).meaning in meanings]


def storm_columns(table: Table) -> list[str]:
    """Those from which a fit to the peaks of storms takes its threshold and its rate."""
    return columns_meaning(table, STORM_THRESHOLD, YEARS_OBSERVED, STORMS_PER_YEAR)


def case_columns(table: Table) -> list[str]:
    """The columns of the cases themselves, which come before the result ``case``."""
    return table.columns[: table.columns.index("case")] if "case" in table.columns else []


def has_combinations(table: Table) -> bool:
    """Whether the rows are betas under several load combinations."""
    return "combination" in table.keys and table.is_result("beta")


def year_column(table: Table) -> str | None:
    return next((name for name in table.columns if name.casefold() == "year"), None)


def one_note(*remarks: str) -> str:
    return "; ".join(filter(None, remarks))


def add_note(notes: Array, where: Array, words: str | Callable[[int], str]) -> None:
    """Add to the notes of some rows. ``words`` may be a function of the row."""
    for row in np.flatnonzero(where).tolist():
        notes[row] = one_note(notes[row], words if isinstance(words, str) else words(row))


def labels(table: Table, names: Collection[str], rows: Array) -> Table:
    """The columns that name groups, in the given rows."""
    columns = table.take(rows).to_dict(list(names))
    return Table.of(columns, length=len(rows), about=table.about, keys=tuple(names))


def against_target(beta: Array, target: Array) -> dict[str, Any]:
    unknown = np.isnan(beta) | np.isnan(target)
    return {"target_beta": target, "meets_target": pa.array(beta >= target - 1e-9, mask=unknown)}
