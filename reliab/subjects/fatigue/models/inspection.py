"""``model: inspection``: crack growth, updated by inspections, and when to make the next."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import Constant
from reliab.probability.expressions.tape import name_expression
from reliab.stages.binding.periods import ONE_YEAR, as_fact
from reliab.stages.binding.rows import warn_of_overlooked_columns
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import check_target_period
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.columns import against_target, result_table
from reliab.stages.context import Context, Tables
from reliab.study.analyses import Variable
from reliab.study.entry import Entry, Formula, Keys, Reference, Several, Time, formula
from reliab.subjects.fatigue.formulas.cracks import Detection, Paris, detection_named
from reliab.subjects.fatigue.formulas.inspection import (
    HIGHEST_BETA,
    LEAST_SPREAD,
    Crack,
    beta_of,
    plan,
)
from reliab.subjects.fatigue.formulas.products import Product
from reliab.subjects.fatigue.models.joints import (
    by_year,
    check_median,
    check_names,
    distributions,
    identified,
    joint_table,
    naming_columns,
    per_year,
    refuse_empty,
    values_of,
    whole_years,
)
from reliab.tables.table import ONE_CASE, Column, Table
from reliab.tables.units import numbers_in

ABOUT = {
    "beta": Column("", f"The lowest annual beta of the years to come; at most {HIGHEST_BETA:g}"),
    "pf": Column("", "The highest annual pf of the years to come"),
    "beta_uninspected": Column("", "Annual beta, had there been no inspection at all"),
    "inspections": Column("", "How many inspections are planned"),
    "next_inspection": Column("", "The year at whose end the first of them is due"),
    "schedule": Column("", "The years at whose ends they are due"),
    "planned": Column("", "Whether the schedule asks for it, or the study gives it"),
}


class Pod(Keys):
    """A built-in curve's name, or your own. Depths are in mm."""

    name: str | None = Field(None, description="A built-in, such as `dnv_2015_under_water`.")
    x0: Formula | None = Field(None, description="POD = 1 - 1/(1 + (a/x0)^b).")
    b: Formula | None = Field(None, description="The power in that curve.")
    mean: Formula | None = Field(None, description="Or POD = 1 - exp(-a/mean).")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data

    def check(self) -> None:
        if self.stated("name", "x0", "b", "mean") not in (["name"], ["x0", "b"], ["mean"]):
            raise InputError("name a built-in POD curve, or give 'x0' and 'b', or 'mean'")
        if self.name:
            detection_named(self.name)

    def built(self, scope: Scope) -> list[Detection]:
        """One for each joint."""
        assert scope.table is not None
        if self.name:
            return [detection_named(self.name)] * len(scope.table)
        columns = [
            values_of(value, scope, lambda v: v > 0, "it must be above zero", unit)
            for value, unit in ((self.x0, "mm"), (self.b, RATIO), (self.mean, "mm"))
            if value
        ]
        return [Detection(*values) for values in zip(*columns, strict=True)]


class Inspection(Entry):
    """A crack grows by da/dN = C (Y a^p B S sqrt(pi a))^m, in mm and MPa, to a critical depth."""

    model: Literal["inspection"]
    joints: Reference | None = Field(None, description="A table with one joint in each row.")
    service_life: Time = Field(description="Such as `25 years`.")
    variables: dict[str, Variable] = Field(
        description="`a0`, the initial depth; `C`, Paris's constant; `S`, the equivalent stress "
        "range; perhaps `Y`, the geometry factor, and factors on the stress that start with `B`."
    )
    m: Formula = Field(description="Paris's exponent.")
    geometry_exponent: Formula = Field(formula(0), description="p, by which Y varies with depth.")
    critical_depth: Formula = Field(description="In mm, such as the wall's thickness.")
    cycles_per_year: Formula = Field(
        name_expression("cycles_per_year"), description="Stress cycles in one year."
    )
    pod: Pod = Field(description="The probability of detection: a built-in's name, or a curve.")
    inspected: Several[Formula] = Field(
        [], description="Years at whose ends nothing was found. An empty cell is no inspection."
    )
    age: Formula = Field(
        formula(0), description="The years already served, in which nothing can be planned."
    )
    target_beta: Formula | None = Field(
        None, description="The annual beta to plan for. Without it nothing is planned."
    )

    defaulted = ("geometry_exponent", "age")
    read_on_request = ("inspected",)

    def check(self) -> None:
        check_names(self.variables, ("a0", "C", "S"), "Y")
        if self.inspected and self.target_beta and not self.stated("age"):
            raise InputError(
                "give 'age', the years already served, so that nothing is planned in the past. It "
                "is 0 if the inspections are still to come"
            )


