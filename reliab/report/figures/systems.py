"""A system's block diagram, and its beta over the groups."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from matplotlib.patches import Rectangle

from reliab.report.cells import probability
from reliab.report.content import Item
from reliab.report.drawing import BETA, BLUE, Drawn, canvas, plain
from reliab.report.figures import sweeps
from reliab.report.rows import governing_row
from reliab.tables.grouping import grouped

#: A larger diagram could not be read on a page.
MOST_WIDE, MOST_HIGH = 7, 14


def figures(item: Item) -> Iterator[Drawn]:
    table = item.table
    if (row := governing_row(table)) is None:
        return
    if swept := sweeps.swept_column(table, table.keys):
        figure, axes = canvas(height=2.6)
        sweeps.against(axes, table, swept, "beta", table.keys)
        sweeps.target_lines(axes, table)
        axes.set_ylabel(BETA)
        sweeps.legend(axes)
        yield Drawn("beta", f"The system's beta against {swept}.", figure)
    block = _Block.of(
        json.loads(item.tables["diagram"].take(slice(row, row + 1)).texts("structure")[0])
    )
    if block.width <= MOST_WIDE and block.height <= MOST_HIGH:
        parts = item.tables["components"]
        parts = parts.take(grouped(parts, table.keys).of_row == row)
        pf = {part["component"]: part["pf"] for part in parts.arrow().to_pylist()}
        figure, axes = canvas(
            height=0.5 * block.height + 0.2, width=min(1.3 * block.width + 0.7, 7.2)
        )
        axes.plot([-0.2, block.width + 0.2], [0, 0], "o", color="black")
        axes.hlines([0, 0], [-0.2, block.width], [0, block.width + 0.2], "black", lw=1)
        block.draw(axes, 0, 0, pf)
        axes.set(xlim=(-0.25, block.width + 0.25), ylim=(block.height / 2, -block.height / 2))
        axes.set_axis_off()
        where = f" for {table.describe(row)}" if table.keys else ""
        yield Drawn("diagram", f"Block diagram{where}, with each component's pf.", figure)


@dataclass(frozen=True)
class _Block:
    """A component, or blocks in a row or one above another. Sizes are in components."""

    label: str
    parts: list[_Block]
    in_a_row: bool
    width: float
    height: float

    @classmethod
    def of(cls, structure: Any) -> _Block:
        if isinstance(structure, str):
            return cls(structure, [], False, 1, 1)
        ((kind, content),) = structure.items()
        parts = [cls.of(part) for part in (content["of"] if kind == "k_of_n" else content)]
        widths, heights = [part.width for part in parts], [part.height for part in parts]
        if kind == "series":
            return cls("", parts, True, sum(widths), max(heights))
        label = f"fails with {content['failures']} of {len(parts)}" if kind == "k_of_n" else ""
        return cls(label, parts, False, max(widths) + 0.2, sum(heights) + 0.5 * bool(label))

    def draw(self, axes: Any, x: float, y: float, pf: dict[str, float | None]) -> None:
        """From x on the left, centred on y."""
        if not self.parts:
            axes.hlines(y, x, x + 1, "black", lw=1, zorder=1)
            axes.add_patch(
                Rectangle((x + 0.1, y - 0.38), 0.8, 0.76, fc="#EAF3F9", ec=BLUE, zorder=2)
            )
            text = f"{plain(self.label, 14)}\n{probability(pf[self.label]) or 'no pf'}"
            axes.text(x + 0.5, y, text, ha="center", va="center", size=8)
        elif self.in_a_row:
            for part in self.parts:
                part.draw(axes, x, y, pf)
                x += part.width
        else:
            top, levels, ends = (
                y - self.height / 2 + 0.5 * bool(self.label),
                [y],
                [x + 0.05, x + self.width - 0.05],
            )
            axes.text(
                x + self.width / 2, top - 0.1, self.label, ha="center", size=8, style="italic"
            )
            for part in self.parts:
                level, left = top + part.height / 2, x + (self.width - part.width) / 2
                axes.hlines(
                    [level] * 2, [ends[0], left + part.width], [left, ends[1]], "black", lw=1
                )
                part.draw(axes, left, level, pf)
                top, levels = top + part.height, [*levels, level]
            axes.vlines(ends, min(levels), max(levels), "black", lw=1)
            axes.hlines([y, y], [x, ends[1]], [ends[0], x + self.width], "black", lw=1)
