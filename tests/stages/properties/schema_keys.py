"""The keys that the schema has, and where a study uses them."""

import copy
from collections.abc import Mapping
from typing import NamedTuple, get_args

from pydantic import BaseModel
from stages.properties.outcomes import project_of

from reliab.probability.expressions.tape import Expression
from reliab.study.analyses import MethodChoice
from reliab.study.keys import Keys, LooseText, Period, TableName
from reliab.study.schema import SECTIONS, Study, entry_class
from reliab.subjects.registry import KINDS


def schema_keys():
    """As `Class.field`, for all that can stand in a section, at any depth."""
    waiting = [entry_class(place) for kinds in KINDS.values() for place in kinds.values()]
    for section in SECTIONS:
        waiting += _classes_in(Study.model_fields[section].annotation)
    found, seen = set(), set()
    while waiting:
        if (keys := waiting.pop()) not in seen:
            seen.add(keys)
            keys.model_rebuild()
            for name, field in keys.model_fields.items():
                if name == "show":  # which no table depends on
                    continue
                found.add(_key(keys, name))
                waiting += _classes_in(field.annotation)
    return found


def _classes_in(annotation):
    own = [annotation] if isinstance(annotation, type) and issubclass(annotation, Keys) else []
    return own + [keys for inner in get_args(annotation) for keys in _classes_in(inner)]


def _key(keys, name):
    owner = next((k for k in keys.__mro__ if name in vars(k).get("__annotations__", ())), keys)
    return f"{owner.__module__.rpartition('.')[2]}.{owner.__name__}.{name}"


class Use(NamedTuple):
    """A key as a study states it. ``path`` leads to it in the study that ``written_out`` gives."""

    key: str
    path: tuple
    value: object

    @property
    def entry(self):
        return self.path[1]


def written_out(study):
    """The study with every short form in full, and nothing shared between its parts."""
    loaded = project_of(study).loaded
    assert not loaded.mistakes, loaded.mistakes
    full = {"constants": {name: str(value) for name, value in loaded.study.constants.items()}}
    for section, name, entry in loaded.study.entries():
        keys = entry.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)
        full.setdefault(section, {})[name] = keys
    return copy.deepcopy(full)


def uses(study):
    entries = project_of(study).loaded.study.entries()
    return [use for section, name, entry in entries for use in _uses(entry, "", (section, name))]


def _uses(value, key, path):
    yield Use(key, path, value)
    if isinstance(value, MethodChoice):
        yield Use(_key(MethodChoice, "name"), path, value.name)
        yield from _uses(value.options, _key(MethodChoice, "options"), (*path, value.name))
    elif isinstance(value, BaseModel) and not isinstance(value, Period):
        fields = type(value).model_fields
        for name, inner in value:
            if name in value.model_fields_set:
                written = fields[name].alias or name if name in fields else name
                yield from _uses(inner, _key(type(value), name), (*path, written))
    elif isinstance(value, Mapping | list | tuple):
        for part, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _uses(inner, key, (*path, part))


def expression_uses(study):
    """One use of each key that takes an expression, in each kind of entry."""
    found = {}
    for use in uses(study):
        kind = study[use.path[0]][use.entry].get("model", use.path[0])
        if isinstance(use.value, Expression | Period | LooseText):
            found.setdefault((kind, use.key), use)
    return list(found.values())


def table_uses(study):
    """The places where an entry reads a table whose rows, and not whose definition, it needs."""
    borrowing = {
        name
        for node in project_of(study).loaded.nodes.values()
        for name in (node.name, *node.borrowed)
        if node.borrowed
    }
    return [
        use
        for use in uses(study)
        if isinstance(use.value, TableName)
        and use.path[-1] != "fit"
        and not (use.path[0] == "systems" and use.entry in borrowing)
    ]
