"""Columns that look meant for an entry, but that it does not read."""

from __future__ import annotations

from reliab.probability.distributions.families import FAMILIES
from reliab.probability.expressions.tape import Expression
from reliab.stages.context import Context
from reliab.study.entry import Entry
from reliab.study.keys import Period, found_in
from reliab.study.variables import Variable
from reliab.study.warnings import OWN, hiding, not_used
from reliab.tables.table import Table


def columns_named(table: Table, entry: Entry, context: Context) -> list[str]:
    """The columns that an expression in the entry, or in a definition that it uses, may name."""
    holders = [entry, *context.borrowed.values(), context.constants]
    names = {name.casefold() for _, found in found_in(holders, Expression) for name in found.names}
    return [column for column in table.columns if column.casefold() in names]


def unread_columns(table: Table, entry: Entry, context: Context) -> list[str]:
    """The user's own columns that no expression names."""
    named = set(columns_named(table, entry, context))
    return [name for name in table.columns if name not in named and not table.is_result(name)]


def warn_of_overlooked_columns(table: Table, entry: Entry, context: Context) -> None:
    """As ``warn_of_replaced_columns``, and of those named like a key that keeps its default."""
    own = [name for name in table.columns if not table.is_result(name)]
    for name in entry.overlooks(own):
        context.warn(not_used("the column", name))
    warn_of_replaced_columns(table, entry, context)


def warn_of_replaced_columns(table: Table, entry: Entry, context: Context) -> None:
    """Of the user's columns that are named like a key, to which the entry gives another value."""
    unread = set(unread_columns(table, entry, context))
    variables = [variable for _, variable in found_in(entry, Variable)]
    keys = [key for key, value in entry if isinstance(value, Expression | Period)]
    parameters = [key for variable in variables for key in variable.parameters]
    for name in unread.intersection([*entry.stated(*keys), *parameters]):
        context.warn(hiding(name, OWN, "the column"))
    for name in unread.intersection(entry.read_on_request):
        if not entry.stated(name):
            context.warn(not_used("the column", name))
    if "distribution" in unread:
        _warn_of_other_families(table, variables, context)


def _warn_of_other_families(table: Table, variables: list[Variable], context: Context) -> None:
    stated = {variable.distribution for variable in variables if variable.distribution}
    in_column = set(table.texts("distribution")) & set(FAMILIES)
    if stated and in_column - stated:
        context.warn(
            "the column distribution is not used, since a variable has one family in all cases. "
            "Make an entry for each family, with 'where'"
        )
