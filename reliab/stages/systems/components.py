"""A system's components, gathered from analyses and tables."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.errors import DataError, InputError, at, listed, suggest
from reliab.methods.result import texts
from reliab.probability.arrays import Array
from reliab.probability.tails import log_complement, normal_logcdf
from reliab.stages.binding.periods import Years
from reliab.stages.binding.rows import rows_where
from reliab.stages.binding.unread import columns_named
from reliab.stages.binding.wanted_units import ratio_factor
from reliab.stages.columns import is_standard
from reliab.stages.context import Context
from reliab.stages.doubts import has_statuses
from reliab.stages.facts import METHODS
from reliab.stages.systems.component_warnings import period_of_components, warn_of_components
from reliab.study.entry import Entry
from reliab.study.systems import System
from reliab.tables.building import joined
from reliab.tables.grouping import grouped
from reliab.tables.table import Table


@dataclass(frozen=True, eq=False)
class Components:
    """One element for each row of the sources. A pf that is not known has a NaN ``log_p``."""

    labels: Table  # the 'by' columns, and those of the cases that an expression may name
    source: Array
    row: Array  # in its source
    case: Array
    label: Array  # the 'id' column, or the case's number
    step: Array
    log_p: Array
    log_q: Array
    upper: Array  # what is known of an unknown pf
    cov: Array
    status: Array
    period: Years | None  # that the probabilities refer to

    def cases_of(self, source: int, rows: Array) -> Array:
        """The cases of one source's analysis, among these components."""
        return self.case[rows[self.source[rows] == source]]

    def ids(self, rows: Array, entry: System) -> list[str]:
        """Names that tell one group's components apart."""
        sources = [entry.components[source] for source in self.source[rows]]
        labels = list(self.label[rows])
        if not entry.id and len(set(sources)) == len(rows):
            return sources
        if not entry.id and len(set(zip(sources, labels, strict=True))) < len(rows):
            labels = list(map(str, self.row[rows]))  # rows that share a case's result
        pairs = list(zip(sources, labels, strict=True))
        each_in_one_source = len(set(pairs)) == len(set(labels))
        if len(entry.components) == 1 or (entry.id and each_in_one_source):
            return labels
        return [f"{source}.{label}" for source, label in pairs]


def gather(entry: System, reader: Entry, context: Context) -> Components:
    tables = [_source(entry, i, context) for i in range(len(entry.components))]
    named = [_named_columns(entry, reader, table, context) for table in tables]
    ids = [entry.id] if entry.id else []
    needed = zip(tables, named, strict=True)
    if not all(table.settled([*names, *ids]).known for table, names in needed):
        tables = [table.unknown() for table in tables]
    if all(table.is_empty for table in tables):
        raise DataError("no component is left. Check 'where' and the data")
    by_source = [
        _columns(entry, table, context) | {"source": np.full(len(table), i)}
        for i, table in enumerate(tables)
    ]
    labels = _labels(entry, tables, named)
    for table in tables:
        warn_of_components(entry, table, context)
    has_period = entry.column in ("pf", "pf_cumulative")
    period = period_of_components(tables, entry.by, context) if has_period else None
    columns = {name: np.concatenate([each[name] for each in by_source]) for name in by_source[0]}
    return Components(labels, period=period, **columns)


def _source(entry: System, number: int, context: Context) -> Table:
    with at("components", number):
        table = context.table_of_results(entry.components[number])
    with at("method"):
        table = _of_one_method(table, entry.method, context)
    with at("where"):
        return rows_where(table, entry.where, context)


def _named_columns(entry: System, reader: Entry, table: Table, context: Context) -> list[str]:
    """Those of the cases. A component's own results, such as its beta, are not the system's."""
    named = columns_named(table, reader, context)
    return [name for name in named if not is_standard(table, name) and name != entry.column]


def _labels(entry: System, tables: list[Table], named: list[list[str]]) -> Table:
    """The rows of all the sources, with their ``named`` columns and those of ``by``."""
    first = tables[0]
    of_by, of_named = [], []
    for table, names in zip(tables, named, strict=True):
        with at("by"):
            by = {first.find(name): table.column(name) for name in entry.by}
        of_by.append(Table.of(by, length=len(table), about=table.about))
        of_named.append(Table.of(table.to_dict(names), length=len(table)))
    groups = joined(of_by)
    columns = joined(of_named).to_dict() | groups.to_dict()
    return Table.of(
        columns, length=len(groups), about=groups.about, name=first.name, expected=first.expected
    )


