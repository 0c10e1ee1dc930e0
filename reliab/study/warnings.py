"""Warnings that follow from a study's text alone, about constants that an entry does not see."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from reliab.errors import listed
from reliab.study.analyses import Analysis
from reliab.study.calibrations import Calibration
from reliab.study.graph import Node
from reliab.study.schema import Study

OWN, STUDYS = "the entry's own value", "the study's constant"


def hiding(name: str, used: str, hidden: str) -> str:
    return f"for {name} {used} is used, not {hidden}. Rename or remove one to end this warning"


def warnings_of(node: Node, nodes: Mapping[str, Node], study: Study) -> list[str]:
    entry = node.entry
    if isinstance(entry, Analysis):
        hidden = entry.replaced_names & node.names_read() & set(study.constants)
        return [hiding(name, OWN, STUDYS) for name in sorted(hidden)]
    if isinstance(entry, Calibration):
        return list(_solved_upstream(node, entry, nodes, study))
    return []


def _solved_upstream(
    node: Node, entry: Calibration, nodes: Mapping[str, Node], study: Study
) -> Iterator[str]:
    """A calibration solves its analyses again, but not the tables that those read."""
    analyses = [part for part in node.parts if isinstance(part, Analysis)]
    earlier, waiting = set[str](), list(node.upstream)
    while waiting:
        if (name := waiting.pop()) not in earlier:
            earlier.add(name)
            waiting += nodes[name].upstream
    read_by_analyses = {table.entry for each in analyses for _, table in each.references()}
    earlier -= set(node.borrowed) - read_by_analyses
    for constant in sorted(entry.solve):
        own = all(constant in each.constants or constant in each.grid for each in analyses)
        users = sorted(name for name in earlier if constant in nodes[name].constants(study))
        if users and not own:
            yield (
                f"{constant} is also used by {listed(users)}, where it keeps its stated value. So "
                "the study will not give these betas with the solution put in. Move those "
                "expressions into the analysis's 'define'"
            )
