"""A study's answer in a few lines, and everything in it that needs attention."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from reliab.errors import counted
from reliab.report.cells import cell, margins, number
from reliab.report.content import Content, Item
from reliab.tables.table import Table

#: FORM is said to disagree with a more exact method when their betas differ by more than this.
FORM_GAP = 0.1
MOST_GROUPS = 6
_BATCH = 1 << 20
_EXACT = ("auto", "integration", "monte_carlo", "importance_sampling", "subset")


@dataclass(frozen=True)
class Reliability:
    """An analysis or a system, by its governing row."""

    entry: str
    case: str
    method: str
    beta: str
    pf: str
    target: str
    verdict: str
    good: bool | None


@dataclass(frozen=True)
class Factor:
    entry: str
    group: str
    values: list[str]
    status: str


@dataclass
class Summary:
    title: str
    synthetic: bool
    reliabilities: list[Reliability] = field(default_factory=list)
    factors: list[Factor] = field(default_factory=list)
    attention: list[tuple[str, str]] = field(default_factory=list)  # entry, message
    checks: dict[str, int] = field(default_factory=dict)  # rows by status
    unanswered: int = 0  # rows whose status is not ok


def summarise(content: Content) -> Summary:
    summary = Summary(content.study.title or content.name, any(i.synthetic for i in content.items))
    checks = Counter[str]()
    for item in content.items:
        section, table = item.node.section, item.table
        found = [note for each in item.tables.values() for note in each.notes]
        statuses = (
            _count(table, "status")
            if "status" in table.columns and section != "inputs"
            else Counter()
        )
        if section == "checks":
            checks += statuses
            found += _failed_checks(table, statuses["failed"])
        elif section != "derived" or item.kind != "table":
            summary.unanswered += sum(n for status, n in statuses.items() if status != "ok")
            found += _remarks(table, statuses, selected_only=section == "fits")
        if section in ("analyses", "systems") or _judges(item):
            summary.reliabilities.append(_governing(item))
        if section == "analyses":
            found += _form_gaps(table)
        if section == "calibrations":
            summary.factors += _factors(item)
        summary.attention += [(item.name, message) for message in dict.fromkeys(found)]
    summary.checks = dict(checks)
    return summary


def _judges(item: Item) -> bool:
    """Whether a model's table sets a beta against a target."""
    model = item.node.section == "derived" and item.kind != "table"
    return model and {"beta", "pf", "meets_target"} <= set(item.table.columns)


def _count(table: Table, column: str) -> Counter[str]:
    counts = Counter[str]()
    for batch in table.batches(_BATCH):
        counts.update(
            {e["values"]: e["counts"] for e in pc.value_counts(batch.column(column)).to_pylist()}
        )
    return counts


def by_method(table: Table, method: str | None = None) -> Table:
    """An analysis's rows for one method; by default the last one listed."""
    methods = table.facts.get("methods", [""])
    return (
        table
        if len(methods) == 1
        else table.take(slice(methods.index(method or methods[-1]), None, len(methods)))
    )


def _first(table: Table, status: str, *, selected_only: bool) -> tuple[int, int]:
    """The first row with this status (for ``ok``, and a note), and how many there are."""
    first, total = -1, 0
    for i, batch in enumerate(table.batches(_BATCH)):
        match = pc.equal(batch.column("status"), status)
        if status == "ok":
            match = pc.and_(match, pc.not_equal(batch.column("note"), ""))
            match = pc.and_(match, batch.column("selected")) if selected_only else match
        rows = np.flatnonzero(match.fill_null(False).to_numpy())
        first, total = (
            first if first >= 0 or not rows.size else i * _BATCH + int(rows[0]),
            total + len(rows),
        )
    return first, total


def _remarks(table: Table, statuses: Counter[str], *, selected_only: bool) -> Iterator[str]:
    noted = "note" in table.columns
    for status in (s for s in statuses if s and (noted or s != "ok")):
        row, total = _first(table, status, selected_only=selected_only)
        if total:
            note = table.take(slice(row, row + 1)).texts("note")[0] if noted else ""
            where = table.describe(row)
            which = (
                f"{counted(total, 'row')}, first {where or f'row {row}'}" if total > 1 else where
            )
            yield ": ".join(
                filter(None, (which, "" if status == "ok" else status.replace("_", " "), note))
            )


def _failed_checks(table: Table, failed: int) -> list[str]:
    if not failed:
        return []
    first = _first(table, "failed", selected_only=False)[0]
    (row,) = table.take(slice(first, first + 1)).arrow().to_pylist()
    values = f"computed {cell('computed', row) or 'nothing'}, expected {cell('expected', row)}"
    return [f"the check fails in {counted(failed, 'row')}: {values}"]


