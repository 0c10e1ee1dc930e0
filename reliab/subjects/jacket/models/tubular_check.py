"""``model: tubular_check``: capacities and unity checks of steel tubes, from their sections."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from pydantic import Field

from reliab.errors import InputError, at, counted
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array, require
from reliab.stages.binding.quantities import chosen_rows, quantity, rows_of
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.unread import unread_columns, warn_of_overlooked_columns
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.columns import CODE, add_note, in_order, result_table
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Reference, Several, Text
from reliab.study.warnings import OWN, hiding
from reliab.subjects.jacket.formulas.codes import CODES, WSD
from reliab.subjects.jacket.formulas.tubes import Tube
from reliab.subjects.jacket.formulas.unity import CEILING, unity_check
from reliab.subjects.jacket.models.listed_capacities import warn_of_capacities
from reliab.tables.building import joined
from reliab.tables.table import Column, Table

_KIP, _INCH = 4448.2216152605, 25.4
#: For each kind of quantity, its unit and that unit's size in N and mm.
UNITS = {
    "si": {
        "section": ("mm", 1.0), "length": ("m", 1e3), "area": ("mm2", 1.0),
        "stress": ("MPa", 1.0), "force": ("kN", 1e3), "moment": ("kNm", 1e6), "": ("", 1.0),
    },
    "us": {
        "section": ("in", _INCH), "length": ("ft", 12 * _INCH), "area": ("in2", _INCH**2),
        "stress": ("ksi", _KIP / _INCH**2), "force": ("kip", _KIP),
        "moment": ("kip-in", _KIP * _INCH), "": ("", 1.0),
    },
}  # fmt: skip
_UNFACTORED = "without resistance factors; empty for WSD, which has only allowables"
#: The results in their order, with each one's kind of quantity and its meaning.
RESULTS = {
    "unity_check": ("", "The governing interaction; above 1 the member fails the code"),
    "equation": ("", "The equation that governs"),
    "passes": ("", "Whether unity_check is at most 1; never yes outside the code's range"),
    "stability_check": ("", f"The beam-column interaction, up to {CEILING:g}; empty in tension"),
    "section_check": ("", "The interaction of the cross-section"),
    "Pn": ("force", f"Axial capacity in the sense of the force, {_UNFACTORED}"),
    "Pt": ("force", f"Capacity in tension, {_UNFACTORED}"),
    "Pc": ("force", f"Capacity as a column, {_UNFACTORED}"),
    "Pxc": ("force", f"Capacity of the cross-section in compression, {_UNFACTORED}"),
    "Mn": ("moment", f"Capacity in bending, {_UNFACTORED}"),
    "Pe": ("force", "The lower Euler load"),
    "slenderness": ("", "The greater KL/r"),
    "D_over_t": ("", "Diameter over thickness"),
    "area": ("area", "Area of the cross-section"),
    "Ft": ("stress", "Strength in tension; for WSD the allowable, before any increase"),
    "Fc": ("stress", "Strength as a column; for WSD the allowable, before any increase"),
    "Fb": ("stress", "Strength in bending; for WSD the allowable, before any increase"),
    "axial": ("force", "The axial force that was checked, positive in tension"),
    "moment": ("moment", "The resultant moment that was checked"),
    "status": ("", "ok, or outside_range if the code does not cover the section"),
    "note": ("", "The limits of the code that the section breaks"),
}
#: What structural programs call some keys' columns.
_USUAL_NAMES = {"my": "moment_y", "mz": "moment_z", "fy": "yield_strength"}


class TubularCheck(Entry):
    """Each quantity is a column, a number or an expression, which may use the column `code`."""

    model: Literal["tubular_check"]
    source: Reference = Field(alias="from", description="The members, one load case a row.")
    where: Formula | None = Field(None, description="Check only the rows in which this holds.")
    id: Several[Text] = Field([], description="The columns that name a row.")
    code: Several[Literal["iso_19902_2007", "api_rp2a_wsd", "api_rp2a_lrfd"]] = Field(
        min_length=1, description="Each member is checked by each of these."
    )
    units: Literal["si", "us"] = Field(
        description="Of the results, and of values that state none. `si`: mm, length m, MPa, kN, "
        "kNm. `us`: in, length ft, ksi, kip, kip-in."
    )
    define: dict[str, Formula] = Field({}, description="Names for sub-expressions.")
    diameter: Formula = Field(description="The outer diameter.")
    thickness: Formula = Field(description="The wall thickness.")
    length: Formula = Field(description="The unbraced length.")
    yield_strength: Formula = Field(description="The steel's yield strength.")
    elastic_modulus: Formula | None = Field(None, description="200,000 MPa (29,008 ksi).")
    K: Formula | None = Field(None, description="The effective length factor; 1.")
    K_z: Formula | None = Field(None, description="K for bending about z, if it differs.")
    Cm: Formula | None = Field(None, description="The moment reduction factor; 1.")
    Cm_z: Formula | None = Field(None, description="Cm for bending about z, if it differs.")
    tension: Formula | None = Field(None, description="The axial force, if tension is positive.")
    compression: Formula | None = Field(None, description="Or this, if compression is positive.")
    moment_y: Formula | None = Field(None, description="The bending moment about y; 0.")
    moment_z: Formula | None = Field(None, description="The bending moment about z; 0.")
    one_third_increase: bool = Field(False, description="Raise WSD's allowables for a storm.")
    capacities: dict[str, Formula] = Field(
        {}, description="Listed capacities to warn about, each with its force: `{Pn: P}`."
    )

    defaulted = ("elastic_modulus", "K", "K_z", "Cm", "Cm_z", "moment_y", "moment_z")

    def check(self) -> None:
        axial = self.stated("tension", "compression")
        if len(axial) > 1 or (self.stated("moment_y", "moment_z") and not axial):
            raise InputError(
                "give the axial force once: as 'tension' or as 'compression', whichever is positive"
            )
        if len(set(self.code)) < len(self.code):
            raise InputError("a code is listed twice", key=("code",))
        if self.one_third_increase and WSD not in self.code:
            raise InputError(f"this applies only to {WSD}", key=("one_third_increase",))


def run(entry: TubularCheck, context: Context) -> Tables:
    members = chosen_rows(entry.source, entry.where, context, entry.define)
    warn_of_overlooked_columns(members, entry, context)
    _warn_of_unread_columns(entry, members, context)
    with at("id"):
        keys = tuple(map(members.find, entry.id)) or members.keys
    members = replace(members, keys=keys)
    warn_of_capacities(Scope(context, members, entry.define), entry.capacities)
    table = joined([_by_code(entry, code, members, context) for code in entry.code])
    if entry.stated("tension", "compression"):
        _warn_of_failures(table, context)
    return {"": in_order(table, RESULTS)}


def _warn_of_failures(table: Table, context: Context) -> None:
    unity = table.numbers("unity_check")
    if failing := int(np.count_nonzero(unity > 1)):
        worst = int(np.argmax(unity))
        context.warn(
            f"the unity check is above 1 in {counted(failing, 'row')} of {len(table):,}, "
            f"at most {unity[worst]:.3g} in row {worst + 1} ({table.describe(worst)})"
        )


def _by_code(entry: TubularCheck, code: str, members: Table, context: Context) -> Table:
    given = result_table(
        members,
        {"code": texts(len(members), code)},
        keys=["code"],
        about={"code": Column("", CODE)},
        parent=members,
    )
    scope, units = Scope(context, given, entry.define), UNITS[entry.units]

    def read(key: str, kind: str, default: Array | float = np.nan) -> Array:
        if (expression := getattr(entry, key)) is None:
            return np.broadcast_to(default, len(given))
        with at(key):
            unit, size = units[kind]
            return quantity(scope, expression, unit or RATIO) * size

    K = read("K", "", 1.0)
    Cm = read("Cm", "", 1.0)
    length = read("length", "length")
    with rows_of(given):
        require(length > 0, "the length must be above zero", length)
        tube = Tube(
            D=read("diameter", "section"),
            t=read("thickness", "section"),
            Fy=read("yield_strength", "stress"),
            E=read("elastic_modulus", "stress", 200e3),
            KL=np.stack([K, read("K_z", "", K)]) * length,
            Cm=np.stack([Cm, read("Cm_z", "", Cm)]),
        )
        results = _capacities(code, tube)
    if entry.stated("tension", "compression"):
        axial = read("tension", "force", 0.0) - read("compression", "force", 0.0)
        moments = np.stack([read("moment_y", "moment", 0.0), read("moment_z", "moment", 0.0)])
        unity = unity_check(code, tube, axial, moments, 4 / 3 if entry.one_third_increase else 1)
        passes = unity.value <= 1
        results |= {
            "unity_check": unity.value,
            "equation": unity.equation,
            "passes": pa.array(passes, mask=passes & (results["status"] != OK)),
            "stability_check": unity.stability,
            "section_check": unity.section,
            "Pn": np.where(axial < 0, results["Pc"], results["Pt"]),
            "axial": axial,
            "moment": np.hypot(*moments),
        }
    about = {}
    for name, (kind, words) in RESULTS.items():
        unit, size = units[kind]
        about[name] = Column(unit, words)
        if kind and name in results:
            results[name] = results[name] / size
    return result_table(given, results, about=about, reserved=RESULTS, notes=given.notes)


def _capacities(code: str, tube: Tube) -> dict[str, Any]:
    F = CODES[code].strengths(tube)
    note = texts(len(tube.D))
    for limit, broken in CODES[code].outside(tube).items():
        add_note(note, broken, limit)
    # An allowable holds a safety factor, so it must not pass for a capacity in a limit state.
    area, W = (size if CODES[code].factors else np.nan for size in (tube.area, tube.W))
    return {
        "Pt": area * F.tension,
        "Pc": area * F.column,
        "Pxc": area * F.local,
        "Mn": W * F.bending,
        "Pe": tube.area * tube.Fe.min(axis=0),
        "slenderness": tube.slenderness.max(axis=0),
        "D_over_t": tube.D / tube.t,
        "area": tube.area,
        "Ft": F.tension,
        "Fc": F.column,
        "Fb": F.bending,
        "status": np.where(note == "", OK, "outside_range").astype(object),
        "note": note,
    }


def _warn_of_unread_columns(entry: TubularCheck, members: Table, context: Context) -> None:
    for name in unread_columns(members, entry, context):
        if not (key := _USUAL_NAMES.get(name.casefold().replace("_", ""))):
            continue
        stated = getattr(entry, key)
        if stated is None:
            context.warn(f"the column {name} is not used here. Give '{key}: {name}', or '{key}: 0'")
        elif key == "yield_strength" and not stated.names:
            context.warn(hiding(key, OWN, f"the column {name}"))
