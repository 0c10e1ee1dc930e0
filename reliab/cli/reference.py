"""The study file's reference, generated from the schema: as JSON Schema and as a manual page."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from reliab.methods.registry import METHODS
from reliab.study.entry import Entry
from reliab.study.inputs import Input
from reliab.study.keys import Keys
from reliab.study.schema import SECTIONS, Study, entry_class
from reliab.subjects.registry import KINDS

_INTRODUCTION = """\
# Study file reference

Every key, generated from the schema by `make docs`. [study-file.md](study-file.md) explains how
they fit together. `reliab schema` prints the same as JSON Schema, for an editor to check a file
against; a copy is [study.schema.json](study.schema.json).

A key in **bold** is required.
"""


def _kinds(key: str) -> dict[str, type[Entry]]:
    return {name: entry_class(location) for name, location in KINDS[key].items()}


def json_schema() -> str:
    formats, models = _kinds("format"), _kinds("model")
    classes: list[type[BaseModel]] = [Study, *formats.values(), *models.values(), *METHODS.values()]
    references, schema = models_json_schema([(each, "validation") for each in classes])
    definitions = schema["$defs"]
    study = definitions.pop("Study")

    def reference(keys: type[BaseModel]) -> Any:
        return references[keys, "validation"]

    for section, kinds in (("inputs", formats), ("derived", models)):
        study["properties"][section]["additionalProperties"] = {
            "anyOf": list(map(reference, kinds.values()))
        }
    with_options = {name: reference(method) for name, method in METHODS.items()}
    definitions["MethodChoice"] = {
        "anyOf": [
            {"enum": list(METHODS)},
            {"type": "object", "properties": with_options, "additionalProperties": False},
        ]
    }
    for method in METHODS.values():  # an expression may stand for a number
        options = definitions[method.__name__]["properties"]
        options |= {
            k: {"anyOf": [v, {"type": "string"}]} for k, v in options.items() if "enum" not in v
        }
    whole = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **study,
        "$defs": definitions,
    }
    return json.dumps(whole, indent=1, ensure_ascii=False)


def manual_page() -> str:
    seen: set[type[BaseModel]] = set()
    lines = [_INTRODUCTION, "## The study", *_table(Study, set(), seen, nested=False)]
    lines += ["## Every entry", *_table(Entry, set(), seen)]
    for section in SECTIONS:
        lines.append(f"## `{section}`")
        if section == "inputs":
            lines += _table(Input, set(Entry.model_fields), seen)
        if key := {"inputs": "format", "derived": "model"}.get(section):
            common = set((Input if section == "inputs" else Entry).model_fields) | {key}
            for name, keys in _kinds(key).items():
                lines += [f"### `{key}: {name}`", *_table(keys, common, seen)]
        else:
            (only,) = _mappings_in(Study.model_fields[section].annotation)
            lines += _table(only, set(Entry.model_fields), seen)
    lines.append("## Options of the methods")
    for name, method in METHODS.items():
        lines += [f"### `{name}`", *_table(method, set(), seen)]
    return "\n\n".join(line.strip() for line in lines) + "\n"


def _mappings_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, Keys):
        yield annotation
    for inner in get_args(annotation):
        yield from _mappings_in(inner)


def _table(
    keys: type[BaseModel], common: set[str], seen: set[type[BaseModel]], *, nested: bool = True
) -> list[str]:
    """A mapping's keys, then those of the mappings inside it that have not been shown yet."""
    keys.model_rebuild()
    fields = {f.alias or name: f for name, f in keys.model_fields.items() if name not in common}
    rows, inner = ["| Key | Meaning | Default |", "|---|---|---|"], list[str]()
    for key, field in fields.items():
        default = field.default if isinstance(field.default, str | int | float) else ""
        shown = f"`{json.dumps(default).strip(chr(34))}`" if default != "" else ""
        choices = [
            c
            for a in (field.annotation, *get_args(field.annotation))
            for c in get_args(a)
            if isinstance(c, str)
        ]
        listed = (
            " One of " + ", ".join(f"`{c}`" for c in choices if c.strip()) + "." if choices else ""
        )
        name = f"**`{key}`**" if field.is_required() else f"`{key}`"
        meaning = ((field.description or "") + listed).replace("|", r"\|")
        rows.append(f"| {name} | {meaning} | {shown} |")
        for each in _mappings_in(field.annotation) if nested else ():
            if each not in seen and each.__name__ != "MethodChoice":
                seen.add(each)
                inner += [f"Under `{key}`:", *_table(each, set(), seen)]
    summary = (vars(keys).get("__doc__") or "").split("\n\n")[0].replace("``", "`")
    return [
        *filter(None, [" ".join(summary.split())]),
        *(["\n".join(rows)] if fields else []),
        *inner,
    ]
