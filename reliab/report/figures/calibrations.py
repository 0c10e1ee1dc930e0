"""The solved constants over the groups, and beta before and after."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reliab.report.content import Item
from reliab.report.definitions import analysis_of
from reliab.report.drawing import BETA, BLUE, GREEN, GREY, Drawn, axis_label, canvas, plain
from reliab.report.figures import lines, portfolios, sweeps
from reliab.report.headings import written
from reliab.report.views import Rows, in_memory
from reliab.tables.table import Table

_STATES = {
    "beta_before": ("before", GREY),
    "beta": ("calibrated", BLUE),
    "beta_rounded": ("rounded", GREEN),
}


def figures(item: Item) -> Iterator[Drawn]:
    table, cases = item.table, in_memory(item.tables["cases"])
    if len(cases) > len(table) and np.isfinite(cases.numbers("beta")).any():
        yield _against_sweep(item, cases) or _before_and_after(cases)
    if swept := sweeps.swept_column(table, table.keys):
        names = [*item.entry.outputs][:1] or table.facts["solved"][:3]
        for i, name in enumerate(n for n in names if np.isfinite(table.numbers(n)).any()):
            figure, axes = canvas()
            sweeps.against(axes, table, swept, name, table.keys)
            axes.set_ylabel(axis_label(table, name))
            sweeps.legend(axes)
            band = ", with its bootstrap interval" if f"{name}_low" in table.columns else ""
            yield Drawn(
                f"solution{i + 1}",
                f"The solved {written(name)} against {written(swept)}{band}.",
                figure,
            )
    elif _are_worth_a_figure(factors := item.tables["factors"]):
        yield _factors(factors)


def _are_worth_a_figure(factors: Table) -> bool:
    """One set of factors without intervals says no more than the table of the answer."""
    has_more = len(factors.keys) > 1 or "value_low" in factors.columns
    fit = 1 < len(factors) <= sweeps.MOST_LABELS
    return has_more and fit and bool(np.isfinite(factors.numbers("value")).any())


def _against_sweep(item: Item, cases: Table) -> Drawn | None:
    analysis = analysis_of(item, "cases")
    layout = portfolios.layout_of(cases, analysis.grid) if analysis else None
    if layout is None:
        return None
    x, by, _ = layout
    chart, every_row = lines.Chart(Rows(cases), x, by), np.arange(len(cases))
    panels = [
        lines.Panel("Before", every_row, ["beta_before"]),
        lines.Panel("Calibrated", every_row, ["beta"]),
    ]
    caption = chart.caption("Beta before and after calibration,")
    return Drawn("before_after", caption, chart.figure(panels, BETA))


def _factors(factors: Table) -> Drawn:
    figure, axes = canvas(height=1.1 + 0.2 * len(factors))
    sweeps.by_label(axes, {"": factors}, "value", factors.keys)
    if len(factors.keys) == 1:
        axes.set_yticklabels([plain(written(name)) for name in factors.texts("factor")])
    axes.lines[0].set_label("calibrated")
    axes.plot(
        factors.numbers("before"), range(len(factors)), "|", color=GREY, ms=10, label="before"
    )
    if "value_low" in factors.columns:
        ends = (factors.numbers(f"value_{end}") for end in ("low", "high"))
        axes.hlines(range(len(factors)), *ends, color=BLUE, alpha=0.3, lw=4, label="interval")
    axes.set_xlabel("Value")
    sweeps.legend(axes)
    return Drawn("factors", "The solved constants, beside those that the analysis states.", figure)


def _before_and_after(cases: Table) -> Drawn:
    """The betas in rising order, so that a good calibration is a flat line on the target."""
    figure, axes = canvas()
    weight, target = cases.numbers("weight"), cases.numbers("target_beta")
    several = np.ptp(target) > 0  # then the miss is what can be compared
    for column, (state, colour) in _STATES.items():
        if (
            column in cases.columns
            and (known := np.isfinite(beta := cases.numbers(column) - several * target)).any()
        ):
            order = np.flatnonzero(known)[np.argsort(beta[known])]
            share = np.r_[0, np.cumsum(weight[order])] / weight[order].sum() * 100
            shown = np.unique(np.linspace(0, len(order), sweeps.MOST_POINTS).astype(int))
            axes.stairs(
                beta[order][shown[:-1]],
                share[shown],
                baseline=None,
                color=colour,
                lw=1.6,
                label=state,
            )
    axes.axhline(0 if several else target[0], color="black", ls="--", lw=1, label="target")
    axes.set(
        xlabel="Share of the portfolio, by weight (%)",
        ylabel=BETA + " less its target" * bool(several),
    )
    sweeps.legend(axes)
    return Drawn(
        "before_after",
        "Beta before and after calibration, from the lowest case to the highest.",
        figure,
    )
