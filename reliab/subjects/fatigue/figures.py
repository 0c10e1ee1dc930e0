"""The figures of the fatigue models."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from reliab.probability.arrays import Array
from reliab.report.content import Item
from reliab.report.drawing import BETA, BLUE, GREY, RED, Drawn, canvas, plain
from reliab.report.figures import sweeps
from reliab.report.rows import margins
from reliab.tables.grouping import matches
from reliab.tables.table import Table

#: With more classes than this, the sea states are drawn as dots.
MOST_CLASSES = 60
MOST_PANELS = 6
MOST_POINTS = 300


def of_spectral_damage(item: Item) -> Iterator[Drawn]:
    """Where the governing hot spot's damage comes from: which seas, and which headings."""
    damage = item.table.numbers("damage_per_year")
    if not damage.any():
        return
    worst = int(np.argmax(damage))

    def rows_of(side: str) -> Table:
        size = len(item.tables[side]) // len(damage)
        return item.tables[side].take(slice(worst * size, (worst + 1) * size))

    name = item.table.describe(worst)
    yield _sea_states(rows_of("sea_states"), name)
    if len(headings := rows_of("headings")) > 1:
        yield _headings(headings, name)


def _edges(middles: Array) -> Array:
    if len(middles) == 1:
        return middles[0] + np.array([-0.25, 0.25])
    between = (middles[1:] + middles[:-1]) / 2
    return np.r_[2 * middles[0] - between[0], between, 2 * middles[-1] - between[-1]]


def _sea_states(table: Table, name: str) -> Drawn:
    kind = table.keys[-1]
    period, hs = table.numbers(kind), table.numbers("hs")
    (x, column), (y, row) = (np.unique(values, return_inverse=True) for values in (period, hs))
    figure, panels = canvas(2, height=3.2)
    shown = ("probability", "time", "Blues"), ("share", "damage", "Oranges")
    for axes, (source, what, colours) in zip(panels, shown, strict=True):
        percent, style = 100 * table.numbers(source), {"cmap": colours, "vmin": 0}
        if max(len(x), len(y)) > MOST_CLASSES:
            drawn = axes.scatter(period, hs, 12, percent, rasterized=True, **style)
        else:
            grid = np.full((len(y), len(x)), np.nan)
            grid[row, column] = percent
            drawn = axes.pcolormesh(_edges(x), _edges(y), grid, **style)
        figure.colorbar(drawn, ax=axes, label=f"share of the {what} (%)")
        axes.set(xlabel=f"{kind.capitalize()} (s)", ylabel="Hs (m)")
        axes.grid(visible=False)
    caption = f"The scatter diagram, and the damage over it at the governing hot spot ({name})."
    return Drawn("sea_states", caption, figure)


def _headings(table: Table, name: str) -> Drawn:
    figure, axes = canvas(height=2.2)
    places = np.arange(len(table))
    axes.bar(places - 0.2, 100 * table.numbers("probability"), 0.4, color=GREY, label="time")
    axes.bar(places + 0.2, 100 * table.numbers("share"), 0.4, color=BLUE, label="damage")
    step = len(table) // 18 + 1
    axes.set_xticks(places[::step], [plain(text, 8) for text in table.texts("heading")[::step]])
    unit = " (degrees)" if table.is_numeric("heading") else ""
    axes.set(xlabel=f"heading{unit}", ylabel="share (%)")
    axes.grid(axis="x", visible=False)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
    return Drawn("headings", f"The damage by heading at the governing hot spot ({name}).", figure)


def of_fatigue_life(item: Item) -> Iterator[Drawn]:
    """Cumulative and annual beta over the service life."""
    table = item.table
    joints, which = _lowest_joints(table, margins(table), sweeps.MOST_LINES)
    if not joints.size:
        return
    figure, panels = canvas(2, height=3.6)
    for axes, basis in zip(panels, ("cumulative", "annual"), strict=True):
        for joint in map(int, joints):
            beta = _history(item, joint, f"beta_{basis}")
            label = plain(table.describe(joint), 40) if basis == "cumulative" else None
            axes.plot(np.arange(1, len(beta) + 1), beta, marker="o" * (len(beta) < 3), label=label)
        if basis == item.entry.basis:
            sweeps.target_lines(axes, table.take(joints))
        axes.set(xlabel="year of service", ylabel=f"{basis} {BETA}")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    figure.legend(loc="outside lower center", ncols=3)
    yield Drawn("life", f"Beta over the service life{which}.", figure)


