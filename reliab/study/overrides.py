"""Constants that are set for one run, in place of the study's own values."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from reliab.errors import InputError, suggest
from reliab.study.keys import formula
from reliab.study.schema import Study


def as_expressions(constants: Any) -> dict[str, str]:
    """Each value as the text of its expression, which is how it is recorded."""
    if not hasattr(constants, "items"):  # as a dict and a row of a DataFrame have
        raise InputError("'constants' takes names with their values, such as {'snow': 1.5}")
    texts = {}
    for name, value in constants.items():
        is_numpy_scalar = getattr(value, "shape", None) == ()
        try:
            expression = formula(value.item() if is_numpy_scalar else value)
        except InputError as error:
            raise InputError(f"{name} cannot be set: {error.message}") from None
        if name in expression.names:
            raise InputError(f"{name} cannot be set from its own value. Give the number")
        texts[str(name)] = str(expression)
    return dict(sorted(texts.items()))


def overridden(data: Any, constants: Mapping[str, str]) -> Any:
    """A study's data with new values for those of the constants that it has."""
    own = data.get("constants") if isinstance(data, dict) else None
    if not isinstance(own, dict):
        return data
    return {**data, "constants": {name: constants.get(name, own[name]) for name in own}}


def refuse_idle(name: str, studies: Collection[Study], used: Iterable[str]) -> None:
    """A value that changes nothing would let the user take the old results for new ones."""
    if name in used:
        return
    stated = [each for study in studies for each in study.constants]
    owners = [
        f"{section}.{entry_name}"
        for study in studies
        for section, entry_name, entry in study.entries()
        if name in getattr(entry, "constants", ())
    ]
    if owners:
        cause = (
            f"{owners[0]} has its own value for it. Only the study's constants can be set, so "
            "move it to 'constants' at the top of the study."
        )
    elif name in stated:
        cause = "no entry uses it, so no result would change."
    else:
        cause = f"it is not among the study's 'constants'. {suggest(name, stated)}"
    raise InputError(f"{name} cannot be set: {cause}")
