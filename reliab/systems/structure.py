"""Block diagrams, as nested gates over numbered components."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reliab.errors import InputError, at, suggest

KINDS = ("series", "parallel", "k_of_n")


@dataclass(frozen=True)
class Gate:
    """Fails when at least ``failures`` of its parts do: 1 in series, all of them in parallel."""

    failures: int
    parts: tuple[Gate | int, ...]

    @cached_property
    def components(self) -> frozenset[int]:
        return frozenset().union(*map(components_of, self.parts))

    @property
    def is_series(self) -> bool:
        return self.failures == 1

    @property
    def is_parallel(self) -> bool:
        return self.failures == len(self.parts)


def components_of(part: Gate | int) -> frozenset[int]:
    return part.components if isinstance(part, Gate) else frozenset((part,))


def series(parts: Iterable[Gate | int]) -> Gate:
    return Gate(1, tuple(dict.fromkeys(parts)))


def parallel(parts: Iterable[Gate | int]) -> Gate:
    distinct = tuple(dict.fromkeys(parts))
    return Gate(len(distinct), distinct)


def diagram(structure: Any, ids: Sequence[str]) -> Gate:
    """The gate for a structure written as in a study file, over components with these ids."""
    part = _part(structure, {name: i for i, name in enumerate(ids)}, top=True)
    return part if isinstance(part, Gate) else series([part])


def _part(structure: Any, index: Mapping[str, int], *, top: bool = False) -> Gate | int:
    if top and structure in ("series", "parallel"):
        structure = {structure: list(index)}
    if not isinstance(structure, Mapping | list | tuple) and not top:
        if (name := str(structure)) not in index:
            raise InputError(f"there is no component '{name}'. {suggest(name, index)}")
        return index[name]
    if not isinstance(structure, Mapping) or len(structure) != 1:
        raise InputError(
            "write 'series', 'parallel', or one block such as {parallel: [{series: [a, b]}, c]}"
        )
    ((kind, content),) = structure.items()
    if kind not in KINDS:
        raise InputError(f"unknown kind of block '{kind}'. {suggest(str(kind), KINDS)}")
    with at(kind):
        if kind != "k_of_n":
            return (series if kind == "series" else parallel)(_parts(content, index))
        if not isinstance(content, Mapping) or set(content) - {"of"} != {"failures"}:
            raise InputError("write {k_of_n: {failures: 2, of: [a, b, c]}}")
        parts = tuple(dict.fromkeys(_parts(content.get("of", list(index)), index)))
        if content["failures"] not in range(1, len(parts) + 1):
            raise InputError(
                f"'failures' must be a whole number from 1 to {len(parts)}, the number of "
                f"different parts, not {content['failures']!s:.12}"
            )
        return Gate(int(content["failures"]), parts)


def _parts(content: Any, index: Mapping[str, int]) -> list[Gate | int]:
    if not isinstance(content, list | tuple) or not content:
        raise InputError("list at least one component or block, as in [a, b]")
    return [_part(part, index) for part in content]


def linked(touching: Sequence[Iterable[Hashable]]) -> list[list[int]]:
    """Groups of the items that touch a common thing, directly or through other items."""
    leader = list(range(len(touching)))

    def root(item: int) -> int:
        while leader[item] != item:
            leader[item] = leader[leader[item]]
            item = leader[item]
        return item

    first: dict[Hashable, int] = {}
    for item, things in enumerate(touching):
        for thing in things:
            leader[root(item)] = root(first.setdefault(thing, item))
    groups: dict[int, list[int]] = {}
    for item in range(len(touching)):
        groups.setdefault(root(item), []).append(item)
    return list(groups.values())


def pushover(members: Sequence[str], steps: Sequence[Hashable], ids: Sequence[str]) -> Gate:
    """The diagram of a collapse sequence.

    Members that fail at one step and are linked through shared joints form a series block, and
    all blocks are in parallel. A member is named by its joints, as in ``201-0698``.
    """
    joints = [[joint.strip() for joint in member.split("-")] for member in members]
    for member, ends in zip(members, joints, strict=True):
        if len(ends) != 2 or not all(ends):
            raise InputError(f"name each member by its two joints, as in 201-0698, not '{member}'")
    touching = [[(step, end) for end in ends] for step, ends in zip(steps, joints, strict=True)]
    index = {name: i for i, name in enumerate(ids)}
    return parallel(series(index[members[i]] for i in block) for block in linked(touching))


def written(part: Gate | int, ids: Sequence[str]) -> Any:
    """A diagram as a study file would write it."""
    if not isinstance(part, Gate):
        return ids[part]
    parts = [written(inner, ids) for inner in part.parts]
    if part.is_series or part.is_parallel:
        return {"series" if part.is_series else "parallel": parts}
    return {"k_of_n": {"failures": part.failures, "of": parts}}
