"""``model: reserve_strength``: a jacket's reserve strength and redundancy, and the verdicts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at, listed
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array, require
from reliab.stages.binding.quantities import chosen_rows, quantity, rows_of
from reliab.stages.binding.rows import group_scope
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO, check_key_units
from reliab.stages.columns import labels, result_table
from reliab.stages.context import Context, Tables
from reliab.stages.doubts import doubting_columns
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Keys, Reference, Several, Text
from reliab.subjects.jacket.formulas.pushover import REQUIRED_RSR
from reliab.subjects.jacket.models.listed_capacities import warn_of_capacities
from reliab.subjects.jacket.models.pushover_runs import SHEARS, Curve, read_runs
from reliab.subjects.jacket.models.verdicts import Verdicts, limits_table
from reliab.tables.grouping import Groups, grouped, matches
from reliab.tables.table import Column, Table

MEANINGS = {
    "design_shear": "Base shear under the design load",
    "first_failure_shear": "Base shear when the first member fails",
    "collapse_shear": "Base shear at collapse",
    "rsr": "Reserve strength ratio: collapse shear over design shear",
    "redundancy": "Collapse shear over the shear at first failure",
    "governs": "Whether this heading has the least rsr of its state",
    "unity_check": "The state's largest unity check",
}


class UnityChecks(Keys):
    table: Reference = Field(description="It needs the columns of `by` and `subsidence`.")
    value: Formula = Field(description="The unity check; each state's largest is taken.")


class Members(Keys):
    table: Reference = Field(description="The table of members.")
    capacities: dict[str, Formula] = Field(
        min_length=1, description="Each column of capacities, with its force: `{Pn: P}`."
    )


class ReserveStrength(Entry):
    """One row for each state of the structure, at its governing heading. The side table
    `headings` has every run, and `limits` the largest acceptable subsidence.
    """

    model: Literal["reserve_strength"]
    source: Reference = Field(alias="from", description="The runs, or the steps of their curves.")
    where: Formula | None = Field(None, description="Use only the rows in which this holds.")
    heading: Text = Field(description="The column of headings.")
    by: Several[Text] = Field([], description="Columns that tell structures or states apart.")
    subsidence: Text | None = Field(None, description="One more such column, to find a limit in.")
    design_shear: Formula | None = Field(None, description="Base shear under the design load.")
    first_failure_shear: Formula | None = Field(None, description="When the first member fails.")
    collapse_shear: Formula | None = Field(None, description="At collapse; or give `curve`.")
    curve: Curve | None = Field(None, description="Read the shears off whole pushover curves.")
    exposure: Several[Literal["l1_manned", "l1_unmanned", "l2_unmanned"]] = Field(
        [], description="Levels to judge by, with the North Sea's ratios 1.92, 1.85 and 1.49."
    )
    required_rsr: dict[str, Formula] = Field({}, description="Your own levels: `{name: ratio}`.")
    unity_checks: UnityChecks | None = Field(None, description="A state also needs these <= 1.")
    members: Members | None = Field(None, description="Listed capacities to warn about.")

    def check(self) -> None:
        if len(self.stated("collapse_shear", "curve")) != 1:
            raise InputError("give either 'collapse_shear' or 'curve'")
        if bool(self.design_shear) == bool(self.curve and self.curve.load_factor):
            raise InputError("give either 'design_shear' or a 'curve' with its 'load_factor'")
        if self.curve and self.first_failure_shear:
            raise InputError("for a curve, give its 'failed'", key=("first_failure_shear",))
        if twice := set(self.exposure) & set(self.required_rsr):
            raise InputError(f"{listed(sorted(twice))} is built in", key=("required_rsr",))


def run(entry: ReserveStrength, context: Context) -> Tables:
    table = chosen_rows(entry.source, entry.where, context)
    of_run = _naming_columns(entry, table)
    *of_state, heading = of_run
    stated = {key: getattr(entry, key) for key in entry.stated(*SHEARS)}
    runs = read_runs(Scope(context, table), of_run, stated, entry.curve)
    levels = _levels(entry, group_scope(table, grouped(table, of_state), entry, context))
    states = grouped(runs.table, of_state)
    _warn_of_missing_headings(runs.table, states, heading, context)

    design, first_failure, collapse = (runs.shears[name] for name in SHEARS)
    rsr = collapse / design
    governing = np.array([rows[np.argmin(rsr[rows])] for rows in states.members()], dtype=int)
    worst = replace(labels(runs.table, of_run, governing), keys=tuple(of_state))
    verdicts = Verdicts(rsr[governing], _unity_checks(entry, worst, context), levels)
    if entry.members:
        with at("members"):
            members = Scope(context, context.table(entry.members.table))
            warn_of_capacities(members, entry.members.capacities)

    results = {"rsr": rsr, "redundancy": collapse / first_failure, **runs.shears}
    remarks = {"status": texts(len(rsr), OK), "note": runs.note}
    about = {name: Column(runs.unit if name in SHEARS else "", MEANINGS[name]) for name in MEANINGS}
    every_run = np.arange(len(rsr))
    of_runs = results | {"governs": np.isin(every_run, governing)} | remarks
    of_states = _rows(results, governing) | verdicts.columns | _rows(remarks, governing)
    tables = {
        "": result_table(worst, of_states, about=about | verdicts.about, facts={"levels": levels}),
        "headings": result_table(labels(runs.table, of_run, every_run), of_runs, about=about),
    }
    if entry.subsidence and levels:
        tables["limits"] = limits_table(worst, verdicts)
    return tables


def _rows(columns: Mapping[str, Array], rows: Array) -> dict[str, Array]:
    return {name: values[rows] for name, values in columns.items()}


def _naming_columns(entry: ReserveStrength, table: Table) -> list[str]:
    """Those of ``by``, then the subsidence if there is one, and last the heading."""
    names = []
    for key in ("by", "subsidence", "heading"):
        stated = getattr(entry, key) or []
        with at(key):
            for name in map(table.find, [stated] if isinstance(stated, str) else stated):
                if name in names:
                    raise InputError(f"column '{name}' is named twice")
                if key == "subsidence":
                    with rows_of(table):
                        depth = table.numbers(name, missing=False)
                        require(depth >= 0, "a subsidence is positive downwards", depth)
                names.append(name)
    return names


def _levels(entry: ReserveStrength, scope: Scope) -> dict[str, float]:
    levels: dict[str, float] = {name: REQUIRED_RSR[name] for name in entry.exposure}
    for name, expression in sorted(entry.required_rsr.items()):
        with at("required_rsr", name):
            levels[name] = scope.number(expression, RATIO)
            require(levels[name] > 0, "the ratio must be above zero", levels[name])
    return levels


def _unity_checks(entry: ReserveStrength, states: Table, context: Context) -> Array | None:
    """Each state's largest."""
    if entry.unity_checks is None:
        return None
    with at("unity_checks"):
        checks = context.table(entry.unity_checks.table)
        values = quantity(Scope(context, checks), entry.unity_checks.value)
        with rows_of(checks):
            require(values >= 0, "a unity check cannot be negative", values)
        check_key_units(states, checks, states.keys, context)
        state, check = matches(states, checks, states.keys)
        if (unchecked := state[check < 0]).size:
            first = states.describe(int(unchecked[0]), by=tuple(states.columns))
            raise InputError(f"{checks.label} has no unity check for the state of {first}")
    if len(checks) and "status" in doubting_columns(checks):
        context.warn(f"the verdicts rest on rows of {checks.label} whose status is not ok")
    largest = np.zeros(len(states))
    np.maximum.at(largest, state, values[check])
    return largest


def _warn_of_missing_headings(runs: Table, states: Groups, heading: str, context: Context) -> None:
    """The heading that was not run may be the one that governs."""
    headings = runs.texts(heading)
    gaps = []
    for rows in states.members():
        if absent := [each for each in dict.fromkeys(headings) if each not in headings[rows]]:
            state = runs.describe(int(rows[0]), by=states.names)
            gaps.append(f"{heading} {listed(absent)} at {state}")
    if gaps:
        context.warn(
            f"there is no run for {listed(gaps, 4)}. The governing heading is the weakest of those "
            "that were run"
        )
