"""Values against one column: a line for each group of some columns, and a panel for others."""

from __future__ import annotations

import math
from collections.abc import Sequence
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

#: With more lines than this, or more points along them, only the range of them all is drawn.
MOST_LINES, MOST_POINTS = 16, 2000
MOST_PANELS, PANELS_ACROSS = 24, 4
#: The usual ones, and four of Paul Tol's.
_COLOURS = [*COLOURS, "#882255", "#999933", "#332288", "#44AA99"]
_MARKERS, _DASHES = "os^D", ("-", "--", ":", "-.")


class Panel(NamedTuple):
    title: str
    rows: Array  # of the whole table
    ys: Sequence[str]


def panels_by(table: Table, columns: Sequence[str], ys: Sequence[str]) -> list[Panel]:
    groups = grouped(table, columns)
    return [
        Panel(group_name(table, int(members[0]), groups.names), members, ys)
        for members in groups.members()[:MOST_PANELS]
    ]


def are_betas(columns: Sequence[str]) -> bool:
    return all(name.startswith("beta") and name != "beta_std" for name in columns)


class Chart:
    """What all the panels share. A line has the same look in each."""

    def __init__(self, rows: Rows, x: str, by: Sequence[str]) -> None:
        self.rows, self.x = rows, x
        table = self.table = rows.table
        self.lines = grouped(table, by)
        places = grouped(table, [x])
        self.is_crowded = len(self.lines) > MOST_LINES or len(places) > MOST_POINTS
        self.labels: list[str] = []  # along the axis, unless it holds numbers or times
        if table.is_time(x):  # in days, as Matplotlib counts
            self.along = (table.column(x).to_numpy() - np.datetime64(0, "s")) / np.timedelta64(
                1, "D"
            )
        elif table.is_numeric(x):
            self.along = table.numbers(x, missing=True)
        else:
            self.along, self.labels = places.of_row, list(table.take(places.first).texts(x))

    def figure(self, panels: Sequence[Panel], y_label: str) -> Figure:
        across = min(len(panels), PANELS_ACROSS)
        down = math.ceil(len(panels) / across)
        figure = Figure(figsize=(WIDTH, max(0.6 + 1.9 * down, 3)), layout="constrained")
        grid = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
        for axes in grid[len(panels) :]:
            axes.remove()
        grid = grid[: len(panels)]
        for axes, panel in zip(grid, panels, strict=True):
            for y in panel.ys:
                self._draw(axes, panel, y)
            if are_betas(panel.ys):
                sweeps.target_lines(axes, self.table.take(panel.rows))
            axes.set_title(plain(panel.title))
        for axes in grid[-across:]:
            self._label_x(axes, across)
        for axes in grid[::across]:
            axes.set_ylabel(y_label)
        drawn = {
            each.get_label(): each for axes in grid for each in (*axes.lines, *axes.collections)
        }
        if named := [each for name, each in drawn.items() if not name.startswith("_")]:
            figure.legend(handles=named, loc="outside right center")
        return figure

    def caption(self, what: str, panels: Sequence[str] = ()) -> str:
        groups = [*self.lines.names, *panels]
        words = f"{what} against {in_words([self.x])}"
        each = [f"for each {in_words(groups)}"] * bool(groups)
        sentences = [", ".join([words, *each, *self.rows.remarks])]
        if len(grouped(self.table, panels)) > MOST_PANELS:
            sentences.append(f"Only the first {MOST_PANELS} panels are drawn")
        if self.is_crowded:
            sentences.append("There are too many lines or points, so their range is drawn")
        elif mean := averaged_over(self.rows, [self.x, *groups]):
            sentences.append(f"A point is the {mean}, and the shading their range")
        return ". ".join(sentences) + "."

    def _label_x(self, axes: Any, panels_across: int) -> None:
        axes.set_xlabel(axis_label(self.table, self.x))
        axes.tick_params(labelbottom=True)
        if self.table.is_time(self.x):
            axes.xaxis_date()
        if 0 < len(self.labels) <= sweeps.MOST_LABELS:
            is_tight = len(self.labels) * panels_across > 5
            slant = {"rotation": 35, "ha": "right"} if is_tight else {}
            axes.set_xticks(range(len(self.labels)), [plain(t, 24) for t in self.labels], **slant)

    def _draw(self, axes: Any, panel: Panel, y: str) -> None:
        rows = self.rows.take(panel.rows)
        if self.is_crowded:
            sweeps.envelope(axes, self.along[panel.rows], rows.table.numbers(y, missing=True))
            return
        points = grouped(rows.table, [*self.lines.names, self.x])
        along, line_of = (
            each[panel.rows[points.first]] for each in (self.along, self.lines.of_row)
        )
        means, band = rows.mean(y, points), _band(rows.table, y, points)
        counts = np.bincount(points.of_row)
        for line in np.unique(line_of).tolist():
            own = np.flatnonzero(line_of == line)
            own = own[np.argsort(along[own])]
            # Means over different sets of rows would zigzag for no reason in the values.
            is_curve = not self.labels and not np.ptp(counts[own])
            look = self._look(line, panel.ys, y)
            if not is_curve:
                look |= {"ls": "", "ms": 5}
            elif len(own) > 30:
                look["marker"] = ""
            axes.plot(along[own], means[own], **look)
            if band:
                shade = axes.fill_between if is_curve else axes.vlines
                alpha = 0.2 / len(self.lines) ** 0.5 if is_curve else 0.3
                ends = (end[own] for end in band)
                shade(along[own], *ends, color=look["color"], alpha=alpha, lw=1.5 * (not is_curve))

    def _look(self, line: int, ys: Sequence[str], y: str) -> dict[str, Any]:
        nth_y = ys.index(y)
        names = [group_name(self.table, int(self.lines.first[line]), self.lines.names)]
        names += [heading_in(self.table, y)] * (len(ys) > 1)
        return {
            "color": _COLOURS[(line if self.lines.names else nth_y) % len(_COLOURS)],
            "marker": _MARKERS[(line // len(_COLOURS) + nth_y) % len(_MARKERS)],
            "ls": _DASHES[nth_y % len(_DASHES)],
            "ms": 3,
            "lw": 1.2,
            "label": plain(", ".join(filter(None, names))) or None,
        }


def _band(table: Table, y: str, points: Groups) -> list[Array]:
    """The range of the rows behind each point, or else the interval of its one row."""
    if len(points) < len(table):
        values = table.numbers(y, missing=True)
        return [points.extreme(pick, values) for pick in (np.fmin, np.fmax)]
    if all(table.is_result(f"{y}_{end}") for end in ("low", "high")):
        return [table.numbers(f"{y}_{end}", missing=True) for end in ("low", "high")]
    return []
