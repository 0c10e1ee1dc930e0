"""From a study file's text to its checked entries, with every mistake that is found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from reliab.errors import Attempts, InputError, Key
from reliab.probability.expressions.tape import number_expression
from reliab.study.document import Document, read_document
from reliab.study.graph import Node, dependency_order
from reliab.study.mistakes import Mistake, StudyError
from reliab.study.overrides import overridden
from reliab.study.schema import SECTIONS, Kinds, Study
from reliab.study.wording import explained


@dataclass(frozen=True, eq=False)
class Loaded:
    """If there are ``mistakes``, ``nodes`` holds the entries that they do not touch."""

    document: Document
    study: Study
    nodes: dict[str, Node]
    mistakes: list[Mistake]


def load_study(
    text: str, file: str, kinds: Kinds, constants: Mapping[str, str] | None = None
) -> Loaded:
    """``constants`` take the place of the study's own values for them."""
    document = read_document(text, file)
    data = overridden(document.data, constants or {})
    attempts, broken = Attempts(), set[str]()
    if keys := [mistake.key for mistake in document.mistakes]:
        # Where the data are not what was meant, further findings would mislead.
        if min(map(len, keys)) < 2 or not isinstance(data, dict):
            raise StudyError(document.mistakes)
        data = _without(data, keys, broken)
    try:
        study = Study.model_validate(data, context=kinds)
    except ValidationError as error:
        attempts.errors = explained(error)
        if not all(each.key for each in attempts.errors):
            found = [document.mistake(e.key, e.message) for e in attempts.errors]
            raise StudyError([*document.mistakes, *found]) from None
        rest = _without(data, [error.key for error in attempts.errors], broken)
        study = Study.model_validate(rest, context=kinds)
    nodes = dependency_order(study, broken, attempts)
    if not (attempts.errors or document.mistakes or nodes):
        attempts.errors.append(InputError("the study has no entries. Add 'inputs' or 'analyses'"))
    found = [mistake for error in attempts.errors for mistake in document.located(error)]
    return Loaded(document, study, nodes, [*document.mistakes, *found])


def _without(data: dict[str, Any], keys: list[Key], broken: set[str]) -> dict[str, Any]:
    """The study less its faulty parts, whose entries' names are added to ``broken``."""
    rest = {k: dict(v) if isinstance(v, dict) else v for k, v in data.items()}
    for section, *below in keys:
        content = rest.get(str(section))
        if below and isinstance(content, dict) and section in SECTIONS:
            content.pop(below[0], None)
            broken.add(str(below[0]))
        elif below and isinstance(content, dict) and section == "constants":
            content[below[0]] = number_expression(1)
        else:
            broken.update(content if isinstance(content, dict) else ())
            rest.pop(str(section), None)
    return rest
