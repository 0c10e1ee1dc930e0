"""A study's answer in a few lines, and everything in it that needs attention."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from reliab.errors import counted
from reliab.report.attention import failed_checks, form_gaps, remarks, side_remarks
from reliab.report.cells import cell, number
from reliab.report.content import Content, Item
from reliab.report.rows import by_method, count_values, governing_row

MOST_GROUPS = 6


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
    target: str  # empty if it differs by case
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
            count_values(table, "status")
            if "status" in table.columns and section != "inputs"
            else Counter()
        )
        if section == "checks":
            checks += statuses
            found += failed_checks(table, statuses["failed"])
        elif not item.is_own_step:
            summary.unanswered += sum(n for status, n in statuses.items() if status != "ok")
            found += remarks(table, statuses, selected_only=section == "fits")
        if section in ("analyses", "systems") or _judges(item):
            summary.reliabilities.append(_governing(item))
        if section == "fits":
            found += side_remarks(item.tables)
        if section == "analyses":
            found += form_gaps(table)
        if section == "calibrations":
            summary.factors += _factors(item)
        summary.attention += [(item.name, message) for message in dict.fromkeys(found)]
    summary.checks = dict(checks)
    return summary


def _judges(item: Item) -> bool:
    """Whether a model's table sets a beta against a target."""
    computes_beta = item.node.section == "derived" and not item.is_own_step
    return computes_beta and {"beta", "pf", "meets_target"} <= set(item.table.columns)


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
        counts = count_values(table, "meets_target")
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
    targets = np.unique(item.tables["cases"].numbers("target_beta", missing=True))
    target = number(targets[0]) if len(targets) == 1 and np.isfinite(targets[0]) else ""

    def shown(name: str, row: dict[str, float]) -> str:
        ends = [row.get(f"{name}_{end}") for end in ("low", "high")]
        low, high = (number(end, 4) if end is not None else "?" for end in ends)
        interval = (
            f" ({table.facts['confidence']:.0%}: {low} to {high})" if ends != [None, None] else ""
        )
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
        unsolved = len(table) - count_values(table, "status")["ok"]
        return [
            Factor(
                item.name,
                counted(len(table), "group"),
                ranges,
                target,
                f"{unsolved:,} not ok" if unsolved else "ok",
            )
        ]
    return [
        Factor(
            item.name,
            table.describe(i),
            list(filter(None, (shown(n, row) for n in names))),
            target,
            row["status"],
        )
        for i, row in enumerate(table.arrow().to_pylist())
    ]
