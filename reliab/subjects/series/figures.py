"""The figures of a record's maxima, storms and sea states."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.colors import PowerNorm
from matplotlib.ticker import MaxNLocator

from reliab.probability.arrays import Array
from reliab.probability.durations import HOUR
from reliab.report.content import Item
from reliab.report.drawing import BLUE, COLOURS, GREEN, GREY, RED, Drawn, axis_label, canvas, plain
from reliab.subjects.series.formulas.storms import storm_peaks
from reliab.subjects.series.formulas.thresholds import return_level, thresholds_around
from reliab.subjects.series.models.storm_peaks import BoundStorms, bound_storms
from reliab.tables.grouping import grouped
from reliab.tables.table import Table

MOST_GROUPS, THRESHOLDS, CONFIDENCE = 4, 8, 0.95
#: More marks than this are drawn as one picture.
MOST_MARKS = 3000


def of_block_maxima(item: Item) -> Iterator[Drawn]:
    table = item.table
    groups = grouped(table, table.keys[:-1])
    figure, axes = canvas(height=2.6)
    for colour, rows in zip(COLOURS[:6], groups.members(), strict=False):
        own = table.take(rows)
        starts, maxima = own.column("block_start").to_numpy(), own.numbers("max")
        is_complete = own.numbers("complete") == 1
        style = {"color": colour, "rasterized": len(own) > MOST_MARKS}
        label = plain(own.describe(0, by=groups.names)) or None
        axes.plot(starts[is_complete], maxima[is_complete], "o", label=label, **style)
        axes.plot(starts[~is_complete], maxima[~is_complete], "o", mfc="none", **style)
    axes.set(ylabel=_label(item, table.unit("max")))
    _time_axis(axes, table, "block_start")
    if groups.names:
        figure.legend(loc="outside lower center", ncols=3)
    yield Drawn("maxima", "The maximum of each block. A hollow one is not complete.", figure)


def _label(item: Item, unit: str) -> str:
    return plain(item.entry.column, 36) + f" ({plain(unit)})" * bool(unit)


def _time_axis(axes: Any, table: Table, column: str) -> None:
    if table.is_time(column):
        untyped: Any = dates
        axes.xaxis.set_major_locator(locator := untyped.AutoDateLocator(minticks=3, maxticks=7))
        axes.xaxis.set_major_formatter(untyped.ConciseDateFormatter(locator))
    else:
        axes.set(xlabel=axis_label(table, column))


def of_storm_peaks(item: Item) -> Iterator[Drawn]:
    bound = bound_storms(item.entry, item.context.quiet())
    records, label = bound.records, _label(item, item.table.unit("peak"))
    for group, (times, values, *_) in enumerate(records.tracks[:MOST_GROUPS]):
        found = storm_peaks(times, values, bound.thresholds[group], bound.gap)
        if not found.size:
            continue
        figure, (storms, levels) = canvas(2, height=3.0)
        storms.plot(
            records.clock.shown(times[found]),
            values[found],
            "o",
            ms=2.5,
            rasterized=len(found) > MOST_MARKS,
        )
        storms.axhline(bound.thresholds[group], color=GREY, lw=1)
        storms.set(ylabel=label)
        _time_axis(storms, item.table, "time")
        caption = f"The storms of {records.name(group)}"
        if _levels_by_threshold(levels, bound, group):
            unit = f" ({plain(unit)})" if (unit := item.table.unit("peak")) else ""
            levels.set(xlabel=f"threshold{unit}", ylabel=f"{bound.return_years:g}-year level{unit}")
            figure.legend(loc="outside lower center", ncols=3)
            caption += (
                f", and the level by a GPD against the threshold, with its {CONFIDENCE:.0%} band. "
                "Above a sound threshold the level hardly changes"
            )
        else:
            levels.remove()
            caption += ". They are too few to show a level against the threshold"
        yield Drawn(f"storms{group + 1}", f"{caption}.", figure)


def _levels_by_threshold(axes: Any, bound: BoundStorms, group: int) -> bool:
    """Whether there was any to draw."""
    times, values, *_ = bound.records.tracks[group]
    chosen = bound.thresholds[group]
    thresholds = thresholds_around(times, values, chosen, bound.gap, THRESHOLDS)
    times_as_long = bound.return_years / bound.years[group]

    def levels(gap: float, confidence: float | None = None) -> Array:
        peaks = (values[storm_peaks(times, values, each, gap)] for each in thresholds)
        pairs = zip(peaks, thresholds, strict=True)
        return np.array([return_level(*pair, times_as_long, confidence) for pair in pairs]).T

    level, low, high = levels(bound.gap, CONFIDENCE)
    if np.isnan(level).all():
        return False
    axes.plot(thresholds, level, "o-", color=BLUE, ms=3, label=f"gap {bound.gap / HOUR:.3g} h")
    for gap, colour in ((bound.gap / 2, GREEN), (bound.gap * 2, RED)) if bound.gap else ():
        axes.plot(
            thresholds, levels(gap)[0], "--", color=colour, lw=1, label=f"gap {gap / HOUR:.3g} h"
        )
    top = chosen + 2 * (np.nanmax(level) - min(chosen, np.nanmin(level)))  # a band may be endless
    axes.fill_between(thresholds, low, np.fmin(high, top), color=BLUE, alpha=0.15, lw=0)
    axes.set_ylim(top=min(axes.get_ylim()[1], top))
    axes.axvline(chosen, color=GREY, lw=1)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    return True


def of_scatter_diagram(item: Item) -> Iterator[Drawn]:
    table, entry = item.table, item.entry
    period = table.keys[1]
    widths = {name: table.details["widths"][name] for name in (period, "hs")}
    edges = [
        np.arange(table.numbers(name).min() - width / 2, table.numbers(name).max() + width, width)
        for name, width in widths.items()
    ]
    percent = 100 * table.numbers("probability")
    if max(map(len, edges)) > 500:
        return
    figure, panels = canvas(1 + bool(entry.heading), height=3.0)
    seas = np.atleast_1d(panels)[0]
    shares = np.histogramdd([table.numbers(name) for name in widths], edges, weights=percent)[0].T
    mesh = seas.pcolormesh(
        *edges,
        np.where(shares, shares, np.nan),
        norm=PowerNorm(0.4),
        cmap="YlGnBu",
        rasterized=True,
    )
    figure.colorbar(mesh, label="share of the time (%)")
    seas.set(xlabel=axis_label(table, period), ylabel=axis_label(table, "hs"))
    if entry.heading:
        sectors = grouped(table, ["heading"])
        middles = table.numbers("heading")[sectors.first]
        panels[1].bar(middles, sectors.total(percent), width=0.8 * 360 / entry.sectors)
        panels[1].set(
            xlabel="heading (deg)", ylabel="share of the time (%)", xticks=range(0, 360, 90)
        )
    yield Drawn("seas", "How often each sea state occurs.", figure)
