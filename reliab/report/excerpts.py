"""Which rows and columns of an entry's tables the report prints."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.errors import at
from reliab.probability.arrays import Array
from reliab.probability.expressions.parser import parse
from reliab.report.alternatives import telling_apart
from reliab.report.cells import Excerpt
from reliab.report.content import Item
from reliab.report.definitions import WithGaps, with_definitions
from reliab.report.headings import heading
from reliab.report.rows import lowest_rows
from reliab.report.views import names_in, side_with
from reliab.stages.columns import case_columns
from reliab.stages.doubts import doubting_columns
from reliab.stages.facts import SOLVER_INPUTS
from reliab.study.show import ALL
from reliab.tables.table import Column, Table

#: Of those that are asked for. A browser would not cope with many more.
MOST_ROWS = 20_000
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
class Shown:
    """A table's excerpt, and what it leaves out."""

    title: str
    name: str
    excerpt: Excerpt
    remark: str


def excerpts(item: Item) -> list[Shown]:
    hidden = {"systems": ["diagram"], "calibrations": ["factors"]}.get(item.node.section, [])
    if item.node.section == "calibrations" and len(item.table.facts["solved"]) > 2:
        hidden = []  # the main table has no room for them
    if item.node.section == "analyses":
        hidden = ["rounds"]  # a figure has them
    show = item.entry.show
    condition = show.rows if isinstance(show.rows, str) and show.rows != ALL else None
    names = {"columns": show.columns, "rows": names_in(condition, item)}
    chosen = side_with(item, names) if show.columns or condition else None
    return [
        _excerpt(item, side, is_chosen=side == chosen)
        for side, table in item.tables.items()
        if side == chosen or (side not in hidden and (len(table) or not side))
    ]


def _excerpt(item: Item, side: str, *, is_chosen: bool) -> Shown:
    """The columns and the condition under ``show`` are for the one table that has their names."""
    show, table = item.entry.show, item.tables[side]
    columns = _columns(item, table)
    if is_chosen and show.columns:
        with at("columns"):
            table = with_definitions(item, side, table, show.columns)
        added = [*telling_apart(table), *doubting_columns(table)]
        columns = list(dict.fromkeys([*map(table.find, show.columns), *added]))
    if is_chosen and isinstance(show.rows, str) and show.rows != ALL:
        with at("rows"):
            rows = _rows_where(item, side, show.rows)
        which = f"where {show.rows}, {'the first ' * (len(rows) > MOST_ROWS)}"
        rows = rows[:MOST_ROWS]
    else:
        rows, which = _rows(item, table)
    remarks = [f"{which}{len(rows):,} of {len(table):,} rows"] * (len(rows) < len(table))
    if len(columns) < len(table.columns):
        remarks.append(f"{len(columns)} of {len(table.columns)} columns")
    title = heading(side) if side else ""
    return Shown(title, table.name, Excerpt.of(table, rows, columns), "; ".join(remarks))


def _rows_where(item: Item, side: str, condition: str) -> Array:
    """A row in which it cannot be decided is shown, since that may be the one that matters."""
    table = with_definitions(item, side, item.tables[side], names_in(condition, item))
    return np.flatnonzero(WithGaps(item.context, table).truth(parse(condition)) != 0)


def _rows(item: Item, table: Table) -> tuple[Array, str]:
    """Those to print, and the words for them."""
    section, asked = item.node.section, item.entry.show.rows
    answers = section == "fits" or (table is item.table and "beta" in table.columns)
    whole = WHOLE_ROWS if answers else 2 * CUT_ROWS
    count = CUT_ROWS // 2 if section == "inputs" else CUT_ROWS
    if asked == ALL or isinstance(asked, int):
        whole = count = MOST_ROWS if asked == ALL else min(asked, MOST_ROWS)
    if len(table) <= whole:
        return np.arange(len(table)), ""
    if "beta" in table.columns and section in ("analyses", "systems", "calibrations"):
        return lowest_rows(table, count), "the worst "
    if "folder" in table.columns and item.node.solvers:
        has_failed = table.texts("status") != "ok"
        if has_failed.any():
            return np.argsort(~has_failed, kind="stable")[:count], "those that failed first, "
    if "importance" in table.columns and section == "systems":
        order = np.argsort(-table.numbers("importance"), kind="stable")
        return order[:count], "the most important "
    return np.arange(count), "the first "


def _columns(item: Item, table: Table) -> list[str]:
    columns = table.columns
    if item.node.section not in ("inputs", "derived"):
        columns = [name for name in columns if name not in _CROWDING and not name.startswith("se_")]
        columns = [n for n in columns if not n.startswith("n_") or table.numbers(n).any()]
    if item.node.section == "analyses" and "case" in table.columns:
        own = case_columns(table)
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
    if SOLVER_INPUTS in table.facts:  # of a table of runs, the outputs say most
        inputs = {name for numbers, _ in table.facts[SOLVER_INPUTS] for name in numbers}
        given = [name for name in columns if name in inputs]
    spare = [*given[::-1], *(n for n in columns[::-1] if n not in (*given, *table.keys, *_ALWAYS))]
    dropped = spare[: max(len(columns) - (MOST_COLUMNS if len(table) > 1 else 3 * MOST_COLUMNS), 0)]
    return [name for name in columns if name not in dropped]