def _form_gaps(table: Table) -> list[str]:
    methods = table.facts["methods"]
    exact = [name for name in methods if name in _EXACT]
    if not exact or not ("form" in methods or "beta_form" in table.columns):
        return []
    rows = by_method(table, exact[-1])
    form, column = (by_method(table, "form"), "beta") if "form" in methods else (rows, "beta_form")
    count, worst = 0, (0.0, 0.0)
    for first, second in zip(form.batches(_BATCH), rows.batches(_BATCH), strict=True):
        a, b, cov = (
            first.numbers(column),
            second.numbers("beta"),
            np.nan_to_num(second.numbers("pf_cov")),
        )
        gaps = np.nan_to_num(np.abs(a - b))
        gaps[gaps <= np.maximum(FORM_GAP, 3 * cov / np.maximum(b, 1))] = 0
        count += int(np.count_nonzero(gaps))
        if gaps.max(initial=0) > abs(worst[0] - worst[1]):
            worst = a[np.argmax(gaps)], b[np.argmax(gaps)]
    message = (
        f"FORM differs from {exact[-1]} by more than {FORM_GAP} in beta in {counted(count, 'case')}"
    )
    return [f"{message}; at most {worst[0]:.3f} against {worst[1]:.3f}"] if count else []


def governing_row(table: Table) -> int | None:
    """The row furthest below its target, or lowest in beta. Certain failure is lowest of all."""
    best, least = None, np.inf
    for i, batch in enumerate(table.batches(_BATCH)):
        margin = margins(batch)
        margin = np.where(
            np.isnan(margin), np.where(batch.numbers("pf") == 1, -1e300, np.inf), margin
        )
        if len(margin) and margin.min() < least:
            best, least = i * _BATCH + int(np.argmin(margin)), margin.min()
    return best


def _governing(item: Item) -> Reliability:
    table, method = (
        by_method(item.table),
        item.table.facts.get("methods", [item.kind.removesuffix("s")])[-1],
    )
    if (index := governing_row(table)) is None:
        return Reliability(item.name, "", method, "", "", "", "no answer", False)
    (row,) = table.take(slice(index, index + 1)).arrow().to_pylist()
    case = ", ".join(f"{key} {cell(key, row)}" for key in table.keys if key != "method")
    if len(table) > 1:
        case = f"{case or f'case {index}'} (of {len(table):,})"
    verdict, good = "", None
    if "meets_target" in row:
        counts = _count(table, "meets_target")
        below, unknown = counts[False], counts[None]  # type: ignore[index]
        good = not below and not unknown
        verdict = "meets it" if good else "below it" if below else "not known"
        if len(table) > 1:
            parts = [f"{below:,} below it"] * bool(below) + [f"{unknown:,} not known"] * bool(
                unknown
            )
            verdict = ", ".join(parts) or "all meet it"
    target = number(row["target_beta"]) if row.get("meets_target") is not None else ""
    return Reliability(
        item.name, case, method, cell("beta", row), cell("pf", row), target, verdict, good
    )


def _factors(item: Item) -> list[Factor]:
    table = item.table
    names = [*table.facts["solved"], *item.entry.outputs]

    def shown(name: str, row: dict[str, float]) -> str:
        ends = [row.get(f"{name}_{end}") for end in ("low", "high")]
        interval = f" ({number(ends[0], 4)} to {number(ends[1], 4)})" if None not in ends else ""  # type: ignore[arg-type]
        if row.get(f"{name}_rounded") is not None:
            interval += f", rounded {number(row[f'{name}_rounded'])}"
        return (
            f"{name} = {number(row[name], 4 if interval else 5)}{interval}"
            if row[name] is not None
            else ""
        )

    if len(table) > MOST_GROUPS:
        columns = {name: table.numbers(name) for name in names if table.is_numeric(name)}
        ranges = [
            f"{k} from {number(np.nanmin(v))} to {number(np.nanmax(v))}"
            for k, v in columns.items()
            if not np.isnan(v).all()
        ]
        unsolved = len(table) - _count(table, "status")["ok"]
        return [
            Factor(
                item.name,
                counted(len(table), "group"),
                ranges,
                f"{unsolved:,} not ok" if unsolved else "ok",
            )
        ]
    return [
        Factor(
            item.name,
            table.describe(i),
            list(filter(None, (shown(n, row) for n in names))),
            row["status"],
        )
        for i, row in enumerate(table.arrow().to_pylist())
    ]
