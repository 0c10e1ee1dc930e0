"""A fit beside its data: histogram, probability paper and return levels."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, NullLocator
from scipy import special

from reliab.fitting.fit import Fit
from reliab.fitting.paper import PAPERS
from reliab.fitting.sample import Sample
from reliab.fitting.turnbull import empirical_cdf
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.families import FAMILIES, parameter_names
from reliab.probability.durations import YEAR
from reliab.report.content import Item
from reliab.report.drawing import COLOURS, Drawn, canvas, plain
from reliab.stages.analyses.fitted import Fitted
from reliab.stages.fits.candidates import Candidate
from reliab.stages.fits.observations import Observations, data_of
from reliab.tables.table import Table

MOST_GROUPS, MOST_POINTS, MOST_BARS = 4, 400, 40
Curve = tuple[Candidate, Distribution, dict[str, Any]]  # with its line style
Curves = list[Curve]


def figures(item: Item) -> Iterator[Drawn]:
    entry, table, each = item.entry, item.table, len(item.entry.distributions)
    seen = [None] if entry.summary else data_of(entry, item.context).observations
    label = plain(
        (entry.column or item.name) + (f" ({unit})" if (unit := table.unit("mean")) else "")
    )
    for group, data in enumerate(seen[:MOST_GROUPS]):
        rows = table.take(slice(group * each, (group + 1) * each)).arrow().to_pylist()
        if not (curves := _curves(rows, data)):
            continue
        block = table.facts["block_seconds"]
        if entry.predictive:
            curves.append(_prediction(table, group * each, rows, curves[0]))
        figure, axes = canvas(1 + bool(data) + bool(block), height=2.7)
        panels = np.atleast_1d(axes)
        with np.errstate(all="ignore"):
            _densities(panels[0], curves, data, label)
            if data:
                _paper(panels[1], curves, data, label)
            if block:
                _return_levels(panels[-1], curves, item, label, block)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
        shown = ["histogram", "probability paper"] if data else ["density"]
        if block:
            band = f", with the selected fit's {_confidence(item):.0%} band"
            shown.append("return levels" + band * (not entry.predictive))
        where = table.describe(group * each, by=table.keys[:-1])
        yield Drawn(
            f"fit{group + 1}",
            f"The fit{f' for {where}' if where else ''}: {', '.join(shown)}.",
            figure,
        )


def _confidence(item: Item) -> float:
    return next(
        (side.facts["confidence"] for side in item.tables.values() if "confidence" in side.facts),
        0.95,
    )


def _curves(rows: list[dict[str, Any]], data: Observations | None) -> Curves:
    """The selected fit comes first."""
    curves = []
    for i, row in enumerate(rows):
        if row["status"] == "ok":
            name, chosen = row["distribution"], row["selected"]
            fitted = FAMILIES[name](**{p: row[p] for p in parameter_names(FAMILIES[name])})
            style = {
                "color": COLOURS[i % 8],
                "lw": 1.8 if chosen else 1,
                "ls": "-" if chosen else "--",
            }
            style["label"] = name + " (selected)" * chosen
            candidate = Candidate(0, name, Fit(fitted), chosen, row["n"], data)
            curves.append((candidate, candidate.distribution or fitted, style))
    return sorted(curves, key=lambda curve: not curve[0].selected)


def _prediction(table: Table, first: int, rows: list[dict[str, Any]], selected: Curve) -> Curve:
    """That of a group's selected fit. The group's ``rows`` start at the ``first`` of the table."""
    row = first + [each["selected"] for each in rows].index(True)
    prediction = Fitted.of_rows(table, np.array([row])).distribution(slice(None), per_block=False)
    return selected[0], prediction, {"color": "black", "lw": 1.4, "ls": ":", "label": "predictive"}


def _densities(axes: Any, curves: Curves, data: Observations | None, label: str) -> None:
    low, high = curves[0][1].ppf([0.001, 0.999])
    if data:
        shares, edges = _bars(data.raw)
        if len(shares):
            axes.stairs(shares / np.diff(edges), edges, fill=True, color="#D0D0D0")
            low, high = edges[0] - 0.15 * np.ptp(edges), edges[-1] + 0.15 * np.ptp(edges)
    x = np.linspace(low, high, 150)
    for _, fitted, style in curves:
        axes.plot(x, np.exp(fitted.logpdf(x)), **style)
    axes.set(xlabel=label, ylabel="probability density", ylim=(0, None))
    axes.locator_params(nbins=4)


def _bars(sample: Sample) -> tuple[Array, Array]:
    """A histogram's shares and edges. Data that come as a histogram keep their own bars."""
    values = sample.values[~sample.censored]
    count = int(np.clip(np.sqrt(len(values)), 4, MOST_BARS))
    if sample.floors is not None:
        points, below = empirical_cdf(sample)
        is_in_classes = 2 * sample.interval_censored > len(values)
        if len(points) > (MOST_BARS if is_in_classes else count):
            kept = np.unique(np.searchsorted(points, np.linspace(points[0], points[-1], count + 1)))
            points, below = points[kept], below[kept]
        return np.diff(below), points
    bins: Array | int = count
    if sample.is_counted and 1 < len(centres := np.unique(values)) <= MOST_BARS:
        between = (centres[1:] + centres[:-1]) / 2
        bins = np.r_[2 * centres[0] - between[0], between, 2 * centres[-1] - between[-1]]
    counts, edges = np.histogram(values, bins=bins)
    return counts / len(sample), edges