def _of_one_method(table: Table, method: str | None, context: Context) -> Table:
    """An analysis has a row for each method, and so may a table made from it."""
    if not table.lookup("method") or table.is_numeric(table.find("method")):
        if method:
            raise InputError(f"{table.label} has no column 'method'. Remove this key")
        return table
    of_rows = table.texts("method")
    available = table.facts.get(METHODS) or list(dict.fromkeys(of_rows))
    if len(table):
        available = [name for name in available if name in of_rows]
    if method and available and method not in available:
        raise InputError(
            f"{table.label} has no results by '{method}'. {suggest(method, available)}"
        )
    if not len(table) or not (method or METHODS in table.facts):
        return table
    chosen = method or available[-1]
    if not method and len(available) > 1 and chosen == "fosm":
        context.warn(
            f"pf is taken from {table.label} by fosm, the last method listed, which ignores the "
            "distributions. Name one under 'method'"
        )
    taken = table.take(of_rows == chosen)
    if is_standard(table, "case") and len(grouped(taken, ["case"])) < len(grouped(table, ["case"])):
        context.warn(
            f"some cases of {table.label} have no row by '{chosen}', and are left "
            "out. Keep one method's rows for all of them"
        )
    return taken


def _optional(name: str, entry: System, table: Table) -> Array:
    """A result that was computed along with pf; NaN if there is none."""
    computed = name in table.columns and entry.column == "pf" and not table.is_raw
    if computed and table.is_numeric(name):
        return table.numbers(name, missing=True)
    return np.full(len(table), np.nan)


def _log_tails(entry: System, table: Table, context: Context) -> tuple[Array, Array]:
    """The logarithms of each row's pf and of 1 - pf."""
    with at("column"):
        pf = table.numbers(entry.column) * ratio_factor(table, entry.column, context)
    if (rows := np.flatnonzero((pf < 0) | (pf > 1))).size:
        raise table.mistake(rows, f"a probability lies between 0 and 1, not {pf[rows[0]]:g}")
    # log10_pf and beta keep the digits that pf loses near 0 and 1, unless pf has been changed.
    with np.errstate(divide="ignore"):
        log_p = np.log(pf)
    exact = _optional("log10_pf", entry, table) * np.log(10)
    unchanged = np.isclose(np.exp(exact), pf, rtol=1e-9, atol=1e-300)
    log_p = np.where(unchanged, exact, log_p)
    beta = _optional("beta", entry, table)
    same_beta = unchanged & np.isclose(normal_logcdf(-beta), log_p, rtol=1e-6, atol=1e-12)
    if (unchanged & np.isfinite(beta) & ~same_beta).any():
        context.warn(
            f"'beta' of {table.label} has been changed, but a system reads 'pf', which has not. "
            "Add 'pf: Phi(-beta)' there"
        )
    return log_p, np.where(same_beta & (beta < 0), normal_logcdf(beta), log_complement(log_p))


def _columns(entry: System, table: Table, context: Context) -> dict[str, Array]:
    log_p, log_q = _log_tails(entry, table, context)
    case = _case_numbers(table, entry)
    with at("id"):
        label = table.texts(entry.id) if entry.id else case.astype(str).astype(object)
        if (rows := np.flatnonzero(label == "")).size:
            raise table.mistake(rows, f"column '{entry.id}' has no value. Name each component")
    with at("structure"):
        step = table.texts(entry.step_column) if entry.step_column else texts(len(table))
        if entry.step_column and (rows := np.flatnonzero(step == "")).size:
            raise table.mistake(rows, f"column '{entry.step_column}' has no value. Fill it in")
    return {
        "row": np.arange(len(table)),
        "case": case,
        "label": label,
        "step": step,
        "log_p": log_p,
        "log_q": log_q,
        "upper": np.nan_to_num(_optional("pf_upper", entry, table), nan=1.0),
        "cov": np.nan_to_num(_optional("pf_cov", entry, table)),
        "status": table.texts("status") if has_statuses(table) else texts(len(table), "ok"),
    }


def _case_numbers(table: Table, entry: System) -> Array:
    """Those that a computed table has, and otherwise the rows' own."""
    numbers = _optional("case", entry, table)
    return np.arange(len(table)) if np.isnan(numbers).any() else numbers.astype(int)


def distinct(components: Components, rows: Array, ids: list[str]) -> tuple[Array, list[str]]:
    """Each component once. One that is listed twice must have one probability."""
    first: dict[str, int] = {}
    for name, row in zip(ids, rows, strict=True):
        first_row = first.setdefault(name, row)
        logs = components.log_p[[first_row, row]]
        if not np.isclose(logs[0], logs[1], rtol=1e-12, atol=0, equal_nan=True):
            both = listed(f"{p:.4g}" for p in np.exp(logs))
            raise DataError(
                f"component '{name}' is listed with two probabilities, {both}. "
                "Tell them apart with 'id', 'by', 'where' or 'method'",
                key=("id",),
            )
    return np.array(list(first.values())), list(first)
