"""Pydantic's findings, in the words of a study file."""

from __future__ import annotations

import re
from typing import Any

from pydantic import ValidationError

from reliab.errors import InputError, suggest

_WANTED = {
    "dict_type": "keys and values, such as {name: value}",
    "model_type": "keys and values, such as {name: value}",
    "list_type": "a list, such as [a, b]",
    "tuple_type": "a list, such as [a, b]",
    "string_type": "text",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number",
}


def explained(error: ValidationError) -> list[InputError]:
    found = []
    for item in error.errors(include_url=False):
        key = tuple(part for part in item["loc"] if part != "[key]")
        cause = item.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            found += [InputError(e.message, key=(*key, *e.key)) for e in (cause, *cause.others)]
        else:
            found.append(InputError(_message(item), key=key))
    return found


def _message(item: Any) -> str:
    kind, context = item["type"], item.get("ctx", {})
    given = "nothing" if item["input"] is None else f"{item['input']!r:.40}"
    if kind == "missing":
        return f"this {'item' if isinstance(item['loc'][-1], int) else 'key'} is missing. Add it"
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        return f"{given} is not a choice here. {suggest(str(item['input']), choices)}"
    if kind in ("too_short", "too_long"):
        bound = (
            f"least {context['min_length']}"
            if kind == "too_short"
            else f"most {context['max_length']}"
        )
        return f"give at {bound} here, not {context['actual_length']}"
    if kind in _WANTED:
        return f"give {_WANTED[kind]}, not {given}"
    return f"{item['msg'].replace('Input should', 'this must')}, not {given}"