def of_inspection(item: Item) -> Iterator[Drawn]:
    """Annual beta over the service life, with and without the inspections."""
    table, visits = item.table, item.tables["plan"]
    target = table.numbers("target_beta") if item.entry.target_beta else np.zeros(len(table))
    joints, which = _lowest_joints(table, table.numbers("beta_uninspected") - target, MOST_PANELS)
    if not joints.size:
        return
    across = min(len(joints), 2)
    down = -(-len(joints) // across)
    figure = Figure(figsize=(7.2, 0.9 + 2 * down), layout="constrained")
    visit, of_joint = matches(visits, table, table.keys)
    for place, joint in enumerate(map(int, joints), 1):
        axes = figure.add_subplot(down, across, place)
        updated = _history(item, joint, "beta_annual")
        years, edges = visits.numbers("year")[visit[of_joint == joint]], np.arange(len(updated) + 1)
        bare = _history(item, joint, "beta_uninspected")
        axes.stairs(bare, edges, baseline=None, color=GREY, label="never inspected")
        axes.stairs(updated, edges, baseline=None, color=BLUE, lw=1.5, label="nothing found")
        axes.plot(years, updated[years.astype(int) - 1], "^", color=RED, ms=6, label="inspection")
        if item.entry.target_beta:
            axes.axhline(target[joint], color="black", ls="--", lw=1, label="target")
        axes.set(xlabel="years in service", ylabel="annual \u03b2", xlim=(0, len(updated)))
        axes.set_title(plain(table.describe(joint), 48) if item.entry.joints else "")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    caption = f"Annual beta with inspections that find nothing{which}."
    yield Drawn("inspections", caption, figure)


def _lowest_joints(table: Table, order: Array, most: int) -> tuple[Array, str]:
    """The joints with an answer that come first in an order, and words for which they are."""
    answered = np.flatnonzero(np.isfinite(table.numbers("beta")))
    chosen = np.sort(answered[np.argsort(order[answered], kind="stable")][:most])
    some = f", for the {len(chosen)} most critical of {len(table):,} joints"
    return chosen, some if len(chosen) < len(table) else ""


def _history(item: Item, joint: int, column: str) -> Array:
    """One joint's values, year by year."""
    years = item.tables["years"]
    starts = [*np.flatnonzero(years.numbers("year") == 1).tolist(), len(years)]
    rows = years.take(slice(starts[joint], starts[joint + 1]))
    return rows.numbers(column, missing=True)


def of_counted_cycles(item: Item) -> Iterator[Drawn]:
    """The stress spectra of the histories with the most damage, and which ranges do that."""
    table, listed = item.table, item.tables["ranges"]
    worst = np.argsort(-table.numbers("damage"), kind="stable")[:MOST_PANELS]
    if not len(listed):
        return
    owners = matches(listed, table, table.keys)[1]
    figure, (spectrum, shares) = canvas(2, height=3.0)
    for row in worst.tolist():
        own = listed.take(owners == row)
        ranges, counts = own.numbers("range")[::-1], own.numbers("count")[::-1]
        if not len(ranges):
            continue
        exceeding = np.cumsum(counts)
        evenly = np.linspace(0, ranges[0], MOST_POINTS)
        shown = np.unique(np.searchsorted(-ranges, -evenly).clip(max=len(ranges) - 1))
        label = plain(table.describe(row)) or None
        first = np.append(0.1, exceeding[shown])
        spectrum.step(first, np.append(ranges[0], ranges[shown]), where="pre", label=label)
        cubes = np.cumsum(counts * ranges**3)
        shares.step(
            100 * np.append(0, cubes[shown] / cubes[-1]),
            np.append(ranges[0], ranges[shown]),
            where="pre",
        )
    spectrum.set(xscale="log", xlabel="cycles of that range or more", ylabel="stress range (MPa)")
    spectrum.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    spectrum.xaxis.set_minor_locator(NullLocator())
    shares.set(xlabel="their share of the sum of cubed ranges (%)", xlim=(0, 100))
    for axes in (spectrum, shares):
        axes.set_ylim(bottom=0)
    if table.keys:
        spectrum.legend()
    yield Drawn("ranges", "The stress ranges that were counted, and which of them matter.", figure)
