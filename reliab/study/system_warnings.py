"""Warnings that follow from a study's text alone, about dependence that a system leaves out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import combinations

from reliab.errors import listed
from reliab.study.analyses import Analysis
from reliab.study.graph import Node
from reliab.study.systems import System
from reliab.study.variables import Variable

_FLATTEN = "Make one system of all the components, with nested blocks under 'structure'"


def system_warnings(system: System, nodes: Mapping[str, Node]) -> Iterator[str]:
    entries = {name: nodes[name].entry for name in system.components if name in nodes}
    analyses = {name: entry for name, entry in entries.items() if isinstance(entry, Analysis)}
    yield from _under_another_name(system.shared, analyses)
    for name, analysis in sorted(
        {k: a for t in entries for k, a in _analyses_behind(t, nodes)}.items()
    ):
        yield from _of_standing_structures(system, name, analysis, nodes)
    inner = {name: each for table in entries for name, each in _systems_behind(table, nodes)}
    for name, subsystem in sorted(inner.items()):
        if subsystem.shared and (len(entries) > 1 or subsystem.by):
            yield (
                f"'{name}' shares {listed(subsystem.shared)} within itself, but here it counts as "
                f"independent of the other components. {_FLATTEN}"
            )
    direct = system.model_copy(update={"components": [n for n in entries if n not in inner]})
    parts = [(f"'{name}'", each) for name, each in sorted(inner.items())]
    for (first, a), (second, b) in combinations([*parts, ("this system", direct)], 2):
        if common := _in_both(a, b):
            yield (
                f"{listed(common)} is in {first} and in {second}, and counts as two independent "
                f"components. {_FLATTEN}"
            )


def _of_standing_structures(
    system: System, name: str, analysis: Analysis, nodes: Mapping[str, Node]
) -> Iterator[str]:
    is_series = system.structure == "series"
    if analysis.lifetime and analysis.lifetime.basis == "annual" and not is_series:
        yield (
            f"the components of '{name}' count as failed only in their worst year, though one "
            "that failed earlier stays so. Give it 'basis: cumulative'"
        )
    shared_fits = {each.fit for key, each in analysis.variables.items() if key in system.shared}
    for variable, stated in analysis.variables.items():
        fit = nodes[stated.fit].entry if stated.fit and stated.fit in nodes else None
        is_predictive = fit and (fit.serves_as_fit or getattr(fit, "predictive", False))
        if is_predictive and stated.fit not in shared_fits and not is_series:
            yield (
                f"the components that take {variable} from '{stated.fit}' share its unknown mean "
                "and spread, but count as independent, so pf can be far too small. Give one "
                "analysis a variable from that fit for each member"
            )


def _under_another_name(shared: list[str], analyses: Mapping[str, Analysis]) -> Iterator[str]:
    for name in shared:
        stated = [_stated(a.variables[name]) for a in analyses.values() if name in a.variables]
        for source, analysis in analyses.items():
            if name in analysis.variables:
                continue
            for other, variable in analysis.variables.items():
                is_alike = other.casefold() == name.casefold() or _stated(variable) in stated
                if is_alike and other not in shared:
                    yield (
                        f"'{source}' has no variable {name}, and its {other} is not shared. If "
                        "they are one quantity, give them one name"
                    )


def _stated(variable: Variable) -> dict[str, object]:
    return variable.model_dump(exclude={"unit"})


def _analyses_behind(name: str, nodes: Mapping[str, Node]) -> Iterator[tuple[str, Analysis]]:
    """The entry itself, or those whose results reach it through derived tables and systems."""
    node = nodes[name]
    if isinstance(node.entry, Analysis):
        yield name, node.entry
    elif node.section in ("derived", "systems"):
        for earlier in nodes.keys() & {table.entry for _, table in node.entry.references()}:
            yield from _analyses_behind(earlier, nodes)


def _systems_behind(name: str, nodes: Mapping[str, Node]) -> Iterator[tuple[str, System]]:
    """The entry itself, or those that the table model has made it from."""
    entry = nodes[name].entry
    if isinstance(entry, System):
        yield name, entry
    elif getattr(entry, "model", None) == "table":
        for earlier in nodes.keys() & nodes[name].tables:  # side tables hold no system's pf
            yield from _systems_behind(earlier, nodes)


def _in_both(first: System, second: System) -> list[str]:
    """The sources, or named components, that two systems plainly both hold."""
    sources = sorted(set(first.components) & set(second.components))
    if not sources or (first.where and second.where and str(first.where) != str(second.where)):
        return []
    named = [set(_leaves(each.structure)) for each in (first, second)]
    if all(named):
        return sorted(named[0] & named[1])
    if not (picked := named[0] | named[1]):  # both take every component
        return sources
    one_source = set(first.components) == set(second.components)
    return sorted(picked if one_source else picked & set(sources))


def _leaves(structure: object, *, listed_here: bool = False) -> Iterator[str]:
    """The components that a structure names; none if it takes them all."""
    if isinstance(structure, dict):
        for part in structure.values():
            yield from _leaves(part)
    elif isinstance(structure, list):
        for part in structure:
            yield from _leaves(part, listed_here=True)
    elif listed_here:
        yield str(structure)
