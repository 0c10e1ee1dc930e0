"""``model: reserve_strength``: a jacket's reserve strength and redundancy, and the verdicts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at, listed
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array, floats, require
from reliab.stages.binding.quantities import chosen_rows, quantity, rows_of
from reliab.stages.binding.rows import group_scope
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO, check_key_units
from reliab.stages.columns import labels, result_table
from reliab.stages.context import Context, Tables
from reliab.stages.doubts import doubting_columns
from reliab.study.entry import Entry, Formula, Keys, Reference, Several, Text
from reliab.subjects.jacket.formulas.pushover import REQUIRED_RSR, acceptable_states
from reliab.subjects.jacket.models.listed_capacities import capacity_warnings
from reliab.subjects.jacket.models.pushover_runs import SHEARS, Curve, read_runs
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
    "level": "The exposure level",
    "required_rsr": "The least rsr that the level allows",
    "largest_acceptable": "The most subsidence analysed that passes, with all lesser ones",
    "first_unacceptable": "The least subsidence analysed that fails",
    "limited_by": "What fails there",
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
    names = _naming_columns(entry, table)
    stated = {key: getattr(entry, key) for key in entry.stated(*SHEARS)}
    runs = read_runs(Scope(context, table), names, stated, entry.curve)
    design, first, collapse = (runs.shears[name] for name in SHEARS)
    rsr, states = collapse / design, grouped(runs.table, names[:-1])
    governing = np.array([rows[np.argmin(rsr[rows])] for rows in states.members()], dtype=int)
    about = {k: Column(runs.unit if k in SHEARS else "", text) for k, text in MEANINGS.items()}
    results = {"rsr": rsr, "redundancy": collapse / first, **runs.shears}
    remarks = {"status": texts(len(rsr), OK), "note": runs.note}
    every = labels(runs.table, names, np.arange(len(rsr)))
    governs = {"governs": np.isin(np.arange(len(rsr)), governing)}
    tables = {"headings": result_table(every, results | governs | remarks, about=about)}

    worst = labels(runs.table, names, governing)
    levels = _levels(entry, group_scope(table, grouped(table, names[:-1]), entry, context))
    verdicts: dict[str, Array] = {}
    unity, known = np.zeros(len(worst)), table.known
    if entry.unity_checks:
        with at("unity_checks"):
            checks = context.table(entry.unity_checks.table).settled()
            known &= checks.known
            scope = Scope(context, checks)
            unity = _largest(scope, entry.unity_checks, worst, names[:-1], known)
        verdicts["unity_check"] = unity
    for level, required in levels.items():
        verdicts[f"meets_{level}"] = (rsr[governing] >= required - 1e-12) & (unity <= 1)
        also = ", and the unity check at most 1" if entry.unity_checks else ""
        about[f"meets_{level}"] = Column("", f"Whether rsr is at least {required:g}{also}")
    notes = _missing_headings(runs.table, states, names[-1])
    if entry.members:
        with at("members"):
            scope = Scope(context, context.table(entry.members.table).settled())
            notes += capacity_warnings(scope, entry.members.capacities)
    tables[""] = result_table(
        replace(worst, keys=tuple(names[:-1])),
        {k: v[governing] for k, v in results.items()}
        | verdicts
        | {k: v[governing] for k, v in remarks.items()},
        about=about,
        notes=notes,
        facts={"levels": levels},
    )
    if entry.subsidence and levels:
        tables["limits"] = _limits(worst, names[:-1], levels, verdicts, rsr[governing])
    return {side: t if known else t.unknown() for side, t in sorted(tables.items())}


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


def _largest(scope: Scope, stated: UnityChecks, states: Table, on: list[str], known: bool) -> Array:
    checks = scope.table
    assert checks is not None
    values = quantity(scope, stated.value)
    with rows_of(checks):
        require(values >= 0, "a unity check cannot be negative", values)
    check_key_units(states, checks, on, scope.context)
    mine, theirs = matches(states, checks, on)
    if known and (theirs < 0).any():
        state = states.describe(int(mine[np.argmax(theirs < 0)]))
        raise InputError(f"{checks.label} has no unity check for the state of {state}")
    if known and "status" in doubting_columns(checks):
        scope.context.warn(f"the verdicts rest on rows of {checks.label} whose status is not ok")
    largest = np.zeros(len(states))
    np.maximum.at(largest, mine[theirs >= 0], values[theirs[theirs >= 0]])
    return largest


def _missing_headings(runs: Table, states: Groups, heading: str) -> tuple[str, ...]:
    """The heading that was not run may be the one that governs."""
    headings, gaps = runs.texts(heading), []
    for rows in states.members():
        if absent := [h for h in dict.fromkeys(headings) if h not in headings[rows]]:
            state = replace(runs, keys=states.names).describe(int(rows[0]))
            gaps.append(f"{heading} {listed(absent)} at {state}")
    advice = "The governing heading is the weakest of those that were run"
    return (f"there is no run for {listed(gaps, 4)}. {advice}",) if gaps else ()


def _limits(
    states: Table,
    names: list[str],
    levels: Mapping[str, float],
    verdicts: Mapping[str, Array],
    rsr: Array,
) -> Table:
    *by, subsidence = names
    depth, unity = states.numbers(subsidence), verdicts.get("unity_check", np.zeros(len(rsr)))
    found: list[tuple[Any, ...]] = []
    for rows in grouped(states, by).members():
        rows = rows[np.argsort(depth[rows])]
        for level, required in levels.items():
            count = acceptable_states(verdicts[f"meets_{level}"][rows])
            fails = rows[count : count + 1]
            causes = {"rsr": rsr[fails] < required, "unity check": unity[fails] > 1}
            cause = " and ".join(name for name, holds in causes.items() if holds.any())
            ends = np.r_[np.nan, depth[rows], np.nan][count : count + 2]
            found.append((rows[0], level, required, *ends, cause or "nothing that was analysed"))
    row, level_of, required_of, largest, failing, limit = np.array(found, object).reshape(-1, 6).T
    in_depth = {"largest_acceptable": floats(largest), "first_unacceptable": floats(failing)}
    return result_table(
        labels(states, by, row.astype(int)) if by else None,
        {
            "level": level_of,
            "required_rsr": floats(required_of),
            **in_depth,
            "limited_by": limit,
            "status": np.where(np.isnan(floats(largest)), "none_acceptable", OK).astype(object),
        },
        keys=["level"],
        about={
            k: Column(states.unit(subsidence) * (k in in_depth), v) for k, v in MEANINGS.items()
        },
    )