def run(entry: Inspection, context: Context) -> Tables:
    with at("joints"):
        given = context.table(entry.joints).settled() if entry.joints else Table.of({"case": [0]})
        refuse_empty(joints := identified(given))
    warn_of_overlooked_columns(joints, entry, context)
    scope = Scope(context, joints if entry.joints else ONE_CASE)
    with at("service_life"):
        lives = whole_years(entry.service_life, scope)
    laws, initial, rate = _growth(entry, scope)
    with at("pod"):
        detections = entry.pod.built(scope)
    done, age = _past(entry, scope, lives)
    with at("target_beta"):
        target = scope.targets(entry.target_beta) if entry.target_beta else None
    if entry.target_beta:
        check_target_period(entry.target_beta, scope, ONE_YEAR)
    joints = joints.unknown() if context.rehearsal else joints
    lives, age = lives[: len(joints)], age[: len(joints)]
    cumulative, annual, uninspected = np.full((3, len(joints), lives.max(initial=1)), np.nan)
    planned: list[list[int]] = [[] for _ in range(len(joints))]
    for i, life in enumerate(lives.tolist()):
        with at("variables"):
            crack = Crack.of(laws[i], initial.take(i), rate, i, life)
        if crack is not None:
            goal = -np.inf if target is None else target[i]
            found = plan(crack, detections[i], done[i], goal, int(age[i]))
            cumulative[i, :life], annual[i, :life] = found.cumulative, found.annual
            uninspected[i, :life], planned[i] = crack.probabilities()[1], found.planned
    year = np.arange(annual.shape[1])
    to_come = (year >= age[:, None]) & (year < lives[:, None])
    pf, bare = (each.max(axis=1, where=to_come, initial=0) for each in (annual, uninspected))
    main = _main(joints, pf, bare, planned, None if target is None else target[: len(joints)])
    yearly = {"beta_annual": beta_of(annual), "pf_annual": annual}
    yearly |= {"beta_cumulative": beta_of(cumulative), "pf_cumulative": cumulative}
    names = naming_columns(given, main)
    tables = {
        "": main,
        "plan": _visits(names, done, planned),
        "years": by_year(names, lives, yearly | {"beta_uninspected": beta_of(uninspected)}, ABOUT),
    }
    if context.rehearsal:
        return {name: table.unknown(joints.likely_rows) for name, table in tables.items()}
    return tables


