"""Values against one column: a line for each group of some columns, and a panel for others."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from reliab.probability.arrays import Array
from reliab.report.cells import group_name
from reliab.report.drawing import COLOURS, WIDTH, axis_label, plain
from reliab.report.figures import sweeps
from reliab.report.headings import heading_in, in_words
from reliab.report.views import Rows, averaged_over
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Table

#: With more lines than this, only the range of them all is drawn.
MOST_LINES = 16
MOST_PANELS, PANELS_ACROSS = 24, 4
#: The usual ones, and four of Paul Tol's.
_COLOURS = [*COLOURS, "#882255", "#999933", "#332288", "#44AA99"]
_MARKERS, _DASHES = "os^D", ("-", "--", ":", "-.")


class Panel(NamedTuple):
    title: str
    rows: Rows
    ys: Sequence[str]


def panels_by(rows: Rows, columns: Sequence[str], ys: Sequence[str]) -> list[Panel]:
    groups = grouped(rows.table, columns)
    return [
        Panel(group_name(rows.table, int(members[0]), groups.names), rows.take(members), ys)
        for members in groups.members()[:MOST_PANELS]
    ]


def plot(panels: Sequence[Panel], whole: Table, x: str, by: Sequence[str], y_label: str) -> Figure:
    """A group has the same look in every panel. ``whole`` holds the rows of them all."""
    across = min(len(panels), PANELS_ACROSS)
    down = math.ceil(len(panels) / across)
    figure = Figure(figsize=(WIDTH, 3.0 if down == 1 else 0.6 + 1.9 * down), layout="constrained")
    grid = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
    groups = grouped(whole, by)
    firsts = groups.first.tolist() if len(groups) <= MOST_LINES else []
    looks = {group_name(whole, row, groups.names): i for i, row in enumerate(firsts)}
    places = _places(whole, x)
    for axes, panel in zip(grid, panels, strict=False):
        for dashes, y in enumerate(panel.ys):
            _draw(axes, panel, x, y, by, looks, places, _DASHES[dashes % len(_DASHES)])
        if are_betas(panel.ys):
            sweeps.target_lines(axes, panel.rows.table)
        axes.set_title(plain(panel.title))
    for axes in grid[len(panels) :]:
        axes.remove()
    for axes in grid[len(panels) - across : len(panels)]:
        axes.set_xlabel(axis_label(whole, x))
        axes.tick_params(labelbottom=True)
        if places:
            slant = {"rotation": 35, "ha": "right"} if len(places) * across > 5 else {}
            axes.set_xticks(range(len(places)), [plain(place, 24) for place in places], **slant)
    for axes in grid[: len(panels) : across]:
        axes.set_ylabel(y_label)
    handles = {each.get_label(): each for axes in grid for each in (*axes.lines, *axes.collections)}
    if shown := [each for name, each in handles.items() if not name.startswith("_")]:
        figure.legend(handles=shown, loc="outside right center")
    return figure


def are_betas(columns: Sequence[str]) -> bool:
    return all(name.startswith("beta") and name != "beta_std" for name in columns)


def _places(table: Table, x: str) -> dict[str, int]:
    """Where each label stands along the axis, unless the column holds numbers or times."""
    if table.is_numeric(x) or table.is_time(x):
        return {}
    return {text: i for i, text in enumerate(dict.fromkeys(table.texts(x)))}


def _along(table: Table, x: str, places: Mapping[str, int]) -> Array:
    if places:
        return np.array([places[text] for text in table.texts(x)], float)
    if table.is_time(x):
        return np.asarray(
            (table.column(x).to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "D")
        )  # as Matplotlib counts
    return table.numbers(x, missing=True)


def _draw(
    axes: Any,
    panel: Panel,
    x: str,
    y: str,
    by: Sequence[str],
    looks: Mapping[str, int],
    places: Mapping[str, int],
    dashes: str,
) -> None:
    table = panel.rows.table
    if table.is_time(x):
        axes.xaxis_date()
    if not looks or len(grouped(table, [x])) > 5 * sweeps.MOST_POINTS:
        sweeps.envelope(axes, _along(table, x, places), table.numbers(y, missing=True))
        return
    lines = grouped(table, by)
    for members in lines.members():
        rows = panel.rows.take(members)
        name = group_name(rows.table, 0, lines.names)
        points = grouped(rows.table, [x])
        along = _along(rows.table.take(points.first), x, places)
        order = np.argsort(along)
        colour = _COLOURS[(looks[name] if by else panel.ys.index(y)) % len(_COLOURS)]
        # Means over different sets of rows would zigzag for no reason in the values.
        is_curve = not places and not np.ptp(np.bincount(points.of_row))
        of_y = heading_in(table, y) if len(panel.ys) > 1 else ""
        marker = _MARKERS[(looks[name] // len(_COLOURS) + panel.ys.index(y)) % len(_MARKERS)]
        axes.plot(
            along[order],
            rows.mean(y, points)[order],
            color=colour,
            ls=dashes if is_curve else "",
            marker=marker if len(points) <= 30 or not is_curve else "",
            ms=3 if is_curve else 5,
            lw=1.2,
            label=plain(", ".join(filter(None, (name, of_y)))) or None,
        )
        if ends := _band(rows.table, y, points):
            low, high = (end[order] for end in ends)
            if is_curve:
                axes.fill_between(
                    along[order], low, high, color=colour, alpha=0.2 / len(lines) ** 0.5, lw=0
                )
            else:
                axes.vlines(along[order], low, high, color=colour, alpha=0.3)


def _band(table: Table, y: str, points: Groups) -> list[Array]:
    """The range of the rows behind each point, or else the interval of its one row."""
    if len(points) < len(table):
        values = table.numbers(y, missing=True)
        return [points.extreme(pick, values) for pick in (np.fmin, np.fmax)]
    if all(table.is_result(f"{y}_{end}") for end in ("low", "high")):
        return [table.numbers(f"{y}_{end}", missing=True) for end in ("low", "high")]
    return []


def caption(what: str, rows: Rows, x: str, by: Sequence[str], panels: Sequence[str]) -> str:
    words = f"{what} against {in_words([x])}" + (
        f", for each {in_words([*by, *panels])}" if by or panels else ""
    )
    sentences = [", ".join([words, *rows.remarks])]
    if len(grouped(rows.table, panels)) > MOST_PANELS:
        sentences.append(f"Only the first {MOST_PANELS} panels are drawn")
    is_long = len(grouped(rows.table, [x])) > 5 * sweeps.MOST_POINTS
    if len(grouped(rows.table, by)) > MOST_LINES or is_long:
        sentences.append("There are too many lines or points, so their range is drawn")
    elif mean := averaged_over(rows, [x, *by, *panels]):
        sentences.append(f"A point is the {mean}, and the shading their range")
    return ". ".join(sentences) + "."
