"""``model: timber_resistance``: from a Weibull fit of strength tests to a reference resistance."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from pydantic import Field

from reliab.calibration.inverse import solve_constant
from reliab.errors import InputError, Key, at, suggest
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array, floats, require
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.quantities import quantity, rows_of
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.columns import labels, result_table
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry, Formula, Keys, Reference, Several, TableName, Text
from reliab.subjects.timber import formulas as timber
from reliab.tables.building import from_rows
from reliab.tables.table import Column, Table

MEANINGS = {
    "property": "The strength property",
    "duration": "The load duration",
    "C_D": "Load duration factor of allowable stress design",
    "time_effect": "Time effect factor, lambda",
    "phi": "The specified resistance factor",
    "K_F": "Format conversion factor",
    "n": "Tests",
    "CV": "shape^-0.92, the standard's coefficient of variation",
    "R_05": "The fitted 5% fractile",
    "omega": "Data confidence factor, as stated",
    "bound_ratio": "Lower confidence bound of R_05 over R_05; it stands in for omega",
    "Ca": "The 5% fractile over the allowable stress",
    "K_R": "Reliability normalisation factor",
    "reference_resistance": "R_05 times omega (or bound_ratio) times K_R",
    "beta_achieved": "FORM's beta of a member sized with the reference resistance, if its strength "
    "is the fitted one",
}
ABOUT = {name: Column("", text) for name, text in MEANINGS.items()}
K_R_BOUNDS = 0.02, 4.0
K_R_UNCOMPARED = (
    "K_R is solved for the target beta, and has not been compared with the table of ASTM D5457. "
    "To use the table's value, give 'K_R'"
)


class LoadDuration(Keys):
    """`snow` or `occupancy` will do."""

    name: Text = Field(description="Names the rows of the results.")
    C_D: Formula = Field(description="The load duration factor.")
    time_effect: Formula = Field(description="The time effect factor, lambda.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        if not isinstance(data, str):
            return data
        if data not in timber.DURATIONS:
            hint = suggest(data, timber.DURATIONS)
            raise InputError(f"unknown load duration. {hint} Or give {{name, C_D, time_effect}}")
        return dict(zip(cls.model_fields, (data, *timber.DURATIONS[data]), strict=True))


class TimberResistance(Entry):
    """One row for each group of the fit and each load duration. The side table `conversion` has
    K_F for every property and each of these durations.
    """

    model: Literal["timber_resistance"]
    fit: Reference = Field(description="A fit with `weibull` among its distributions.")
    strength: Literal["bending", "tension", "shear", "compression"] = Field(
        alias="property", description="What was tested. It sets the resistance factor."
    )
    durations: Several[LoadDuration] = Field(min_length=1, description="The load durations.")
    wood: Literal["softwood", "hardwood"] | None = Field(
        None, description="In bending, sets Ca to 2.1 or 2.3."
    )
    Ca: Formula | None = Field(None, description="Or the 5% fractile over the allowable stress.")
    omega: Formula | None = Field(
        None,
        description="The data confidence factor. Without it, the fit needs `fractiles: [0.05]`, "
        "and the lower end of that interval is used.",
    )
    K_R: Formula | None = Field(
        None,
        description="The reliability normalisation factor, from the standard's table. It may use "
        "the fit's columns, `CV` and `duration`. Without it, K_R is solved for `target_beta`.",
    )
    rho: Formula | None = Field(None, description="Nominal live over nominal dead load; 3.")
    target_beta: Formula | None = Field(None, description="For K_R and `beta_achieved`; 2.4.")

    defaulted = ("Ca", "omega", "K_R", "rho", "target_beta")

    def check(self) -> None:
        if len(self.stated("wood", "Ca")) != 1:
            raise InputError("give one of 'wood' and 'Ca'")
        if self.wood and self.strength != "bending":
            raise InputError("Ca is built in only for bending. Give 'Ca'", key=("wood",))
        if len({duration.name for duration in self.durations}) < len(self.durations):
            raise InputError("a load duration is listed twice", key=("durations",))

    def references(self) -> Iterator[tuple[Key, TableName]]:
        yield from super().references()
        if self.omega is None:
            yield ("omega",), TableName(f"{self.fit}.fractiles")


def run(entry: TimberResistance, context: Context) -> Tables:
    with at("fit"):
        fits = _weibull_rows(context.table(entry.fit))
    fits = fits.unknown() if context.rehearsal else fits

    def positive(holder: Keys, key: str, default: float = np.nan) -> float:
        with at(key):
            expression = getattr(holder, key)
            value = Scope(context, fits).number(expression, RATIO) if expression else default
            require(value > 0, f"'{key}' must be above zero", value)
        return value

    rho = positive(entry, "rho", timber.RHO)
    target = positive(entry, "target_beta", timber.TARGET_BETA)
    with at("durations"):
        durations = {
            d.name: (positive(d, "C_D"), positive(d, "time_effect")) for d in entry.durations
        }
    conversion = _conversion(durations, rho)
    group, duration = np.divmod(np.arange(len(fits) * len(durations)), len(durations))
    own = conversion.take(conversion.texts("property") == entry.strength).take(duration)
    fitted = fits.take(group)

    status, note = fitted.texts("status").copy(), texts(len(fitted))
    shape = np.where(status == OK, fitted.numbers("shape"), np.nan)
    R_05 = fitted.numbers("scale") * timber.fractile_over_scale(shape)
    Ca = _adjustment(entry, Scope(context, fitted))
    name, confidence, about, bound_notes = _confidence(entry, fits, context)
    confidence = confidence[group]
    note[status != OK] = "the Weibull fit has no answer"
    unbounded = (status == OK) & np.isnan(confidence)
    status[unbounded], note[unbounded] = "no_bound", "the fit has no lower bound. Give 'omega'"

    K_F, K_R = own.numbers("K_F"), floats([])
    Rn = timber.nominal_resistance(own.numbers("time_effect"), own.numbers("phi"), rho)

    def converted_beta(rows: Array, K_R: Array) -> Array:
        """With phi_c = K_R phi the member has Rn/K_R, and its 5% fractile is Ca/K_F of that."""
        return timber.member_beta(shape[rows], (Rn * Ca / K_F)[rows] / K_R, rho)

    CV = timber.weibull_cv(shape)
    if entry.K_R:
        K_R = _stated_K_R(entry.K_R, fitted, CV, own.texts("duration"), context)
    elif len(shape):
        solution = solve_constant(converted_beta, np.full(len(shape), target), *K_R_BOUNDS)
        K_R, unsolved = solution.value, (status == OK) & (solution.status != OK)
        status[unsolved], note[unsolved] = solution.status[unsolved], solution.note[unsolved]
    beta = timber.member_beta(shape, Rn / (confidence * K_R), rho)
    for row in np.flatnonzero(status == OK):
        doubts = _doubts(CV[row], beta[row], target, solved=not entry.K_R)
        note[row] = "; ".join(filter(None, (doubts, bound_notes[group[row]])))
    strength = fits.column_about("scale")
    in_units = {k: strength.meaning_as(MEANINGS[k]) for k in ("R_05", "reference_resistance")}
    by = fits.facts["by"]
    table = result_table(
        labels(fits, by, group) if by else None,
        {
            "duration": own.column("duration"),
            "n": fitted.column("n"),
            "CV": CV,
            "R_05": R_05,
            name: confidence,
            "Ca": Ca,
            "phi": own.column("phi"),
            "K_F": K_F,
            "K_R": K_R,
            "reference_resistance": R_05 * confidence * K_R,
            "beta_achieved": beta,
            "status": status,
            "note": note,
        },
        keys=["duration"],
        about=ABOUT | in_units | {name: about},
        notes=() if entry.K_R else (K_R_UNCOMPARED,),
    )
    likely = fits.likely_rows * len(durations)
    return {"": table.unknown(likely) if context.rehearsal else table, "conversion": conversion}


def _conversion(durations: dict[str, tuple[float, float]], rho: float) -> Table:
    rows = [
        {"property": strength, "duration": name, "C_D": C_D, "time_effect": time_effect, "phi": phi}
        | {"K_F": timber.format_conversion(phi, C_D, time_effect, rho)}
        for strength, phi in timber.PHI.items()
        for name, (C_D, time_effect) in durations.items()
    ]
    return from_rows(rows, keys=("property", "duration"), about={k: ABOUT[k] for k in rows[0]})


def _weibull_rows(fits: Table) -> Table:
    if "weibull" not in fits.facts.get("distributions", ()):
        raise InputError(f"'{fits.name}' is not a fit with 'weibull' among its distributions")
    return fits.take(fits.texts("distribution") == "weibull")


def _adjustment(entry: TimberResistance, scope: Scope) -> Array:
    assert scope.table is not None
    if entry.Ca is None:
        return np.full(len(scope.table), timber.CA_BENDING[str(entry.wood)])
    with at("Ca"), rows_of(scope.table):
        Ca = quantity(scope, entry.Ca)
        require(Ca >= 1, "Ca is the fractile over the allowable stress, so at least 1", Ca)
    return Ca


def _confidence(
    entry: TimberResistance, fits: Table, context: Context
) -> tuple[str, Array, Column, Array]:
    """The column that allows for the number of tests, with a value and a note for each group."""
    if entry.omega:
        with at("omega"), rows_of(fits):
            omega = quantity(Scope(context, fits), entry.omega)
            require((omega > 0) & (omega <= 1), "omega must be above 0 and at most 1", omega)
        return "omega", omega, ABOUT["omega"], texts(len(fits))
    bounds = context.upstream[entry.fit].get("fractiles")
    if bounds is not None:
        wanted = np.abs(bounds.numbers("fractile") - timber.FRACTILE) < 1e-12
        bounds = bounds.take(wanted & (bounds.texts("distribution") == "weibull"))
    if bounds is None or (bounds.known and not len(bounds)):
        raise InputError(
            f"give 'omega', or add 'fractiles: [0.05]' to '{entry.fit}' for a confidence bound"
        )
    level = (1 + bounds.facts["confidence"]) / 2
    about = Column("", f"{MEANINGS['bound_ratio']}. One-sided, at {level:.1%}")
    if context.rehearsal:
        return "bound_ratio", floats([]), about, texts(0)
    if len(bounds) != len(fits):
        raise InputError(f"the fit '{entry.fit}' lists the fractile 0.05 twice")
    ratio = bounds.numbers("value_low") / bounds.numbers("value")
    return "bound_ratio", ratio, about, bounds.texts("note")


def _stated_K_R(
    stated: Expression, fitted: Table, CV: Array, duration: Array, context: Context
) -> Array:
    """For each group and duration; NaN where the group has no fit."""
    known = ~np.isnan(CV)
    rows = Table.of(
        {"CV": CV, "duration": duration} | fitted.to_dict(),
        about=fitted.about,
        keys=tuple(dict.fromkeys((*fitted.keys, "duration"))),
        name=fitted.name,
    ).take(known)
    K_R = np.full(len(CV), np.nan)
    with at("K_R"), rows_of(rows):
        K_R[known] = quantity(Scope(context, rows), stated)
        require(K_R[known] > 0, "K_R must be above zero", K_R[known])
    return K_R


def _doubts(CV: float, beta: float, target: float, *, solved: bool) -> str:
    (low, high), doubts = timber.CV_RANGE, []
    if not low - 1e-9 <= CV <= high + 1e-9:
        doubts.append(f"the CV is outside the standard's {low:g} to {high:g}")
    if beta < target - 5e-4:
        cause = ", because K_R assumes a 5% fractile of Ca/K_F times the resistance"
        doubts.append(
            f"a member sized with this resistance has beta {beta:.3f}, below the target of "
            f"{target:g}{cause if solved else ''}"
        )
    return "; ".join(doubts)
