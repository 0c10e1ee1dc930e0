"""``model: resistance_model``: a model's bias, scatter and partial factor, from tests."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at, counted
from reliab.probability.arrays import Array, floats, require
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.quantities import chosen_rows, quantity, rows_of
from reliab.stages.binding.repeats import warn_of_repeated_values
from reliab.stages.binding.rows import group_scope, picked_values
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.unread import unread_columns
from reliab.stages.binding.wanted_units import compare_units
from reliab.stages.columns import Statuses, labels, one_note, result_table
from reliab.stages.context import Context, Tables
from reliab.stages.doubts import warn_of_mixed_rows
from reliab.stages.facts import PICKED, POOLED, PREDICTIVE
from reliab.stages.fits.table import pooled_labels
from reliab.stages.fits.value_warnings import counts_rows, marks_bounds
from reliab.study.entry import Entry
from reliab.study.keys import ColumnOrFormula, Formula, Reference, Several, Text
from reliab.subjects.resistance import formulas
from reliab.subjects.resistance.formulas import CHARACTERISTIC, DESIGN
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Column

MEANINGS = {
    "n": "Tests",
    "b": "The bias: the least-squares slope of tested on predicted, through the origin",
    "V_delta": "The cov of the tests about that line",
    "Q": "The std of the resistance's logarithm, from the tests and the basic variables",
    "r_k": "The characteristic resistance over the model at the mean values",
    "r_d": "The design resistance over the model at the mean values",
    "gamma_M": "r_k / r_d",
    "k_n": "Factor on the tests' scatter in r_k, at the probability 0.05",
    "k_d_n": "Factor on the tests' scatter in r_d, at the probability 0.001",
    "k_inf": "Factor on the basic variables' scatter in r_k, at the probability 0.05",
    "k_d_inf": "Factor on the basic variables' scatter in r_d: 3.04, at the probability 0.00118",
    "Q_rt": "The part of Q from the basic variables",
    "distribution": "The family of the model factor, tested / predicted",
    "selected": "Whether an analysis takes this row; always",
    "mean": "Mean of the lognormal with mu_log and sigma_log",
    "mu_log": "Mean of ln(tested / predicted)",
    "sigma_log": "Standard deviation of ln(tested / predicted); the part of Q from the tests",
    "n_posterior": "The tests that mu_log rests on",
    "dof": "Degrees of freedom of sigma_log",
    "n_censored": "Tests that are only lower bounds; none",
    "test": "The test's number, from 1",
    "tested": "The resistance in the test",
    "predicted": "The model's resistance of the specimen",
    "ratio": "tested / predicted",
}
ABOUT = {name: Column("", words) for name, words in MEANINGS.items()}
#: Tables D1 and D2 start at these numbers of tests.
FEWEST_TESTS, FEWEST_IN_D2 = 3, 4
#: A smaller std of the log ratios is rounding.
LEAST_SCATTER = 1e-9
TREND_SIGNIFICANCE = 0.01
#: A bias beyond this factor, either way, is more likely a slip of units.
MOST_BIAS = 3.0


class ResistanceModel(Entry):
    """EN 1990 Annex D8, with one row for each group. An analysis takes the model factor as
    `{fit: NAME}`. The side table `tests` has each test's ratio.
    """

    model: Literal["resistance_model"]
    source: Reference = Field(alias="from", description="The tests, one in each row.")
    where: Formula | None = Field(None, description="Take only the rows in which this holds.")
    by: Several[Text] = Field([], description="One result for each group of these columns.")
    tested: ColumnOrFormula = Field(description="The resistance that each test reached.")
    predicted: ColumnOrFormula = Field(
        description="The model's resistance, from each specimen's measured properties."
    )
    covs: Several[Formula] = Field(
        description="Of the basic variables whose product the model is. They may follow the group."
    )

    serves_as_fit = True


def run(entry: ResistanceModel, context: Context) -> Tables:
    rows = chosen_rows(entry.source, entry.where, context)
    with at("by"):
        groups = grouped(rows, entry.by)
    warn_of_mixed_rows(rows, groups, context)
    for name in unread_columns(rows, entry, context):
        if counts_rows(rows, name) or marks_bounds(name):
            context.warn(f"each row counts as one test that failed, whatever its '{name}'")
    tested, predicted, about = _resistances(entry, Scope(context, rows), groups)
    Q_rt = _spread_of_variables(entry, group_scope(rows, groups, entry, context))

    results = _results(tested, predicted, groups, Q_rt)
    table = result_table(labels(rows, groups.names, groups.first), results, about=ABOUT)
    facts = {
        "by": list(table.keys),
        "distributions": ["lognormal"],
        "method": "mle",
        PREDICTIVE: True,
        PICKED: picked_values(rows, entry.where, context),
        POOLED: pooled_labels(rows, groups),
    }
    every_row = np.arange(len(rows))
    tests = result_table(
        labels(rows, groups.names, every_row),
        {"test": every_row + 1, "tested": tested, "predicted": predicted}
        | {"ratio": tested / predicted},
        keys=["test"],
        about=ABOUT | {name: about.meaning_as(MEANINGS[name]) for name in ("tested", "predicted")},
    )
    return {"": replace(table, facts=facts), "tests": tests}


def _resistances(
    entry: ResistanceModel, scope: Scope, groups: Groups
) -> tuple[Array, Array, Column]:
    """The tested and the predicted ones, in the unit of the first; and what is known of that."""
    with at("tested"):
        tested = scope.column_or_formula(entry.tested)
        of_tests = _above_zero(scope, tested)
    with at("predicted"):
        predicted = scope.column_or_formula(entry.predicted)
        of_model = _above_zero(scope, predicted) * _conversion(scope, predicted, tested)
    warn_of_repeated_values(scope.rows, groups, scope.columns_in(tested), scope.context)
    return of_tests, of_model, scope.about(tested)


def _above_zero(scope: Scope, resistance: Expression) -> Array:
    values = quantity(scope, resistance, "")
    with rows_of(scope.rows):
        require(values > 0, "a resistance must be above zero", values)
    return values


def _conversion(scope: Scope, predicted: Expression, tested: Expression) -> float:
    """Only stated units convert. Arithmetic may hold a conversion of its own."""
    of_model, of_tests = scope.resolve(predicted), scope.resolve(tested)
    if of_model.unit is None or of_tests.unit is None:
        return 1.0
    are_stated = of_model.stated and of_tests.stated
    if are_stated and (ratio := of_model.unit.ratio(of_tests.unit)) is not None:
        return ratio
    if are_stated or of_model.unit.surely_differs(of_tests.unit):
        raise InputError(
            f"'{predicted}' is in {of_model.unit.text}, but '{tested}' in {of_tests.unit.text}. "
            "Give both as columns that state their units; a 'table' entry can compute one"
        )
    compare_units(of_tests, of_model, "prediction", scope.context)
    return 1.0


def _spread_of_variables(entry: ResistanceModel, groups: Scope) -> Array:
    covs = np.empty((len(entry.covs), len(groups.rows)))
    for i, cov in enumerate(entry.covs):
        with at("covs", i):
            covs[i] = quantity(groups, cov)
            if (wrong := (covs[i] < 0) | (covs[i] >= 1)).any():
                problem = "give a share between 0 and 1, such as 0.07"
                raise groups.mistake(wrong, problem, of_rows=bool(groups.columns_in(cov)))
    return formulas.log_spread_of_product(covs)


def _results(tested: Array, predicted: Array, groups: Groups, Q_rt: Array) -> dict[str, Any]:
    sizes = np.bincount(groups.of_row, minlength=len(groups))
    statuses = Statuses(len(groups))
    b, mu_log, Q_delta = np.full((3, len(groups)), np.nan)
    for group, rows in enumerate(groups.members()):
        if len(rows) < FEWEST_TESTS:
            statuses.status[group] = "too_few_values"
            statuses.note[group] = f"{counted(len(rows), 'test')}: give at least {FEWEST_TESTS}"
            continue
        found = formulas.compare(tested[rows], predicted[rows])
        if found.Q_delta < LEAST_SCATTER:
            statuses.status[group] = "no_spread"
            statuses.note[group] = "every test has the same ratio to its prediction"
            continue
        b[group], mu_log[group], Q_delta[group] = found
        statuses.note[group] = _doubts(tested[rows], predicted[rows], found.b)

    n = np.where(statuses.ok, sizes, np.nan)
    r_k = formulas.fractile_ratio(CHARACTERISTIC, n, b, Q_rt, Q_delta)
    r_d = formulas.fractile_ratio(DESIGN, n, b, Q_rt, Q_delta)
    return {
        "n": sizes,
        "b": b,
        "V_delta": np.sqrt(np.expm1(Q_delta**2)),
        "Q": np.hypot(Q_rt, Q_delta),
        "r_k": r_k,
        "r_d": r_d,
        "gamma_M": r_k / r_d,
        "k_n": CHARACTERISTIC.k_n(n),
        "k_d_n": DESIGN.k_n(n),
        "k_inf": np.full(len(n), CHARACTERISTIC.k_inf),
        "k_d_inf": np.full(len(n), DESIGN.k_inf),
        "Q_rt": Q_rt,
        **_as_predictive_fit(n, mu_log, Q_delta),
        **statuses.columns,
    }


def _as_predictive_fit(n: Array, mu_log: Array, sigma_log: Array) -> dict[str, Array]:
    """The columns from which an analysis takes the model factor."""
    return {
        "distribution": np.full(len(n), "lognormal", object),
        "selected": np.ones(len(n), bool),
        "mean": floats(np.exp(mu_log + sigma_log**2 / 2)),
        "mu_log": mu_log,
        "sigma_log": sigma_log,
        "n_posterior": n,
        "dof": n - 1,
        "n_censored": np.zeros(len(n), int),
    }


def _doubts(tested: Array, predicted: Array, b: float) -> str:
    doubts = []
    if len(tested) < FEWEST_IN_D2:
        doubts.append(f"table D2 has no factor for fewer than {FEWEST_IN_D2} tests")
    slope, p = formulas.trend(tested, predicted)
    if p < TREND_SIGNIFICANCE:
        way = "rises" if slope > 0 else "falls"
        doubts.append(
            f"tested / predicted {way} with the prediction (p = {p:.1g}), so one b does not suit "
            "all sizes. Improve the model, or split the tests with 'by'"
        )
    if not 1 / MOST_BIAS < b < MOST_BIAS:
        doubts.append(f"the tests are {b:.3g} times the predictions. Are both in one unit?")
    return one_note(*doubts)
