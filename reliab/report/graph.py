"""The dependency graph, laid out in columns for the report to draw as SVG."""

from __future__ import annotations

from dataclasses import dataclass

from reliab.report.content import Content

BOX, GAP, LINE = 150, 44, 26


@dataclass(frozen=True)
class Graph:
    boxes: list[tuple[str, str, int, int]]  # name, section, left, middle
    edges: list[tuple[int, int, int, int]]
    width: int
    height: int


def layout(content: Content) -> Graph:
    """Each entry stands to the right of all that it reads. Checks are left out."""
    nodes = {item.name: item.node for item in content.items if item.node.section != "checks"}
    reads = {
        name: [
            other
            for other in (node.borrowed if node.section == "calibrations" else node.upstream)
            if other in nodes
        ]
        for name, node in nodes.items()
    }
    column = dict.fromkeys(nodes, 0)
    while (
        moved := {n: 1 + max((column[o] for o in reads[n]), default=-1) for n in nodes}
    ) != column:
        column = moved
    rows: dict[str, int] = {}
    for level in range(max(column.values(), default=0) + 1):
        here = [name for name in nodes if column[name] == level]
        wanted = {name: min((rows[other] for other in reads[name]), default=0) for name in here}
        free = 0
        for name in sorted(here, key=wanted.__getitem__):
            rows[name] = max(wanted[name], free)
            free = rows[name] + 1
    place = {
        name: (1 + column[name] * (BOX + GAP), LINE // 2 + rows[name] * LINE) for name in nodes
    }
    return Graph(
        [(name, node.section, *place[name]) for name, node in nodes.items()],
        [(place[o][0] + BOX, place[o][1], *place[name]) for name in nodes for o in reads[name]],
        max((x for x, _ in place.values()), default=0) + BOX + 1,
        max((y for _, y in place.values()), default=0) + LINE // 2,
    )
