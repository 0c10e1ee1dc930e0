"""A study's answer in a few lines, and everything in it that needs attention."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from reliab.report.attention import failed_checks, form_gaps, remarks, side_remarks
from reliab.report.cells import cell, number
from reliab.report.comparison import Comparison, comparisons
from reliab.report.content import Content, Item
from reliab.report.rows import by_method, count_values, governing_row
from reliab.report.solutions import solutions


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
class Portfolio:
    """An analysis with weights, by one method."""

    entry: str
    method: str
    cases: str
    mean: str
    std: str
    lowest: str
    highest: str
    target: str
    below: str  # the share of the weight that misses the target


@dataclass
class Summary:
    title: str
    synthetic: bool
    reliabilities: list[Reliability] = field(default_factory=list)
    portfolios: list[Portfolio] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)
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
        if section == "analyses" and item.entry.weight:
            summary.portfolios += _portfolios(item)
            found += [note for note in item.tables["summary"].texts("note") if note]
        summary.attention += [(item.name, message) for message in dict.fromkeys(found)]
    summary.checks = dict(checks)
    solved = [each for item in content.section("calibrations") for each in solutions(item)]
    summary.comparisons = comparisons(solved)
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


def _portfolios(item: Item) -> Iterator[Portfolio]:
    summary = item.tables["summary"]
    targets = (
        item.table.column("target_beta").unique().to_pylist() if item.entry.target_beta else []
    )
    target = (
        "by case"
        if len(targets) > 1
        else "".join(number(each) for each in targets if each is not None)
    )
    for row in summary.arrow().to_pylist():
        yield Portfolio(
            item.name,
            row["method"],
            cases=f"{row['cases']:,}",
            mean=cell("beta_mean", row),
            std=cell("beta_std", row),
            lowest=cell("beta_min", row),
            highest=cell("beta_max", row),
            target=target,
            below=cell("share_below_target", row) if targets else "",
        )
