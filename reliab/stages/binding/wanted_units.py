"""Values in the unit that a key is read in. Stated units are converted, inferred ones warned of."""

from __future__ import annotations

from collections.abc import Iterable

from reliab.errors import InputError
from reliab.probability.expressions.tape import Builder, Expression
from reliab.stages.binding.names import Meaning
from reliab.stages.context import Context
from reliab.tables.dimensions import PURE, Unit
from reliab.tables.table import Table
from reliab.tables.units import factor, is_known

#: The unit to ask for a ratio or a probability in, so that a column in % is converted.
RATIO = PURE.text
PER_YEAR = "1/year"


def in_unit(meaning: Meaning, wanted: str, context: Context) -> Meaning:
    unit = meaning.unit
    if unit is None or not is_known(unit.text):
        return meaning
    if not meaning.stated:
        if _is_comparable(unit, wanted) and unit.differs(Unit(wanted)):
            context.warn(_read_as(str(meaning.expression), unit.text, wanted))
        return meaning
    if not _is_comparable(unit, wanted):
        return meaning
    return Meaning(_scaled(meaning.expression, _ratio(meaning, unit, wanted)), Unit(wanted), True)


def warn_if_derived(table: Table, name: str, wanted: str, context: Context) -> None:
    """For a column that is found by its name, and taken to be in a unit unless it states one."""
    about = table.column_about(table.find(name))
    if not about.unit and (unit := Unit.of(about)) and unit.differs(Unit(wanted)):
        context.warn(_read_as(name, unit.text, wanted))


def compare_units(first: Meaning, second: Meaning, role: str, context: Context) -> None:
    """Warn if two values that are set against each other are in different units."""
    mine, theirs = first.unit, second.unit
    if mine and theirs and mine.differs(theirs):
        context.warn(
            f"'{first.expression}' is in {mine.text} and its {role} '{second.expression}' in "
            f"{theirs.text}, and nothing is converted. Give the input 'convert: {{COLUMN: "
            f"{mine.text}}}'; or convert by hand in a 'table' entry, and state its 'units'"
        )


def check_key_units(table: Table, other: Table, on: Iterable[str], context: Context) -> None:
    """Rows are matched by their numbers, so 30 ft would pass for 30 m."""
    for name in on:
        mine, theirs = (side.column_about(side.find(name)) for side in (table, other))
        first, second = Unit.of(mine), Unit.of(theirs)
        if not first or not second or first.text == second.text:
            continue
        problem = f"column '{name}' is in {' and in '.join(sorted([first.text, second.text]))}"
        if mine.unit and theirs.unit and first.ratio(second) != 1:
            raise InputError(f"{problem}. Convert one")
        if first.differs(second):
            context.warn(f"{problem}, and is matched as it stands. Convert one, or state its unit")


def ratio_factor(table: Table, name: str, context: Context) -> float:
    """What makes plain numbers of a column that is found by its name, and may be in %."""
    about = table.column_about(table.find(name))
    if (unit := Unit.of(about)) is None or (ratio := unit.ratio(PURE)) is None:
        return 1.0
    warn_if_derived(table, name, RATIO, context)
    return ratio if about.unit else 1.0


def yearly(unit: Unit | None) -> str:
    """The unit to ask for a number in each year, whose column may state a rate or a share."""
    return PER_YEAR if unit and unit.ratio(Unit(PER_YEAR)) is not None else RATIO


def taken_as(wanted: str) -> str:
    return "as a plain number" if wanted == RATIO else f"in {wanted}"


def _read_as(what: str, inferred: str, wanted: str) -> str:
    taken = taken_as(wanted)
    name = what if what.isidentifier() else "NAME"
    return (
        f"'{what}' is read {taken}, but comes from values in {inferred}, and is not converted. "
        f"In the entry that computes it, state 'units: {{{name}: {_as_yaml(inferred)}}}'; or "
        f"'units: {{{name}: {wanted}}}' if you have converted it by hand"
    )


def _as_yaml(unit: str) -> str:
    return f'"{unit}"' if unit.startswith("%") else unit


def _is_comparable(unit: Unit, wanted: str) -> bool:
    """A ratio may be read off a column in any unit, such as a strength over one of 1 MPa."""
    return wanted != RATIO or unit.ratio(PURE) is not None


def _ratio(meaning: Meaning, unit: Unit, wanted: str) -> float:
    if (ratio := unit.ratio(Unit(wanted))) is not None:
        return ratio
    try:
        return factor(unit.text, wanted)
    except InputError as error:
        raise InputError(f"'{meaning.expression}': {error.message}") from None


def _scaled(expression: Expression, ratio: float) -> Expression:
    if ratio == 1:
        return expression
    builder = Builder()
    product = builder.add("*", builder.include(expression), builder.add("number", leaf=ratio))
    return builder.finish(product, expression.source)