def _growth(entry: Inspection, scope: Scope) -> tuple[list[Paris], Distribution, Product]:
    """Each joint's law, its initial depth, and C (Y B S)^m times the cycles in a year."""
    joints, values = scope.rows, {}
    for key, holds, problem in (
        ("m", lambda m: (m >= 1) & (m <= 10), "it must lie between 1 and 10"),
        ("geometry_exponent", lambda p: np.abs(p) <= 0.5, "it must lie between -0.5 and 0.5"),
    ):
        with at(key):
            values[key] = values_of(getattr(entry, key), scope, holds, problem)
    positive = "it must be above zero"
    with at("critical_depth"):
        values["critical_depth"] = values_of(
            entry.critical_depth, scope, lambda a: a > 0, positive, "mm"
        )
    with at("cycles_per_year"):
        values["cycles_per_year"] = per_year(
            entry.cycles_per_year, scope, lambda n: n > 0, positive
        )
    m, stated = values["m"], joints.facts.get("paris_exponent")
    if stated and (m != stated).any():
        raise InputError(
            f"the joints' equivalent stress is for an exponent of {stated:g}. Give "
            "spectral_damage this m as its 'paris_exponent'",
            key=("m",),
        )
    units = dict.fromkeys(entry.variables, RATIO) | {"a0": "mm", "S": "MPa", "C": ""}
    variables = distributions(entry.variables, scope, units)
    for name, variable in variables.items():
        highest, remedy = (1e-6, "Give C itself, in mm and MPa") if name == "C" else (np.inf, "")
        check_median(name, variable, joints, 0, highest, remedy or "It must be above zero")
    initial = variables.pop("a0")
    if (initial.cdf(0) > 1e-3).any() or (initial.ppf(0.5) >= values["critical_depth"]).any():
        raise InputError(
            "a0 must lie above zero, and mostly below the critical depth. Both are in mm",
            key=("variables", "a0"),
        )
    factors = [(variable, floats(1) if name == "C" else m) for name, variable in variables.items()]
    rate = Product.of([*factors, (Constant(values["cycles_per_year"]), floats(1))], len(joints))
    if (rate.log_spread()[1] < LEAST_SPREAD).any():
        raise InputError(
            f"C and the stress together need a cov of the growth rate above {LEAST_SPREAD}",
            key=("variables",),
        )
    shape = m, values["critical_depth"], values["geometry_exponent"]
    return [Paris(*each) for each in zip(*shape, strict=True)], initial, rate


def _past(entry: Inspection, scope: Scope, lives: Array) -> tuple[list[list[int]], Array]:
    """The years of each joint's given inspections, and its age."""
    last = f"{lives[0] - 1}" if len(set(lives)) == 1 else "the last but one of its life"

    def is_year(values: Array, first: int) -> Array:
        whole = np.round(values)
        return (np.abs(values - whole) < 1e-9) & (whole >= first) & (whole < lives)

    with at("age"):
        problem = f"it must be a whole number of years from 0 to {last}"
        age = values_of(entry.age, scope, lambda t: is_year(t, 0), problem, "year")
        age = np.round(age)
    years = []
    for i, stated in enumerate(entry.inspected):
        with at("inspected", i):
            if column := scope.only_column(stated):  # an empty cell is no inspection
                scope.resolve(stated)
                year = numbers_in(scope.rows, column, "year", assumed="year", missing=True)
            else:
                year = scope.numbers(stated, "year")
            if (wrong := ~is_year(year, 1) & ~np.isnan(year)).any():
                problem = f"give a whole year from 1 to {last}, not {year[wrong][0]:g}"
                raise (
                    scope.rows.mistake(np.flatnonzero(wrong), problem)
                    if column
                    else InputError(problem)
                )
            years.append(np.round(year))
    done = [sorted({int(y[i]) for y in years if not np.isnan(y[i])}) for i in range(len(age))]
    return done, age


def _main(
    joints: Table, pf: Array, uninspected: Array, planned: list[list[int]], target: Array | None
) -> Table:
    beta, status, note = beta_of(pf), texts(len(pf), OK), texts(len(pf))
    results: dict[str, Any] = {"beta": beta, "pf": pf, "beta_uninspected": beta_of(uninspected)}
    unsolved = np.isnan(pf)
    if target is not None:
        results |= against_target(beta, target) | {
            "inspections": np.where(unsolved, np.nan, [len(years) for years in planned]),
            "next_inspection": floats([years[0] if years else np.nan for years in planned]),
            "schedule": np.array([", ".join(map(str, years)) for years in planned], object),
        }
        note[beta < target] = (
            "some year is below the target, even with an inspection at every chance"
        )
    status[unsolved], note[unsolved] = "not_converged", "the growth rate could not be integrated"
    results |= {"status": status, "note": note}
    return joint_table(joints, results, about=ABOUT, facts=as_fact(ONE_YEAR))


def _visits(names: Table, done: list[list[int]], planned: list[list[int]]) -> Table:
    rows = [
        (i, y, y in planned[i]) for i in range(len(names)) for y in sorted(done[i] + planned[i])
    ]
    joint, year, new = np.array(rows, int).reshape(-1, 3).T
    results = {"year": year, "planned": new.astype(bool)}
    return result_table(names.take(joint), results, keys=("year",), about=ABOUT)
