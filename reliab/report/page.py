"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

import base64
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import jinja2
import numpy as np

from reliab import __version__
from reliab.probability.expressions.tape import Expression
from reliab.report import graph
from reliab.report.cells import Excerpt
from reliab.report.content import Content, Item
from reliab.report.rows import lowest_rows
from reliab.report.summary import Summary
from reliab.report.typeset import equation, symbol
from reliab.study.analyses import Variable
from reliab.tables.table import Column, Table

#: A table with more rows than the first is cut to the second.
WHOLE_ROWS, CUT_ROWS = 40, 12
MOST_COLUMNS = 13
_ALWAYS = (
    "beta",
    "beta_before",
    "pf",
    "meets_target",
    "n_censored",
    "n_incomplete",
    "status",
    "note",
)
#: Columns that the Parquet file keeps, but that would crowd a page.
_CROWDING = ("case", "evaluations", "log10_pf", "route", "loglik", "kolmogorov_smirnov", "blocks")


@dataclass(frozen=True)
class Figure:
    file: str
    caption: str
    svg: bytes

    @property
    def address(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg).decode()


@dataclass(frozen=True)
class Shown:
    """A table's excerpt, and what it leaves out."""

    name: str
    excerpt: Excerpt
    remark: str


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
            titles={item.name: item.entry.title for item in content.items},
            box=graph.BOX,
            shown=_shown,
            parameters=_parameters,
            settings=_settings,
            check_rows=_check_rows,
            packages={
                k: v for item in content.items for k, v in item.record["recipe"]["packages"].items()
            },
        )
    )


def _shown(item: Item) -> list[Shown]:
    hidden = ["diagram"] * (item.node.section == "systems")
    if item.node.section == "calibrations" and len(item.table.facts["solved"]) <= 2:
        hidden = ["factors"]  # the main table has room for them
    return [
        _excerpt(item, table)
        for side, table in item.tables.items()
        if side not in hidden and (len(table) or not side)
    ]


def _excerpt(item: Item, table: Table) -> Shown:
    answers = item.node.section == "fits" or (table is item.table and "beta" in table.columns)
    whole = WHOLE_ROWS if answers else 2 * CUT_ROWS
    rows: Any = slice(None)
    remarks = []
    if len(table) > whole:
        if "beta" in table.columns and item.node.section in ("analyses", "systems", "calibrations"):
            rows, which = lowest_rows(table, CUT_ROWS), "worst"
        elif "importance" in table.columns and item.node.section == "systems":
            rows, which = (
                np.argsort(-table.numbers("importance"), kind="stable")[:CUT_ROWS],
                "most important",
            )
        else:
            rows, which = (
                slice(CUT_ROWS // 2 if item.node.section == "inputs" else CUT_ROWS),
                "first",
            )
        remarks.append(f"the {which} {len(table.take(rows))} of {len(table):,} rows")
    columns = _columns(item, table)
    if len(columns) < len(table.columns):
        remarks.append(f"{len(columns)} of {len(table.columns)} columns")
    return Shown(table.name, Excerpt.of(table, rows, columns), "; ".join(remarks))


def _columns(item: Item, table: Table) -> list[str]:
    columns = table.columns
    if item.node.section not in ("inputs", "derived"):
        columns = [name for name in columns if name not in _CROWDING and not name.startswith("se_")]
        columns = [n for n in columns if not n.startswith("n_") or table.numbers(n).any()]
    if item.node.section == "analyses":
        own = table.columns[: table.columns.index("case")]
        columns = [
            name for name in columns if name in table.keys or name not in own or len(own) <= 3
        ]
        if not set(table.keys) - {"method"} and len(table) > len(table.facts["methods"]):
            columns.insert(0, "case")
    if item.node.section in ("analyses", "calibrations") and len(table) > 1:
        for prefix in ("dbeta_", "alpha_", "xk_", "x_"):
            if len(columns) > MOST_COLUMNS:
                columns = [name for name in columns if not name.startswith(prefix)]
    if (
        item.node.section == "calibrations"
        and table is item.table
        and len(table.facts["solved"]) > 2
    ):
        solved = tuple(table.facts["solved"])  # the side table of factors sets them out
        columns = [name for name in columns if not name.startswith(solved) or name in table.keys]
    if item.node.section == "calibrations" and len(item.tables["cases"]) == len(item.table):
        same = ("beta_mean", "beta_max", "penalty", "weight")  # with one case in each group
        columns = [name for name in columns if not name.startswith(same)]
    # Where there are too many, a model's own results go before the columns that it was given.
    given = [
        name
        for name in columns
        if name not in table.keys and not table.about.get(name, Column()).meaning
    ]
    spare = [*given[::-1], *(n for n in columns[::-1] if n not in (*given, *table.keys, *_ALWAYS))]
    dropped = spare[: max(len(columns) - (MOST_COLUMNS if len(table) > 1 else 3 * MOST_COLUMNS), 0)]
    return [name for name in columns if name not in dropped]


def _parameters(variable: Variable) -> str:
    words = [f"{key} = {value}" for key, value in variable.parameters.items()]
    words += [f"{side} bound {value}" for side, value in variable.truncate or () if value]
    if variable.maximum_over:
        block = f" of blocks of {variable.block}" if variable.block else ""
        words.append(f"largest in {variable.maximum_over}{block}")
    if other := variable.point_in_time:
        words.append(
            f"when another load leads, {other.distribution or other.fit} ({_parameters(other)})"
        )
    return ";  ".join(words)


def _settings(item: Item) -> list[tuple[str, str]]:
    """The keys that the study states and that the page does not set out in another way."""
    apart = {"title", "description", "variables", "define", "limit_state", "given", "rows", "add"}
    stated = item.entry.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude=apart)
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
