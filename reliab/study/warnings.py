"""Warnings that follow from a study's text alone, chiefly of constants that go unseen."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

from reliab.errors import listed
from reliab.probability.expressions.tape import Expression
from reliab.study.analyses import Analysis, PythonLimitState
from reliab.study.calibrations import Calibration
from reliab.study.graph import Node
from reliab.study.keys import found_in
from reliab.study.schema import Study
from reliab.study.system_warnings import system_warnings
from reliab.study.systems import System

OWN, STUDYS = "the entry's own value", "the study's constant"
#: The names that an entry's Python functions take.
ArgumentsOf = Callable[[Node], Iterable[str]]


def hiding(name: str, used: str, hidden: str) -> str:
    return f"for {name} {used} is used, not {hidden}. Rename or remove one to end this warning"


def not_used(what: str, name: str) -> str:
    return f"{what} {name} is not used here. Give '{name}: {name}' to use it"


def warnings_of(
    node: Node, nodes: Mapping[str, Node], study: Study, arguments_of: ArgumentsOf
) -> list[str]:
    entry = node.entry
    found = [not_used("the study's constant", name) for name in entry.overlooks(study.constants)]
    if isinstance(entry, Analysis):
        given_to_solver = arguments_of(node) if entry.solver else ()
        hidden = entry.replaced_names & node.names_read(given_to_solver) & set(study.constants)
        found += [hiding(name, OWN, STUDYS) for name in sorted(hidden)]
        found += _in_another_spelling(entry, node, study, list(given_to_solver))
        replaced = {*entry.grid, *entry.replaced_names} & set(study.constants)
        found += [
            f"{name} has its own value here, but {users} took the study's constant. Move those "
            "expressions into 'define', or rename one"
            for name, users in _used_earlier(replaced, node, nodes, study, arguments_of)
        ]
        varied = set(node.constants(study)) - replaced if entry.sensitivities else ()
        found += [
            f"dbeta_d_{name} leaves out that {name} is also used by {users}"
            for name, users in _used_earlier(varied, node, nodes, study, arguments_of)
        ]
    if isinstance(entry, Calibration):
        analyses = [part for part in node.parts if isinstance(part, Analysis)]
        of_study = [
            n for n in entry.solve if any(n not in (*a.constants, *a.grid) for a in analyses)
        ]
        found += [
            f"{name} is also used by {users}, where it keeps its stated value. So the study will "
            "not give these betas with the solution put in. Move those expressions into the "
            "analysis's 'define'"
            for name, users in _used_earlier(of_study, node, nodes, study, arguments_of)
        ]
    met_earlier = set().union(*(_conflicts_behind(nodes[name], nodes) for name in node.upstream))
    found += sorted(_conflicts_behind(node, nodes) - met_earlier)
    if isinstance(entry, System):
        found += system_warnings(entry, nodes)
    return found


def unmet_arguments(analysis: Analysis, arguments: Mapping[str, bool], study: Study) -> list[str]:
    """Of a function's arguments, each with whether it has a default that may pass for a value."""
    known = {*analysis.variables, *analysis.definitions, *analysis.grid, *study.constants}
    read = {
        name
        for _, found in found_in([analysis, study.constants], Expression)
        for name in found.names
    }
    defaults = sorted(name for name in arguments if arguments[name] and name not in known)
    idle = sorted({*analysis.grid, *analysis.constants} - read - set(arguments)) if defaults else []
    return [
        f"the function does not take {name}, and has a default for {listed(defaults)}. "
        "If they are one quantity, give them one name"
        for name in idle
    ] + misspelt_arguments(arguments, known)


def misspelt_arguments(arguments: Mapping[str, bool], known: Collection[str]) -> list[str]:
    """Those that keep their default, though the study has a name that differs only a little."""
    return [
        f"the function's argument {argument} has a default, and does not take {name}. If they are "
        "one quantity, give them one spelling"
        for argument, has_default in arguments.items()
        for name in sorted(set(known) - set(arguments))
        if has_default and argument not in known and len(name) > 1
        if _loosely(name) == _loosely(argument)
    ]


def _loosely(name: str) -> str:
    return name.casefold().replace("_", "")


def _in_another_spelling(
    analysis: Analysis, node: Node, study: Study, given_to_solver: list[str]
) -> Iterator[str]:
    """A constant or an axis that nothing reads may be meant to replace a constant of the study."""
    if isinstance(analysis.limit_state, PythonLimitState):
        return  # the function may read it
    reached = node.constants(study, given_to_solver)
    read = node.names_read(given_to_solver).union(*(value.names for value in reached.values()))
    for name in sorted({*analysis.constants, *analysis.grid} - read):
        for other in reached:
            if len(name) > 1 and _loosely(name) == _loosely(other):
                yield (
                    f"nothing reads {name}, and the study's constant {other} is used. If they are "
                    "one quantity, give them one spelling"
                )


def _used_earlier(
    constants: Iterable[str],
    node: Node,
    nodes: Mapping[str, Node],
    study: Study,
    arguments_of: ArgumentsOf,
) -> Iterator[tuple[str, str]]:
    """The study's constants that also made the tables which an analysis reads, and their users."""
    analyses = [part for part in node.parts if isinstance(part, Analysis)]
    earlier = _behind([table.entry for each in analyses for _, table in each.references()], nodes)
    for constant in sorted(constants):
        users = sorted(
            name
            for name in earlier
            if constant in nodes[name].constants(study, arguments_of(nodes[name]))
        )
        if users:
            yield constant, listed(users)


def _behind(names: Iterable[str], nodes: Mapping[str, Node]) -> set[str]:
    """These entries, and all that they rest on."""
    found, waiting = set[str](), list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += nodes[name].upstream
    return found


def _conflicts_behind(node: Node, nodes: Mapping[str, Node]) -> set[str]:
    earlier = {name: nodes[name].entry for name in _behind(node.upstream, nodes)}
    return {found for name, entry in earlier.items() for found in entry.conflicts(name, earlier)}
