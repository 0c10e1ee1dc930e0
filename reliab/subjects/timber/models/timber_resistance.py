"""``model: timber_resistance``: from a Weibull fit of strength tests to a reference resistance."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from reliab.calibration.inverse import solve_constant
from reliab.errors import InputError, Key, at, suggest
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array, require
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.quantities import quantity, rows_of
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.columns import Statuses, labels, one_note, result_table
from reliab.stages.context import Context, Tables
from reliab.stages.facts import FIXED, PREDICTIVE
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Keys, Reference, Several, TableName, Text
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
_STRENGTHS = ("R_05", "reference_resistance")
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


class Allowance(NamedTuple):
    """The factor that allows for the number of tests, with a value and a note for each group."""

    name: str
    about: Column
    factor: Array
    note: Array


class BoundTimber(NamedTuple):
    """But for ``fits`` and ``conversion``, all is by result: for each group, each duration."""

    fits: Table
    conversion: Table
    group: Array
    fitted: Table  # the group's row of the fits
    factors: Table  # the duration's row of the conversion
    shape: Array  # NaN where there is no fit
    Ca: Array
    stated_K_R: Array | None
    allowance: Allowance
    rho: float
    target: float


def run(entry: TimberResistance, context: Context) -> Tables:
    bound = bind(entry, context)
    shape, factors, allowance = bound.shape, bound.factors, bound.allowance
    confidence = allowance.factor[bound.group]
    statuses = Statuses(len(shape))
    fit_status = bound.fitted.texts("status")
    statuses.mark(fit_status != OK, fit_status, "the Weibull fit has no answer")
    unbounded = statuses.ok & np.isnan(confidence)
    statuses.mark(unbounded, "no_bound", "the fit has no lower bound. Give 'omega'")

    CV = timber.weibull_cv(shape)
    R_05 = bound.fitted.numbers("scale") * timber.fractile_over_scale(shape)
    Rn = timber.nominal_resistance(
        factors.numbers("time_effect"), factors.numbers("phi"), bound.rho
    )
    K_R = _solved_K_R(bound, Rn, statuses) if bound.stated_K_R is None else bound.stated_K_R
    beta = timber.member_beta(shape, Rn / (confidence * K_R), bound.rho)
    for row in np.flatnonzero(statuses.ok):
        doubts = _doubts(CV[row], beta[row], bound.target, solved=not entry.K_R)
        statuses.note[row] = one_note(doubts, allowance.note[bound.group[row]])

    results = {
        "duration": factors.column("duration"),
        "n": bound.fitted.column("n"),
        "CV": CV,
        "R_05": R_05,
        allowance.name: confidence,
        "Ca": bound.Ca,
        "phi": factors.column("phi"),
        "K_F": factors.column("K_F"),
        "K_R": K_R,
        "reference_resistance": R_05 * confidence * K_R,
        "beta_achieved": beta,
        **statuses.columns,
    }
    strength = bound.fits.column_about("scale")
    about = ABOUT | {allowance.name: allowance.about}
    about |= {name: strength.meaning_as(MEANINGS[name]) for name in _STRENGTHS}
    groups = labels(bound.fits, bound.fits.facts["by"], bound.group)
    table = result_table(groups, results, keys=["duration"], about=about)
    return {"": table, "conversion": bound.conversion}


def bind(entry: TimberResistance, context: Context) -> BoundTimber:
    with at("fit"):
        if context.table(entry.fit).facts.get(PREDICTIVE):
            raise InputError("the standard allows for few tests by its own factor. Use a plain fit")
        fits = _weibull_rows(context.table(entry.fit))
        if "loc" in fits.facts.get(FIXED, ()):
            raise InputError("the standard's Weibull starts at zero. Use a fit without a 'loc'")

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
            each.name: (positive(each, "C_D"), positive(each, "time_effect"))
            for each in entry.durations
        }
    conversion = _conversion(durations, rho)
    group, duration = np.divmod(np.arange(len(fits) * len(durations)), len(durations))
    factors = conversion.take(conversion.texts("property") == entry.strength).take(duration)
    fitted = fits.take(group)
    shape = np.where(fitted.texts("status") == OK, fitted.numbers("shape"), np.nan)
    Ca = _adjustment(entry, Scope(context, fitted))
    if entry.omega:
        allowance = _omega(entry.omega, fits, context)
    else:
        allowance = _bound_ratio(entry, fits, context)
    K_R = None
    if entry.K_R:
        CV = timber.weibull_cv(shape)
        K_R = _stated_K_R(entry.K_R, fitted, CV, factors.texts("duration"), context)
    else:
        context.warn(K_R_UNCOMPARED)
    return BoundTimber(
        fits, conversion, group, fitted, factors, shape, Ca, K_R, allowance, rho, target
    )


def _solved_K_R(bound: BoundTimber, Rn: Array, statuses: Statuses) -> Array:
    """With phi_c = K_R phi the member has Rn/K_R, and its 5% fractile is Ca/K_F of that."""
    if not Rn.size:
        return Rn
    fractile = Rn * bound.Ca / bound.factors.numbers("K_F")

    def beta_at(rows: Array, K_R: Array) -> Array:
        return timber.member_beta(bound.shape[rows], fractile[rows] / K_R, bound.rho)

    solution = solve_constant(beta_at, np.full(len(Rn), bound.target), *K_R_BOUNDS)
    statuses.mark(statuses.ok & (solution.status != OK), solution.status, solution.note)
    return solution.value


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
    if entry.Ca is None:
        return np.full(len(scope.rows), timber.CA_BENDING[str(entry.wood)])
    with at("Ca"), rows_of(scope.rows):
        Ca = quantity(scope, entry.Ca)
        require(Ca >= 1, "Ca is the fractile over the allowable stress, so at least 1", Ca)
    return Ca


def _omega(stated: Expression, fits: Table, context: Context) -> Allowance:
    with at("omega"), rows_of(fits):
        omega = quantity(Scope(context, fits), stated)
        require((omega > 0) & (omega <= 1), "omega must be above 0 and at most 1", omega)
    return Allowance("omega", ABOUT["omega"], omega, texts(len(fits)))


def _bound_ratio(entry: TimberResistance, fits: Table, context: Context) -> Allowance:
    """In place of omega: the lower end of the fractile's interval, over the fractile."""
    fractiles = context.upstream[entry.fit].get("fractiles")
    if fractiles is not None:
        is_wanted = np.abs(fractiles.numbers("fractile") - timber.FRACTILE) < 1e-12
        fractiles = fractiles.take(is_wanted & (fractiles.texts("distribution") == "weibull"))
    if fractiles is None or fractiles.is_empty:
        raise InputError(
            f"give 'omega', or add 'fractiles: [0.05]' to '{entry.fit}' for a confidence bound"
        )
    fractiles = fractiles.settled()
    if len(fractiles) != len(fits):
        raise InputError(f"the fit '{entry.fit}' lists the fractile 0.05 twice")
    level = (1 + fractiles.facts["confidence"]) / 2
    about = Column("", f"{MEANINGS['bound_ratio']}. One-sided, at {level:.1%}")
    ratio = fractiles.numbers("value_low") / fractiles.numbers("value")
    return Allowance("bound_ratio", about, ratio, fractiles.texts("note"))


def _stated_K_R(
    stated: Expression, fitted: Table, CV: Array, duration: Array, context: Context
) -> Array:
    """For each group and duration; NaN where the group has no fit."""
    has_fit = ~np.isnan(CV)
    rows = Table.of(
        {"CV": CV, "duration": duration} | fitted.to_dict(),
        about=fitted.about,
        keys=tuple(dict.fromkeys((*fitted.keys, "duration"))),
        name=fitted.name,
    ).take(has_fit)
    K_R = np.full(len(CV), np.nan)
    with at("K_R"), rows_of(rows):
        K_R[has_fit] = quantity(Scope(context, rows), stated)
        require(K_R[has_fit] > 0, "K_R must be above zero", K_R[has_fit])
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
