"""``model: inspection``: crack growth, updated by inspections, and when to make the next."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import Constant
from reliab.probability.expressions.tape import name_expression
from reliab.probability.work import one_by_one
from reliab.stages.binding.periods import ONE_YEAR
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import bind_target
from reliab.stages.binding.unread import warn_of_overlooked_columns
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Keys, Reference, Several, Time, formula
from reliab.study.variables import Variable
from reliab.subjects.fatigue.formulas.cracks import Detection, Paris, detection_named
from reliab.subjects.fatigue.formulas.inspection import (
    LEAST_SPREAD,
    Crack,
    plan,
)
from reliab.subjects.fatigue.formulas.products import Product
from reliab.subjects.fatigue.models.inspection_tables import (
    Histories,
    main_table,
    plan_table,
    years_table,
)
from reliab.subjects.fatigue.models.joints import (
    POSITIVE,
    Rule,
    between,
    check_median,
    check_names,
    distributions,
    identified,
    naming_columns,
    per_year,
    refuse_empty,
    values_of,
    whole_years,
)
from reliab.tables.table import Table
from reliab.tables.units import numbers_in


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
        if self.name:
            return [detection_named(self.name)] * len(scope.rows)
        columns = [
            values_of(value, scope, POSITIVE, unit)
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


class Growth(NamedTuple):
    laws: list[Paris]  # one for each joint
    initial_depth: Distribution
    rate: Product  # C (Y B S)^m, times the cycles in a year


class BoundInspection(NamedTuple):
    given: Table  # the joints as they were read
    joints: Table  # with keys that tell them apart
    lives: Array
    growth: Growth
    detections: list[Detection]
    age: Array
    inspected: list[list[int]]  # the years of each joint's given inspections
    target: Array | None


def run(entry: Inspection, context: Context) -> Tables:
    bound = bind(entry, context)
    with at("variables"):
        histories = _histories(bound)
    main = main_table(bound.joints, histories, bound.age, bound.lives, bound.target)
    names = naming_columns(bound.given, main)
    return {
        "": main,
        "plan": plan_table(names, bound.inspected, histories.planned),
        "years": years_table(names, bound.lives, histories),
    }


def bind(entry: Inspection, context: Context) -> BoundInspection:
    if entry.joints:
        with at("joints"):
            given = context.table(entry.joints)
            refuse_empty(given)
    else:
        given = Table.of({"case": np.arange(len(context.lone_case))})
    joints = identified(given)
    warn_of_overlooked_columns(joints, entry, context)
    scope = Scope(context, joints if entry.joints else context.lone_case)
    with at("service_life"):
        lives = whole_years(entry.service_life, scope)
    growth = _growth(entry, scope)
    with at("pod"):
        detections = entry.pod.built(scope)
    with at("age"):
        age = np.round(values_of(entry.age, scope, _year_of_life(0, lives), "year"))
    inspected = _inspected(entry, scope, lives)
    target = bind_target(entry.target_beta, scope, ONE_YEAR)
    return BoundInspection(given, joints, lives, growth, detections, age, inspected, target)


def _histories(bound: BoundInspection) -> Histories:
    laws, initial_depth, rate = bound.growth
    histories = Histories.blank(len(bound.joints), bound.lives.max(initial=1))
    for joint, life in enumerate(one_by_one(bound.lives.tolist(), "joints")):
        crack = Crack.of(laws[joint], initial_depth.take(joint), rate, joint, life)
        if crack is None:
            continue
        goal = -np.inf if bound.target is None else bound.target[joint]
        age = int(bound.age[joint])
        found = plan(crack, bound.detections[joint], bound.inspected[joint], goal, age)
        histories.cumulative[joint, :life] = found.cumulative
        histories.annual[joint, :life] = found.annual
        _, histories.uninspected[joint, :life] = crack.probabilities()
        histories.planned[joint] = found.planned
    return histories


def _growth(entry: Inspection, scope: Scope) -> Growth:
    joints = scope.rows
    with at("m"):
        m = values_of(entry.m, scope, between(1, 10))
    with at("geometry_exponent"):
        geometry_exponent = values_of(entry.geometry_exponent, scope, between(-0.5, 0.5))
    with at("critical_depth"):
        critical_depth = values_of(entry.critical_depth, scope, POSITIVE, "mm")
    with at("cycles_per_year"):
        cycles = per_year(entry.cycles_per_year, scope, POSITIVE)
    exponent_of_stress = joints.facts.get("paris_exponent")
    if exponent_of_stress and (m != exponent_of_stress).any():
        raise InputError(
            f"the joints' equivalent stress is for an exponent of {exponent_of_stress:g}. Give "
            "the model of their damage this m as its 'paris_exponent'",
            key=("m",),
        )
    units = dict.fromkeys(entry.variables, RATIO) | {"a0": "mm", "S": "MPa", "C": ""}
    variables = distributions(entry.variables, scope, units)
    for name, variable in variables.items():
        if name == "C":
            check_median(name, variable, joints, 0, 1e-6, "Give C itself, in mm and MPa")
        else:
            check_median(name, variable, joints, 0, np.inf, "It must be above zero")
    initial_depth = variables.pop("a0")
    if (initial_depth.cdf(0) > 1e-3).any() or (initial_depth.ppf(0.5) >= critical_depth).any():
        raise InputError(
            "a0 must lie above zero, and mostly below the critical depth. Both are in mm",
            key=("variables", "a0"),
        )
    powers = [(variable, floats(1) if name == "C" else m) for name, variable in variables.items()]
    rate = Product.of([*powers, (Constant(cycles), floats(1))], len(joints))
    _, spread = rate.log_spread()
    if (spread < LEAST_SPREAD).any():
        raise InputError(
            f"C and the stress together need a cov of the growth rate above {LEAST_SPREAD}",
            key=("variables",),
        )
    return Growth(
        list(map(Paris, m, critical_depth, geometry_exponent, strict=False)), initial_depth, rate
    )


def _last_year(lives: Array) -> str:
    return f"{lives[0] - 1}" if len(set(lives)) == 1 else "the last but one of its life"


def _year_of_life(first: int, lives: Array) -> Rule:
    def holds(years: Array) -> Array:
        whole = np.round(years)
        return (np.abs(years - whole) < 1e-9) & (whole >= first) & (whole < lives)

    return Rule(holds, f"it must be a whole number of years from {first} to {_last_year(lives)}")


def _inspected(entry: Inspection, scope: Scope, lives: Array) -> list[list[int]]:
    of_joints = [set[int]() for _ in lives]
    for i, stated in enumerate(entry.inspected):
        with at("inspected", i):
            if column := scope.only_column(stated):  # an empty cell is no inspection
                scope.resolve(stated)  # says what the name hides
                years = numbers_in(scope.rows, column, "year", assumed="year", missing=True)
            else:
                years = scope.numbers(stated, "year")
            is_given = ~np.isnan(years)
            if (wrong := is_given & ~_year_of_life(1, lives).holds(years)).any():
                problem = (
                    f"give a whole year from 1 to {_last_year(lives)}, not {years[wrong][0]:g}"
                )
                raise scope.mistake(wrong, problem, of_rows=bool(column))
        for joint in np.flatnonzero(is_given):
            of_joints[joint].add(round(years[joint]))
    return list(map(sorted, of_joints))