def _positions(sample: Sample) -> tuple[Array, Array]:
    """Each value's; or, among classes and bounds, those of the ends at which the share rises."""
    if sample.floors is None:
        return sample.values[~sample.censored], sample.positions()[~sample.censored]
    points, below = empirical_cdf(sample)
    rises = np.diff(below, prepend=0) > 0.01 / len(sample)
    is_last_class = (points == points[-1]) & (sample.floors.max() < points[-1])
    shown = rises & ~(is_last_class & (rises.sum() > 1))  # all lie below it, which no paper shows
    return points[shown], below[shown] * len(sample) / (len(sample) + 1)


def _observed(data: Observations) -> tuple[Array, Array]:
    """Values and plotting positions, thinned in the middle but never in the tails."""
    values, positions = _positions(data.raw)
    spread = special.ndtr(np.linspace(-1, 1, MOST_POINTS) * -special.ndtri(0.5 / len(values)))
    kept = (
        np.unique((spread * len(values)).astype(int)) if len(values) > MOST_POINTS else slice(None)
    )
    return values[kept], positions[kept]


def _paper(axes: Any, curves: Curves, data: Observations, label: str) -> None:
    name = curves[0][0].name
    name = (
        name
        if FAMILIES[name] in PAPERS
        else "gumbel"
        if name in ("gev", "gpd", "exponential")
        else "normal"
    )
    paper, (values, positions) = PAPERS[FAMILIES[name]], _observed(data)
    if shift := curves[0][0].shift:  # the paper is that of the excess
        values, label = values - shift, f"{label} above {shift:g}"
    axes.plot(values, paper.reduced(positions), "o", ms=2.5, color="#444444")
    p = special.ndtr(np.linspace(special.ndtri(positions[0]), special.ndtri(positions[-1]), 60))
    for _, fitted, style in curves:
        axes.plot(fitted.ppf(p) - shift, paper.reduced(p), **style)
    ticks = floats(
        [t for t in (1e-4, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999, 0.9999) if p[0] <= t <= p[-1]]
    )
    axes.set_yticks(paper.reduced(ticks), [f"{tick:g}" for tick in ticks])
    axes.set(xlabel=label, ylabel=f"probability ({name.title()} paper)")
    if paper.logarithmic:
        axes.set_xscale("log")
        marks = [float(f"{value:.2g}") for value in np.geomspace(values[0], values[-1], 4)]
        axes.set_xticks(marks, [f"{mark:g}" for mark in marks])
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        axes.locator_params(axis="x", nbins=4)


def _return_levels(axes: Any, curves: Curves, item: Item, label: str, block: float) -> None:
    selected, asked = curves[0][0], item.tables.get("return_levels")
    longest = max(10 * selected.n / selected.rate, *(asked.numbers("blocks") if asked else (0,)))
    blocks = np.geomspace(1.5 / selected.rate, longest, 14)
    years = blocks * block / YEAR
    if not item.entry.predictive:
        _, low, high = selected.quantiles(
            1 / blocks, item.entry.estimator, _confidence(item), item.context.seed
        ).numbers
        axes.fill_between(years, low, high, color=curves[0][2]["color"], alpha=0.15, lw=0)
    for candidate, fitted, style in curves:
        axes.plot(years, fitted.isf(1 / blocks / candidate.rate), **style)
    if selected.seen:
        values, positions = _observed(selected.seen)
        axes.plot(
            block / YEAR / selected.rate / (1 - positions), values, "o", ms=2.5, color="#444444"
        )
    axes.set(xscale="log", xlabel="return period (years)", ylabel=label)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.locator_params(axis="x", numticks=4)
