"""The block extremes over time, and the governing convoy on its influence line."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from reliab.report.content import Item
from reliab.report.drawing import COLOURS, GREY, Drawn, canvas, plain
from reliab.tables.table import Table

MOST_EFFECTS, MOST_POINTS = 6, 2000


def of_traffic_maxima(item: Item) -> Iterator[Drawn]:
    names = list(dict.fromkeys(item.table.texts("effect")))
    shown = {name: _of(item.table, name) for name in names[:MOST_EFFECTS]}
    sides = {name: _governing_side(rows) for name, rows in shown.items()}
    which = f" The first {len(shown)} of {len(names)} effects." if len(shown) < len(names) else ""
    if len(item.table) > len(names):
        yield _history(shown, sides, which)
    for number, (name, rows) in enumerate(shown.items(), 1):
        side = sides[name]
        worst = rows.take(np.abs(rows.numbers(side)).argmax(axis=0, keepdims=True))
        axles = _of(item.tables["convoys"], name)
        same = axles.column("block_start").to_numpy() == worst.column("block_start").to_numpy()[0]
        axles = axles.take(same & (axles.texts("extreme") == side))
        if len(axles):
            when = str(axles.column("time")[0].as_py())[:19]
            caption = (
                f"The convoy behind the {'greatest' if side == 'max' else 'least'} {name}, "
                f"{worst.numbers(side)[0]:,.5g} {rows.unit(side)}".rstrip()
                + f", at {when}. Axle loads are as recorded, before any factor."
            )
            yield Drawn(
                f"convoy_{number}", caption, _convoy(axles, _of(item.tables["lines"], name))
            )


def _of(table: Table, effect: str) -> Table:
    return table.take(table.texts("effect") == effect)


def _governing_side(rows: Table) -> str:
    return "max" if rows.numbers("max").max() >= -rows.numbers("min").min() else "min"


def _history(effects: dict[str, Table], sides: dict[str, str], which: str) -> Drawn:
    figure, axes = canvas()
    partial, thinned = False, False
    for name, rows in effects.items():
        values, times = rows.numbers(sides[name]), rows.column("block_start").to_numpy()
        runs = np.array_split(np.arange(len(rows)), min(len(rows), MOST_POINTS))
        kept = np.array([run[np.abs(values[run]).argmax()] for run in runs])
        complete = rows.numbers("complete")[kept] == 1
        label = plain(f"{name}, {sides[name]}", 30)
        (dots,) = axes.plot(times[kept[complete]], values[kept[complete]], ".", label=label)
        axes.plot(times[kept[~complete]], values[kept[~complete]], "x", color=dots.get_color())
        partial, thinned = partial or not complete.all(), thinned or len(kept) < len(rows)
    locator: Any = AutoDateLocator()  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    unit = rows.unit("max") or "kN times the line's unit"
    axes.set(xlabel="start of the block", ylabel=plain(f"load effect ({unit})"))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    caption = "The extreme of each " + ("run of blocks." if thinned else "block.")
    crosses = " Crosses are incomplete blocks, which fits leave out." if partial else ""
    return Drawn("blocks", caption + crosses + which, figure)


def _convoy(axles: Table, line: Table) -> Any:
    figure, _ = canvas(height=3.2)
    figure.clear()
    above, below = figure.subplots(2, 1, sharex=True)
    position, load, lanes = axles.numbers("position"), axles.numbers("load"), axles.texts("lane")
    vehicle, velocity = axles.numbers("vehicle"), axles.numbers("velocity")
    for i, lane in enumerate(sorted(set(lanes))):
        own, colour = lanes == lane, COLOURS[i % len(COLOURS)]
        arrow = "\u2192" if velocity[own][0] > 0 else "\u2190"
        above.vlines(position[own], 0, load[own], colour, label=plain(f"lane {lane} {arrow}", 20))
        for one in np.unique(vehicle[own]):  # a thin line joins the axles of one vehicle
            above.plot(position[vehicle == one], load[vehicle == one], "o-", color=colour, lw=0.5)
        below.plot(position[own], axles.numbers("ordinate")[own], "o", color=colour, zorder=3)
    above.set(ylabel="axle load (kN)", ylim=(0, 1.15 * load.max()))
    above.legend(loc="upper left", bbox_to_anchor=(1, 1))
    x, y = np.pad(line.numbers("x"), 1, mode="edge"), np.pad(line.numbers("ordinate"), 1)
    below.fill(x, y, facecolor="#EEEEEE", edgecolor=GREY)
    below.set(xlabel="position on the bridge (m)", ylabel="influence ordinate")
    return figure
