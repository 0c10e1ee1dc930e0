"""``model: footbridge_loads``: cable and hanger forces under every combination of motorcycles."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at, listed, suggest
from reliab.probability.arrays import Array, floats, require
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Several, Text
from reliab.subjects.footbridge.formulas import (
    WHOLE_SPAN,
    Combinations,
    Stretches,
    cable_forces,
    panel_load,
)
from reliab.tables.building import from_rows
from reliab.tables.table import Column, Table

#: The dimensions, with their units.
DIMENSIONS = {
    "span": "m",
    "sag": "m",
    "hanger_spacing": "m",
    "deck_weight": "kN/m",
    "cable_weight": "kN/m",
    "cable_area": "mm2",
    "hanger_area": "mm2",
    "wheelbase": "m",
    "headway": "m",
    "files": "",
    "design_load": "kN/m",
}
#: The bridge hangs from two cables, each with its own hangers, and the load is central.
SIDES = 2
ABOUT = {
    "combination": Column("", "The load combination's number, from 1"),
    "position": Column("", "Where the load stands"),
    "motorcycle": Column("kg", "The motorcycle's mass"),
    "rider": Column("kg", "Carried by the front wheel"),
    "passenger": Column("kg", "Carried by the rear wheel; 0 if there is none"),
    "live_load": Column("kN/m", "The live load on the loaded stretches"),
    "horizontal_force": Column("kN", "H in one cable, with the dead load"),
    "cable_force": Column("kN", "The greatest tension in one cable, with the dead load"),
    "hanger_force": Column("kN", "The greatest tension in one hanger, with the dead load"),
    "cable_stress": Column("MPa", "cable_force over its area"),
    "hanger_stress": Column("MPa", "hanger_force over its area"),
    "element": Column("", "cable or hanger"),
    "force": Column("kN", "The element's greatest tension"),
    "stress": Column("MPa", "The element's greatest stress"),
}
ELEMENTS = ("cable", "hanger")


class FootbridgeLoads(Entry):
    """One row for each position and combination. The side table `envelope` has each element's
    worst position, `dimensions` what is stated and what assumed, and `design` the design load.
    """

    model: Literal["footbridge_loads"]
    people: Several[Formula] = Field(min_length=1, description="Masses of people, in kg.")
    motorcycles: Several[Formula] = Field(min_length=1, description="Their masses, in kg.")
    positions: dict[str, list[tuple[Formula, Formula]]] = Field(
        min_length=1, description="Loaded stretches as shares of the span: `{half: [[0, 0.5]]}`."
    )
    span: Formula = Field(description="Between the towers, in m.")
    sag: Formula = Field(description="Of the cable at midspan, in m.")
    hanger_spacing: Formula = Field(description="Along the span, in m.")
    deck_weight: Formula = Field(description="All that the hangers carry, in kN/m of span.")
    cable_weight: Formula = Field(description="Of both cables together, in kN/m of span.")
    cable_area: Formula = Field(description="Of one of the two cables, in mm2.")
    hanger_area: Formula = Field(description="Of one hanger, in mm2.")
    wheelbase: Formula = Field(description="Of a motorcycle, in m.")
    headway: Formula = Field(description="From one front wheel to the next, in m.")
    files: Formula = Field(description="Files of motorcycles side by side.")
    design_load: Formula | None = Field(None, description="A uniform load to compare, in kN/m.")
    assumed: Several[Text] = Field([], description="The keys whose values are assumptions.")

    def check(self) -> None:
        known = self.stated(*DIMENSIONS, "people", "motorcycles", "positions")
        for name in (name for name in self.assumed if name not in known):
            raise InputError(f"'{name}' is not stated. {suggest(name, known)}", key=("assumed",))


def run(entry: FootbridgeLoads, context: Context) -> Tables:
    scope = Scope(context)
    size = _dimensions(entry, scope)
    loads = Combinations.of(_masses(entry, "motorcycles", scope), _masses(entry, "people", scope))
    positions = _positions(entry, scope, 2 * size["hanger_spacing"] / size["span"])
    if entry.assumed:
        context.warn(f"these values are assumed: {listed(entry.assumed, 20)}")

    front, rear = (wheel * size["files"] for wheel in loads.wheels)
    live = (front + rear) / size["headway"]
    panel = panel_load(front, rear, size["wheelbase"], size["headway"], size["hanger_spacing"])
    responses = [_response(size, live, panel, stretches) for stretches in positions.values()]
    by_position = {name: np.stack([each[name] for each in responses]) for name in responses[0]}

    numbers = np.arange(1, len(live) + 1)
    of_combinations = {"combination": numbers, **vars(loads), "live_load": live}
    tables = {
        "": _by_position(list(positions), of_combinations, by_position),
        "dimensions": _dimensions_table(size, entry.assumed),
        "envelope": _by_element(by_position, {"combination": numbers}),
    }
    if "design_load" in size:
        uniform = floats([[size["design_load"]]])
        design = _response(size, uniform, uniform * size["hanger_spacing"], WHOLE_SPAN)
        tables["design"] = _by_element(design, {})
    return tables


def _by_position(
    positions: list[str], of_combinations: Mapping[str, Array], responses: Mapping[str, Array]
) -> Table:
    """``responses`` are by position and combination."""
    columns = {
        "position": np.repeat(np.array(positions, object), len(of_combinations["live_load"]))
    }
    columns |= {name: np.tile(values, len(positions)) for name, values in of_combinations.items()}
    columns |= {name: values.ravel() for name, values in responses.items()}
    return Table.of(columns, about=ABOUT, keys=("position", "combination"))


def _dimensions_table(size: Mapping[str, float], assumed: list[str]) -> Table:
    rows = [
        {"dimension": name, "value": value, "unit": DIMENSIONS[name], "assumed": name in assumed}
        for name, value in size.items()
    ]
    return from_rows(rows, keys=("dimension",))


def _response(
    size: Mapping[str, float], live: Array, panel: Array, stretches: Stretches
) -> dict[str, Array]:
    dead = size["deck_weight"] + size["cable_weight"]
    H, T = cable_forces(size["span"], size["sag"], dead, live, stretches)
    hanger = panel + size["deck_weight"] * size["hanger_spacing"]
    forces = {
        "horizontal_force": H / SIDES,
        "cable_force": T / SIDES,
        "hanger_force": hanger / SIDES,
    }
    return forces | {
        f"{e}_stress": 1e3 * forces[f"{e}_force"] / size[f"{e}_area"] for e in ELEMENTS
    }


def _by_element(found: Mapping[str, Array], keys: Mapping[str, Array]) -> Table:
    """Each element's greatest response over the positions, which are on the first axis."""
    columns = {"element": np.repeat(np.array(ELEMENTS, object), found["cable_force"].shape[1])}
    columns |= {name: np.tile(values, len(ELEMENTS)) for name, values in keys.items()}
    for what in ("force", "stress"):
        columns[what] = np.concatenate([found[f"{e}_{what}"].max(axis=0) for e in ELEMENTS])
    return Table.of(columns, about=ABOUT, keys=("element", *keys))


