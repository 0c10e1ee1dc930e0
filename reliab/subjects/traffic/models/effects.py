"""Load effects as a study states them, and their influence lines."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import Field

from reliab.errors import Attempts, InputError, at, listed
from reliab.probability.problem import natural_order
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context
from reliab.study.keys import Formula, Keys, Reference, Several, Text
from reliab.subjects.traffic.formulas.influence import InfluenceLine
from reliab.subjects.traffic.formulas.structures import beam, truss
from reliab.subjects.traffic.models.ordinates import ordinate_conversion
from reliab.tables.table import Column, Table
from reliab.tables.units import factor, numbers_in

#: Each way to give a line: the keys that it needs, and those that it may have.
_WAYS = {
    "points": ((), ("unit",)),
    "table": (("x", "ordinate"), ("unit",)),
    "beam": (("span",), ("at", "side", "unit")),
    "truss": (("span", "panels", "height", "member", "number"), ("unit",)),
}
#: A lane's share beyond this is more likely a percentage.
MOST_SHARE = 2.0
#: A line of this many metres is more likely in mm.
LONGEST_LINE = 4000.0
_ANY_LINE = InfluenceLine.through([0, 1, 2], [0, 1, 0])


class Line(Keys):
    """A list of points, or one of `points`, `table`, `beam` and `truss` with its keys."""

    points: list[tuple[Formula, Formula]] | None = Field(
        None, description="`[x, ordinate]`, with x in m, over the whole bridge. Repeat x at a jump."
    )
    table: Reference | None = Field(None, description="A table of points.")
    x: Text | None = Field(None, description="Its column of positions, which needs a unit.")
    ordinate: Text | None = Field(
        None, description="Its column of the effect of a unit load, converted if it states a unit."
    )
    unit: Text | None = Field(
        None, description="Of the effect of loads in kN, after any `scale`, such as `kNm`."
    )
    beam: Literal["moment", "shear", "reaction"] | None = Field(
        None, description="An effect in a simple or continuous beam of constant stiffness."
    )
    span: Several[Formula] | None = Field(
        None, min_length=1, max_length=50, description="In m; a list for a continuous beam."
    )
    at: Formula | None = Field(
        None, description="The section or support, in m from the start; a single span's middle."
    )
    side: Literal["left", "right"] | None = Field(
        None, description="For shear over an inner support: just before it, or just after."
    )
    truss: Literal["warren", "pratt"] | None = Field(
        None, description="A simply supported truss, loaded at its bottom joints."
    )
    panels: int | None = Field(None, le=1000, description="The number of bottom panels.")
    height: Formula | None = Field(None, description="Between the chords, in m.")
    member: Literal["top_chord", "bottom_chord", "diagonal"] | None = Field(
        None, description="Whose axial force is wanted. Tension is positive."
    )
    number: int | None = Field(None, description="Which of them, counted from the start.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"points": data} if isinstance(data, list) else data

    def check(self) -> None:
        if len(ways := self.stated(*_WAYS)) != 1:
            raise InputError(f"give a list of points, or one of {listed(_WAYS)}")
        needed, optional = _WAYS[ways[0]]
        if lacking := [key for key in needed if not self.stated(key)]:
            raise InputError(f"a line from '{ways[0]}' also needs {listed(lacking)}")
        for key in self.stated(*type(self).model_fields):
            if key not in (*ways, *needed, *optional):
                raise InputError(f"this does not apply to a line from '{ways[0]}'", key=(key,))
        several = len(self.span or ()) > 1
        if self.truss and several:
            raise InputError("a truss has one span", key=("span",))
        if self.beam and not self.at and (several or self.beam != "moment"):
            raise InputError(f"say where the {self.beam} is wanted, with 'at' in m from the start")


class LoadEffect(Keys):
    line: Line = Field(description="The influence line.")
    lanes: dict[Text, Formula] | None = Field(
        None,
        min_length=1,
        max_length=20,
        description="The share of each lane's load that acts; by default all of every lane's.",
    )
    scale: Formula | None = Field(
        None, description="Multiplies the line; -1 makes compression or hogging positive."
    )


@dataclass(frozen=True, eq=False)
class BoundEffect:
    line: InfluenceLine
    lanes: dict[str, float] | None
    unit: str


def bind_effects(
    effects: Mapping[str, LoadEffect], context: Context, vehicles: Table | None = None
) -> dict[str, BoundEffect]:
    """In order of name, so that the order in the study does not matter."""
    attempts = Attempts()
    bound = {}
    for name in natural_order(effects):
        with attempts.at("effects", name):
            bound[name] = _bind(name, effects[name], context, vehicles)
    attempts.finish()
    return bound


def _bind(name: str, effect: LoadEffect, context: Context, vehicles: Table | None) -> BoundEffect:
    with at("line"):
        beside = context.table(effect.line.table) if effect.line.table else vehicles
    scope = Scope(context, passed_over=beside)
    with at("scale"):
        scale = scope.number(effect.scale) if effect.scale else 1.0
    with at("line"):
        line = _line(effect.line, scope, context)
        if (length := np.ptp(line.x)) > LONGEST_LINE:
            context.warn(f"the line of '{name}' is {length:,.0f} m long. Give lengths in m")
        conversion, unit = _effect_unit(name, effect.line, scale, context)
    if scale * conversion != 1:
        with at("scale"):
            line = line.scaled(scale * conversion)
    with at("lanes"):
        stated = sorted((effect.lanes or {}).items())
        shares = {lane: scope.number(share) for lane, share in stated}
    _warn_of_percentages(name, shares, context)
    return BoundEffect(line, shares or None, unit)


def _warn_of_percentages(name: str, shares: Mapping[str, float], context: Context) -> None:
    if (largest := max(map(abs, shares.values()), default=0)) > MOST_SHARE:
        context.warn(
            f"in '{name}' a lane's load acts {largest:g} times. A share is a ratio, such as 0.7 "
            "for 70%; any other factor belongs under 'scale'"
        )


def _effect_unit(name: str, keys: Line, scale: float, context: Context) -> tuple[float, str]:
    """What the ordinates are to be multiplied by, and the unit of the effect."""
    if keys.table:
        columns = str(keys.x), str(keys.ordinate)
        return ordinate_conversion(
            name, context.table(keys.table), *columns, keys.unit, scale, context
        )
    if not keys.span:
        return 1.0, keys.unit or ""
    built_in = "kNm" if keys.beam == "moment" else "kN"
    if keys.unit and abs(scale) == 1:
        return factor(built_in, keys.unit), keys.unit
    return 1.0, keys.unit or built_in


def common_unit(effects: Mapping[str, BoundEffect], context: Context) -> str:
    """The effects share a column, which can state only one unit."""
    units = {effect.unit for effect in effects.values()}
    if len(units) == 1:
        return units.pop()
    each = listed((f"{name} in {effect.unit or 'none'}" for name, effect in effects.items()), 6)
    context.warn(
        f"the effects have different units ({each}), so the table states none, and later entries "
        "neither convert nor check them. Make an entry for each unit to have that done"
    )
    return ""


def _line(keys: Line, scope: Scope, context: Context) -> InfluenceLine:
    if keys.points is not None:
        x, y = ([scope.number(point[i]) for point in keys.points] for i in (0, 1))
        return InfluenceLine.through(x, y)
    if keys.table:
        table = context.table(keys.table)
        positions = numbers_in(table, str(keys.x), "m")
        ordinates = table.numbers(str(keys.ordinate))
        return InfluenceLine.through(positions, ordinates) if table.known else _ANY_LINE
    spans = [scope.number(span) for span in keys.span or ()]
    if keys.beam:
        section = scope.number(keys.at) if keys.at else spans[0] / 2
        inner = np.cumsum(spans)[:-1]
        if keys.beam == "shear" and not keys.side and np.isclose(inner, section, 1e-9, 0).any():
            raise InputError("the shear jumps over a support. Give 'side: left' or 'side: right'")
        return beam(keys.beam, spans, section, keys.side or "right")
    assert keys.truss and keys.member and keys.height
    height = scope.number(keys.height)
    return truss(keys.truss, keys.member, keys.number or 0, spans[0], keys.panels or 0, height)


def lines_table(effects: Mapping[str, BoundEffect]) -> Table:
    lines = {name: effect.line for name, effect in effects.items()}
    columns = {
        "effect": np.repeat(np.array(list(lines), object), [len(v.x) for v in lines.values()]),
        "x": np.concatenate([[], *(line.x for line in lines.values())]),
        "ordinate": np.concatenate([[], *(line.y for line in lines.values())]) + 0.0,
    }
    about = {
        "x": Column("m", "Distance from the start of the bridge"),
        "ordinate": Column("", "The effect of a unit load there"),
    }
    return Table.of(columns, about=about, keys=("effect", "x"))
