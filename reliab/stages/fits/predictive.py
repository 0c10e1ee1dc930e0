"""A predictive fit: each group's prior, and what its tests make of that."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from reliab.errors import InputError, at, counted
from reliab.fitting.fit import Fit, fit_sample
from reliab.fitting.predictive import (
    CONCRETE_PRIORS,
    VAGUE,
    Knowledge,
    Prior,
    chance_of_such_tests,
    tables_of_extremes,
    updated,
)
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.families import FAMILIES
from reliab.probability.distributions.normal import Lognormal, Normal
from reliab.probability.distributions.predictive import AS_MINIMA
from reliab.stages.binding.quantities import quantity
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.fits.candidates import Candidate
from reliab.study.fits import FitEntry, StatedPrior
from reliab.tables.dimensions import Unit
from reliab.tables.table import Column

#: Tests that the prior gave a smaller chance than this contradict it.
CONTRADICTING = 0.01
#: A known cov beyond this is more likely a percentage.
MOST_COV = 1.0


def priors_of(entry: FitEntry, groups: Scope, about: Column) -> list[Prior]:
    """For each group. ``about`` is what is known of the fitted values."""
    count = len(groups.rows)
    if entry.known_cov:
        with at("known_cov"):
            covs = quantity(groups, entry.known_cov)
            if (wrong := ~((covs > 0) & (covs < MOST_COV))).any():
                problem = "give a share between 0 and 1, such as 0.1"
                raise groups.mistake(wrong, problem, of_rows=bool(entry.known_cov.names))
        return [Prior(known_cov=cov) for cov in covs.tolist()]
    with at("prior"):
        if isinstance(entry.prior, StatedPrior):
            in_data_unit = entry.distributions == ["normal"]
            unit = about.unit if in_data_unit else RATIO
            return [Prior(each) for each in _stated(entry.prior, groups, unit)]
        if entry.prior and (own := Unit.of(about)) and own.differs(Unit("MPa")):
            raise InputError(
                f"this is for strengths in MPa, but the values are in {own.text}. Give the input "
                "'convert: {COLUMN: MPa}'"
            )
    return [Prior(CONCRETE_PRIORS[entry.prior] if entry.prior else VAGUE)] * count


def _stated(prior: StatedPrior, groups: Scope, unit: str) -> list[Knowledge]:
    values = {}
    for key in Knowledge._fields:
        with at(key):
            expression = getattr(prior, key)
            values[key] = quantity(groups, expression, unit if key in ("mu", "sigma") else RATIO)
            wrong = values[key] <= 0 if key == "sigma" else values[key] < 0
            if key != "mu" and wrong.any():
                problem = "give a number above zero" if key == "sigma" else "it cannot be negative"
                raise groups.mistake(wrong, problem, of_rows=bool(expression.names))
    return [Knowledge(*row) for row in np.column_stack(list(values.values())).tolist()]


def predicted(candidate: Candidate, prior: Prior) -> Candidate:
    """The candidate with its predictive distribution. A summary's comes with its plain fit."""
    family = FAMILIES[candidate.name]
    if family in AS_MINIMA:
        assert candidate.seen
        fit = fit_sample(candidate.name, candidate.seen.sample, "mle")
        if fit.distribution and candidate.seen.sample.failures < 2:
            fit = Fit(None, status="too_few_values", note="a prediction needs two failures")
        if not fit.distribution:
            return replace(candidate, fit=fit)
        return replace(candidate, fit=fit, tables=tables_of_extremes(family, candidate.seen.sample))
    tests = _tests(candidate)
    before = _before_tests(prior, tests, candidate.name)
    if math.isinf(before.dof):
        known = tests._replace(sigma=before.sigma, dof=before.dof)
    else:
        known = updated(before, tests)
    if not known.sigma > 0:
        return replace(candidate, fit=_without_spread(tests))
    seen = candidate.seen
    plain = fit_sample(candidate.name, seen.sample, "mle") if seen else candidate.fit
    member = (Normal if family is Normal else Lognormal)(floats(known.mu), floats(known.sigma))
    fit = Fit(member, plain.loglik, plain.aic, note=_contradiction(before, tests))
    return replace(candidate, fit=fit, knowledge=known)


def _tests(candidate: Candidate) -> Knowledge:
    """Of the values, or for a lognormal of their logarithms."""
    n = candidate.n
    if candidate.seen is None:
        assert candidate.fit.distribution
        mu, sigma = candidate.fit.distribution.parameters().values()
        return Knowledge(float(mu), n, float(sigma), n - 1)
    values: Array = candidate.seen.series
    values = np.log(values) if candidate.name == "lognormal" else values
    if not n:
        return Knowledge(math.nan, 1, math.nan, 0)
    spread = float(values.std(ddof=1)) if np.ptp(values) else 0.0
    return Knowledge(float(values.mean()), n, spread, n - 1)


def _before_tests(prior: Prior, tests: Knowledge, family: str) -> Knowledge:
    if prior.known_cov is None:
        return prior.knowledge
    if family == "lognormal":
        return VAGUE._replace(sigma=math.sqrt(math.log1p(prior.known_cov**2)), dof=math.inf)
    return VAGUE._replace(sigma=prior.known_cov * abs(tests.mu), dof=math.inf)


def _without_spread(tests: Knowledge) -> Fit:
    if math.isnan(tests.mu):
        return Fit(None, status="too_few_values", note="there is no value")
    if tests.dof:
        return Fit(None, status="no_spread", note="nothing gives the values a spread")
    note = f"{counted(int(tests.n), 'value')} gives no spread; state 'known_cov' or a 'prior'"
    return Fit(None, status="too_few_values", note=note)


def _contradiction(before: Knowledge, tests: Knowledge) -> str:
    of_mean, of_std = chance_of_such_tests(before, tests)
    stated = "the known cov" if math.isinf(before.dof) else "the prior"
    for what, chance in (("mean", of_mean), ("spread", of_std)):
        if chance < CONTRADICTING:
            return f"the tests' {what} contradicts {stated} (p = {chance:.1g})"
    return ""
