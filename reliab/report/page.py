"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import jinja2
import numpy as np

from reliab import __version__
from reliab.probability.expressions.tape import Expression
from reliab.report import graph
from reliab.report.cells import WRAPPED, Excerpt
from reliab.report.content import Content, Item
from reliab.report.excerpts import excerpts
from reliab.report.headings import as_html, heading
from reliab.report.pivots import pivots
from reliab.report.summary import Summary
from reliab.report.typeset import equation, symbol
from reliab.study.variables import Variable


@dataclass(frozen=True)
class Figure:
    file: str
    caption: str
    svg: bytes

    @property
    def address(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg).decode()


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reliab.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(equation=equation, symbol=symbol, version=__version__)
    environment.filters.update(heading=heading, typeset=as_html)
    environment.tests["formula"] = lambda value: isinstance(value, Expression)
    return environment


def render(
    content: Content,
    summary: Summary,
    figures: Mapping[str, Sequence[Figure]],
    study_hash: str,
    constants_set: Mapping[str, str],
) -> str:
    return (
        templates()
        .get_template("report.html.jinja")
        .render(
            content=content,
            study=content.study,
            summary=summary,
            figures=figures,
            study_hash=study_hash,
            constants_set=constants_set,
            graph=graph.layout(content),
            titles={item.name: _title(item) for item in content.items},
            box=graph.BOX,
            shown=lambda item: [*pivots(item), *excerpts(item)],
            main=_main_figure(content, figures),
            wrapped=WRAPPED,
            parameters=_parameters,
            settings=_settings,
            check_rows=_check_rows,
            packages={
                k: v for item in content.items for k, v in item.record["recipe"]["packages"].items()
            },
        )
    )


def _title(item: Item) -> str:
    """A name such as ``daily_maxima`` is written as words, and one such as ``c8_12`` is left."""
    in_words = re.fullmatch(r"[a-z]{3,}(_[a-z]+)*", item.name)
    return str(
        item.entry.title or (item.name.replace("_", " ").capitalize() if in_words else item.name)
    )


def _main_figure(
    content: Content, figures: Mapping[str, Sequence[Figure]]
) -> tuple[str, Figure] | None:
    """With its entry. Later calibrations tend to be variants, and earlier models mere steps."""
    calibrations = content.section("calibrations")[:1]
    candidates = [
        *calibrations,
        *(
            item
            for item in content.items
            for each in calibrations
            if item.name == each.entry.source
        ),
        *content.section("systems"),
        *content.section("analyses"),
        *reversed(content.section("derived")),
        *content.items,
    ]
    names = (item.name for item in candidates)
    return next(((name, figures[name][0]) for name in names if figures[name]), None)


def _parameters(variable: Variable) -> str:
    words = [f"{key} = {value}" for key, value in variable.parameters.items()]
    words += [f"{side} bound {value}" for side, value in variable.truncate or () if value]
    if variable.maximum_over:
        block = f" of blocks of {variable.block}" if variable.block else ""
        words.append(f"largest in {variable.maximum_over}{block}")
    elif variable.block:
        words.append(f"drawn anew every {variable.block}")
    if other := variable.point_in_time:
        words.append(
            f"when another load leads, {other.distribution or other.fit} ({_parameters(other)})"
        )
    return ";  ".join(words)


def _settings(item: Item) -> list[tuple[str, str]]:
    """The keys that the study states and that the page does not set out in another way."""
    apart = {
        "title",
        "description",
        "variables",
        "define",
        "limit_state",
        "given",
        "rows",
        "add",
        "show",
    }
    stated = item.entry.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude=apart)
    stated |= {f"solver: {key}": value for key, value in stated.pop("solver", {}).items()}
    settings = [(key, _flow(value, top=True)[:600]) for key, value in stated.items()]
    return [*settings, *item.table.details.items()] if item.kind == "table" else settings


def _flow(value: Any, *, top: bool = False) -> str:
    """As in the study file, without the quotation marks."""
    if isinstance(value, dict):
        if list(value) == ["values"] or (len(value) == 1 and {} in value.values()):
            return _flow(value.get("values") or next(iter(value)))
        text = ", ".join(
            f"{key}: {_flow(inner)}" for key, inner in value.items() if inner is not None
        )
        return text if top else f"{{{text}}}"
    if isinstance(value, list):
        text = ", ".join(map(_flow, value))
        return text if top else f"[{text}]"
    return value if isinstance(value, str) else json.dumps(value)


def _check_rows(item: Item) -> tuple[list[dict[str, str]], int]:
    """The rows that matter most, as text, and how many others there are."""
    table, rows = item.table, np.arange(len(item.table))
    if len(table) > 8:
        excess = np.abs(table.numbers("difference")) - table.numbers("tolerance")
        rows = np.sort(np.argsort(-np.nan_to_num(excess, nan=np.inf), kind="stable")[:3])
    excerpt = Excerpt.of(table, rows, empty=True)
    return [dict(zip(excerpt.columns, row, strict=True)) for row in excerpt.rows], len(table) - len(
        rows
    )
