"""Rows that count as a system's components, but are seldom meant as such."""

from __future__ import annotations

from reliab.stages.binding.periods import Years, longest, period_of_table
from reliab.stages.binding.unread import warn_of_replaced_columns
from reliab.stages.columns import CODE, METHOD, columns_meaning
from reliab.stages.context import Context
from reliab.stages.doubts import marking_unselected
from reliab.study.systems import System
from reliab.tables.grouping import Groups, differs_within, grouped
from reliab.tables.table import Table


def warn_of_components(entry: System, table: Table, context: Context) -> None:
    warn_of_replaced_columns(table, entry, context)
    if not entry.id:  # with one, each component counts only once
        groups = grouped(table, entry.by)
        _warn_of_combinations(entry, table, groups, context)
        _warn_of_alternatives(table, groups, context)
        _warn_of_years(entry, table, groups, context)


def _warn_of_combinations(entry: System, table: Table, groups: Groups, context: Context) -> None:
    if "combination" not in table.keys or "leading" not in table.columns:
        return
    if entry.structure != "series" and differs_within(table, groups, "combination"):
        context.warn(
            f"each load combination of {table.label} counts as a component, though they are "
            "ways for one member to fail. Keep each member's worst with a 'table' entry and 'least'"
        )


def _warn_of_alternatives(table: Table, groups: Groups, context: Context) -> None:
    """Those that an earlier step brought in."""
    multiplying = [name for name in columns_meaning(table, METHOD, CODE) if name in table.keys]
    for name in [*multiplying, *marking_unselected(table)]:
        if differs_within(table, groups, name):
            context.warn(
                f"rows of {table.label} that differ in '{name}' each count as a component, though "
                f"they are alternatives. Pick some with 'where', or add '{name}' to 'by'"
            )


def _warn_of_years(entry: System, table: Table, groups: Groups, context: Context) -> None:
    """In series, the annual pf of each year makes up the cumulative one."""
    if "year" not in table.keys or not table.is_result("pf_annual"):
        return
    adds_up = entry.column == "pf_annual" and entry.structure == "series"
    if not adds_up and differs_within(table, groups, "year"):
        context.warn(
            f"each year of {table.label} counts as a component, though they tell of one member. "
            "Pick one with 'where', or add 'year' to 'by'"
        )


def period_of_components(tables: list[Table], by: list[str], context: Context) -> Years | None:
    """The longest of their periods. Probabilities for different times cannot be combined."""
    periods = [(table, own) for table in tables if (own := period_of_table(table))]
    period = longest(own for _, own in periods)
    for table, own in periods:
        if period and not own.overlap(period):
            context.warn(
                f"the pf of {table.label} is for {own}, but another component's for {period}. "
                "Bring them to one period, as with 'maximum_over', or with 'beta_over' in a table"
            )
        for name in filter(table.lookup, own.columns):
            if differs_within(table, grouped(table, by), name):
                context.warn(
                    f"rows of {table.label} that differ in '{name}' are for different periods, but "
                    f"count as components of one system. Pick one, or add '{name}' to 'by'"
                )
    return period
