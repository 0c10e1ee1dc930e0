"""How two recipes differ, in plain words."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from reliab.errors import Key, dotted, listed

#: The parts of a recipe that the study and its data decide.
STUDY_PARTS = ("entry", "borrowed", "constants", "seed", "files")
CODE_PARTS = ("code_sha256", "packages")
_AS_A_WHOLE = {
    "code_sha256": "the code that computes it changed",
    "programs": "its solver's program changed",
    "warnings": "the study's constants now give it other warnings",
    "row_order": "the order of its factors changed",
}
_NOUNS = {"constants": "constant ", "packages": "library ", "seed": "the seed"}


def changes(
    old: Mapping[str, Any],
    new: Mapping[str, Any],
    parts: tuple[str, ...] = (*STUDY_PARTS, *CODE_PARTS, "programs", "warnings", "row_order"),
) -> list[str]:
    """Empty exactly when the recipes agree in those parts."""
    found: list[str] = []
    for part in parts:
        before, after = old.get(part), new.get(part)
        if before == after:
            continue
        if part == "files":
            found += _files(before or {}, after or {})
        elif part in _AS_A_WHOLE:
            found.append(_AS_A_WHOLE[part])
        else:
            noun = _NOUNS.get(part, "")
            found += [f"{noun}{dotted(key)} {how}" for key, how in _differences(before, after, ())]
    return found


def _files(before: Mapping[str, str], after: Mapping[str, str]) -> Iterator[str]:
    groups = {
        "changed": [name for name in after if name in before and before[name] != after[name]],
        "added": [name for name in after if name not in before],
        "removed": [name for name in before if name not in after],
    }
    return (f"data {how}: {listed(names, 5)}" for how, names in groups.items() if names)


def _differences(before: Any, after: Any, key: Key) -> Iterator[tuple[Key, str]]:
    if isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        before, after = dict(enumerate(before)), dict(enumerate(after))
    if isinstance(before, dict) and isinstance(after, dict):
        for name in before | after:
            if name not in before:
                yield (*key, name), f"was added: {_short(after[name])}"
            elif name not in after:
                yield (*key, name), "was removed"
            else:
                yield from _differences(before[name], after[name], (*key, name))
    elif before != after:
        yield key, f"changed from {_short(before)} to {_short(after)}"


def _short(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 70 else text[:67] + "..."
