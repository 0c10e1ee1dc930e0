"""A system's components, gathered from analyses and tables."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import DataError, InputError, at, listed, suggest
from reliab.methods.result import texts
from reliab.probability.arrays import Array
from reliab.probability.tails import log_complement, normal_logcdf
from reliab.stages.binding.periods import Years, period_of_components
from reliab.stages.binding.rows import columns_named, rows_where, warn_of_replaced_columns
from reliab.stages.binding.wanted_units import ratio_factor
from reliab.stages.columns import CODE, METHOD, columns_meaning, is_standard
from reliab.stages.context import Context, NotKnownYet
from reliab.stages.doubts import has_statuses, marking_unselected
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

    def ids(self, rows: Array, entry: System) -> list[str]:
        """Names that tell one group's components apart."""
        sources, labels = self.source[rows], self.label[rows]
        if not entry.id and len(set(sources)) == len(rows):
            return [entry.components[source] for source in sources]
        if not entry.id and len(set(zip(labels, sources, strict=True))) < len(rows):
            labels = self.row[rows].astype(str).astype(object)  # rows that share a case's result
        owners = Counter(label for label, _ in set(zip(labels, sources, strict=True)))
        if len(entry.components) == 1 or (entry.id and max(owners.values()) == 1):
            return list(labels)
        return [f"{entry.components[s]}.{label}" for s, label in zip(sources, labels, strict=True)]


def gather(entry: System, reader: Entry, context: Context) -> Components:
    """``reader`` is the entry that is being computed: the system, or a calibration of it."""
    tables = []
    for i, name in enumerate(entry.components):
        with at("components", i):
            table = context.table(name)
        with at("method"):
            table = _of_one_method(table, entry.method, context)
        with at("where"):
            tables.append(rows_where(table, entry.where, context))
    if not all(table.known for table in tables):
        tables = [table.unknown() for table in tables]
    elif not sum(map(len, tables)):
        raise DataError("no component is left. Check 'where' and the data")
    parts = [
        _columns(entry, table, context) | {"source": np.full(len(table), i)}
        for i, table in enumerate(tables)
    ]
    with at("by"):
        by = [
            Table.of({tables[0].find(n): table.column(n) for n in entry.by}, about=table.about)
            for table in tables
        ]
    labels = joined(by) if entry.by else Table(by[0].store, range(sum(map(len, tables))))
    named = joined([_named_columns(entry, reader, table, context) for table in tables])
    labels = Table.of(named.to_dict() | labels.to_dict(), about=labels.about, name=tables[0].name)
    labels = replace(labels, rows=range(sum(map(len, tables))))
    for table in tables:
        warn_of_replaced_columns(table, entry, context)
        _warn_of_combinations(entry, table, context)
        _warn_of_alternatives(entry, table, context)
    labels = labels if tables[0].known else labels.unknown(1)
    has_period = entry.column in ("pf", "pf_cumulative")
    period = period_of_components(tables, entry.by, context) if has_period else None
    columns = {k: np.concatenate([part[k] for part in parts]) for k in parts[0]}
    return Components(labels, period=period, **columns)


def _named_columns(entry: System, reader: Entry, table: Table, context: Context) -> Table:
    """Those of the cases. A component's own results, such as its beta, are not the system's."""
    named = columns_named(table, reader, context)
    names = [name for name in named if not is_standard(table, name) and name != entry.column]
    if table.pending.intersection(names):
        raise NotKnownYet
    return replace(Table.of(table.to_dict(names)), rows=range(len(table)))


def _warn_of_combinations(entry: System, table: Table, context: Context) -> None:
    if "combination" not in table.keys or "leading" not in table.columns or entry.id:
        return
    groups = grouped(table, entry.by)
    if entry.structure != "series" and len(grouped(table, [*entry.by, "combination"])) > len(
        groups
    ):
        context.warn(
            f"each load combination of {table.label} counts as a component, though they are "
            "ways for one member to fail. Keep each member's worst with a 'table' entry and 'least'"
        )


def _warn_of_alternatives(entry: System, table: Table, context: Context) -> None:
    """Those that an earlier step brought in. With an ``id``, each component counts only once."""
    if entry.id:
        return
    multiplying = [name for name in columns_meaning(table, METHOD, CODE) if name in table.keys]
    for name in [*multiplying, *marking_unselected(table)]:
        if len(grouped(table, [*entry.by, name])) > len(grouped(table, entry.by)):
            context.warn(
                f"rows of {table.label} that differ in '{name}' each count as a component, though "
                f"they are alternatives. Pick some with 'where', or add '{name}' to 'by'"
            )


def _of_one_method(table: Table, method: str | None, context: Context) -> Table:
    """An analysis has a row for each method, and so may a table made from it."""
    if not table.lookup("method") or table.is_numeric(table.find("method")):
        if method:
            raise InputError(f"{table.label} has no column 'method'. Remove this key")
        return table
    methods = table.texts("method")
    available = table.facts.get("methods") or list(dict.fromkeys(methods))
    available = [name for name in available if not len(table) or name in methods]
    if method and available and method not in available:
        raise InputError(
            f"{table.label} has no results by '{method}'. {suggest(method, available)}"
        )
    if not method and "methods" not in table.facts:
        return table
    if not len(table):
        return table
    if not method and len(available) > 1 and available[-1] == "fosm":
        context.warn(
            f"pf is taken from {table.label} by fosm, the last method listed, which ignores the "
            "distributions. Name one under 'method'"
        )
    taken = table.take(methods == (method or available[-1]))
    if is_standard(table, "case") and len(grouped(taken, ["case"])) < len(grouped(table, ["case"])):
        context.warn(
            f"some cases of {table.label} have no row by '{method or available[-1]}', and are left "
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
        log_p, exact = np.log(pf), _optional("log10_pf", entry, table) * np.log(10)
    unchanged = np.isclose(np.exp(exact), pf, rtol=1e-9, atol=1e-300)
    log_p, beta = np.where(unchanged, exact, log_p), _optional("beta", entry, table)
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
        if (rows := np.flatnonzero(label == "")).size and not table.pending & {entry.id}:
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
    computed = "case" in table.columns and entry.column == "pf" and not table.is_raw
    if computed and table.is_numeric("case"):
        numbers = table.numbers("case", missing=True)
        if not np.isnan(numbers).any():
            return numbers.astype(int)
    return np.arange(len(table))


def distinct(components: Components, rows: Array, ids: list[str]) -> tuple[Array, list[str]]:
    """Each component once. One that is listed twice must have one probability."""
    first: dict[str, int] = {}
    for name, row in zip(ids, rows, strict=True):
        logs = components.log_p[[first.setdefault(name, row), row]]
        if not np.isclose(logs[0], logs[1], rtol=1e-12, atol=0, equal_nan=True):
            both = listed(f"{p:.4g}" for p in np.exp(logs))
            raise DataError(
                f"component '{name}' is listed with two probabilities, {both}. "
                "Tell them apart with 'id', 'by', 'where' or 'method'",
                key=("id",),
            )
    return np.array(list(first.values())), list(first)
