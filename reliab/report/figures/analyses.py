"""Beta over the cases, and the variables' importance in the governing one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reliab.probability.distributions.dependent import LOCATION, SPREAD
from reliab.report.alternatives import without_alternatives
from reliab.report.content import Item
from reliab.report.drawing import BETA, BLUE, RED, Drawn, canvas, plain
from reliab.report.figures import assessments, lines, portfolios, sweeps
from reliab.report.headings import written
from reliab.report.rows import by_method, governing_row
from reliab.report.views import MOST_ROWS, Rows, in_memory
from reliab.tables.grouping import grouped
from reliab.tables.table import Table

MOST_VARIABLES = 12


def figures(item: Item) -> Iterator[Drawn]:
    table, methods = item.table, item.table.facts["methods"]
    if item.entry.lifetime:
        yield from assessments.figures(item)
    if len(table) > len(methods) and governing_row(by_method(table)) is not None:
        yield _of_portfolio(item) or _beta(item, table, methods)
    if not item.entry.lifetime:
        yield from assessments.figures(item)
    variates = [
        f"{each.fit}.{part}"
        for each in item.entry.variables.values()
        for part in (SPREAD, LOCATION)
    ]
    variables = [*item.entry.variables, *(n for n in variates if f"alpha_{n}" in table.columns)]
    for method in reversed(methods):
        rows = by_method(table, method)
        if len(variables) > 1 and (row := governing_row(rows)) is not None:
            (values,) = rows.take(slice(row, row + 1)).arrow().to_pylist()
            alpha = {name: values.get(f"alpha_{name}") for name in variables}
            if None not in alpha.values():
                yield _importance(alpha, rows.describe(row) if len(rows) > 1 else "")
                return


def _of_portfolio(item: Item) -> Drawn | None:
    """For labelled cases that are too many to have a line each."""
    if len(item.table) > MOST_ROWS:
        return None
    table, remarks = without_alternatives(in_memory(item.table), ())
    rows = Rows(table, tuple(remarks))
    layout = portfolios.layout_of(rows.table, item.entry.grid)
    if not (layout and layout.by):
        return None
    x, by, panels = layout
    if x in item.table.keys and _has_few_lines(item.table, x):
        return None
    chart = lines.Chart(rows, x, by)
    figure = chart.figure(lines.panels_by(table, panels, ["beta"]), BETA)
    return Drawn("beta", chart.caption("Beta", panels), figure)


def _has_few_lines(table: Table, swept: str) -> bool:
    """Whether each series of cases, by each method, can have a line of its own."""
    if len(table) > sweeps.MOST_LINES * sweeps.MOST_POINTS:
        return False
    series = grouped(table, [key for key in table.keys if key != swept])
    return len(series) <= sweeps.MOST_LINES and len(grouped(table, table.keys)) == len(table)


def _beta(item: Item, table: Table, methods: list[str]) -> Drawn:
    last, keys = by_method(table), [key for key in table.keys if key != "method"]
    grid = [name if name in keys else f"{name}_input" for name in item.entry.grid]
    labelled = any(not table.is_numeric(key) for key in keys)
    swept = sweeps.swept_column(last, grid) or (
        None if labelled else sweeps.swept_column(last, keys)
    )
    if swept:
        figure, axes = canvas()
        every = _has_few_lines(table, swept)
        sweeps.against(axes, table if every else last, swept, "beta", table.keys)
        axes.set_ylabel(BETA)
        caption = f"Beta against {written(swept)}" + (
            "" if every and len(methods) > 1 else f", by {methods[-1]}"
        )
    elif len(last) <= sweeps.MOST_LABELS:
        figure, axes = canvas(height=1.1 + 0.17 * len(last))
        sweeps.by_label(axes, {name: by_method(table, name) for name in methods}, "beta", keys)
        axes.set_xlabel(BETA)
        caption = "Beta in each case"
    else:
        figure, axes = canvas()
        beta = last.numbers("beta")
        axes.stairs(*np.histogram(beta[np.isfinite(beta)], bins=40), fill=True, color=BLUE)
        axes.set(xlabel=BETA, ylabel="Cases")
        caption = f"Beta in the {len(last):,} cases, by {methods[-1]}"
    sweeps.target_lines(axes, last, vertical=not swept)
    sweeps.legend(axes)
    return Drawn("beta", caption + ".", figure)


def _importance(alpha: dict[str, float], case: str) -> Drawn:
    names = sorted(alpha, key=lambda name: -abs(alpha[name]))[:MOST_VARIABLES]
    figure, axes = canvas(height=0.7 + 0.24 * len(names), width=5)
    values = [alpha[name] for name in names]
    bars = axes.barh(
        range(len(names)), values, 0.6, color=[RED if value > 0 else BLUE for value in values]
    )
    axes.bar_label(bars, [f"{value:.2f} ({value**2:.0%})" for value in values], padding=3, size=8)
    axes.set_yticks(range(len(names)), [plain(written(name[:24])) for name in names])
    axes.set_xticks([-1, -0.5, 0, 0.5, 1])
    axes.set(xlim=(-1.55, 1.55), ylim=(len(names) - 0.5, -0.5))
    axes.set_xlabel("Sensitivity factor \u03b1 (and its share, \u03b1\u00b2)")
    axes.grid(axis="y", visible=False)
    where = f" in the governing case ({case})" if case else ""
    return Drawn(
        "importance", f"Importance of the variables{where}. Resistances are negative.", figure
    )