def _dimensions(entry: FootbridgeLoads, scope: Scope) -> dict[str, float]:
    size = {}
    for key in entry.stated(*DIMENSIONS):
        with at(key):
            size[key] = value = scope.number(getattr(entry, key))
            if key.endswith("_weight"):
                require(value >= 0, "a weight cannot be negative", value)
            else:
                require(value > 0, f"'{key}' must be above zero", value)
    for key, holds, rule in (
        ("sag", size["sag"] <= size["span"] / 4, "the sag must be at most a quarter of the span"),
        ("headway", size["headway"] > size["wheelbase"], "the headway must exceed the wheelbase"),
        (
            "headway",
            size["headway"] <= size["span"] / 10,
            "the cable's load is spread evenly, so the headway must be at most a tenth of the span",
        ),
        ("files", size["files"].is_integer(), "the number of files must be whole"),
    ):
        with at(key):
            require(holds, rule, size[key])
    return size


def _masses(entry: FootbridgeLoads, key: str, scope: Scope) -> list[float]:
    with at(key):
        masses = [scope.number(mass) for mass in getattr(entry, key)]
        require(min(masses) > 0, "a mass must be above zero", min(masses))
        require(len(set(masses)) == len(masses), "a mass is listed twice")
    return masses


def _positions(entry: FootbridgeLoads, scope: Scope, two_panels: float) -> dict[str, Stretches]:
    positions: dict[str, Stretches] = {}
    for name, stated in sorted(entry.positions.items()):
        with at("positions", name):
            stretches = sorted((scope.number(a), scope.number(b)) for a, b in stated)
            ends = np.r_[0, np.ravel(stretches), 1]
            if not stretches or (np.diff(ends) < 0).any():
                raise InputError("give stretches [from, to] between 0 and 1 that do not overlap")
            if max(b - a for a, b in stretches) < two_panels - 1e-12:
                raise InputError("a stretch must cover two hanger spacings, to load a hanger fully")
            positions[name] = stretches
    return positions
