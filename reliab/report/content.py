"""What a report is made from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from reliab.stages.context import Context, Tables
from reliab.study.graph import Node
from reliab.study.loading import Loaded
from reliab.study.schema import SECTIONS, Study
from reliab.tables.table import Table


@dataclass(frozen=True, eq=False)
class Item:
    """One entry with its results. ``context`` can give the tables of all entries."""

    node: Node
    tables: Tables
    record: Mapping[str, Any]
    context: Context

    @property
    def name(self) -> str:
        return self.node.name

    @property
    def entry(self) -> Any:
        return self.node.entry

    @property
    def table(self) -> Table:
        return self.tables[""]

    @property
    def kind(self) -> str:
        """The model of a derived table, the format of an input, or else the section."""
        if self.node.section == "inputs":
            return f"format {self.entry.format}"
        return str(getattr(self.entry, "model", self.node.section))

    @property
    def is_own_step(self) -> bool:
        """Whether the user made its columns, so that they say nothing by their names."""
        return self.node.section == "derived" and self.kind in ("table", "python")

    @property
    def synthetic(self) -> bool:
        return bool(self.table.facts.get("synthetic"))


@dataclass(frozen=True, eq=False)
class Content:
    name: str
    study: Study
    text: str
    items: list[Item]  # as the study lists them, but each after those that it reads

    @classmethod
    def of(
        cls,
        name: str,
        loaded: Loaded,
        text: str,
        context: Context,
        records: Mapping[str, Mapping[str, Any]],
    ) -> Content:
        """``context`` holds the tables of all entries."""
        items = []
        waiting = [loaded.nodes[entry] for _, entry, _ in loaded.study.entries()]
        while waiting:
            names = {node.name for node in waiting}
            node = next(n for n in waiting if names.isdisjoint([*n.upstream, *n.borrowed]))
            waiting.remove(node)
            own_context = replace(context, borrowed=node.borrowed, warnings=[])
            items.append(Item(node, context.upstream[node.name], records[node.name], own_context))
        return cls(name, loaded.study, text, items)

    def section(self, *sections: str) -> list[Item]:
        return [item for item in self.items if item.node.section in (sections or SECTIONS)]
