"""The assessment of a batch, case by case, with a status for each number."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from reliab.errors import counted
from reliab.methods.assessment.case import Case
from reliab.methods.assessment.design_points import searched_together
from reliab.methods.assessment.modes import (
    CONTRADICTING,
    chance_in_words,
    contradictions,
)
from reliab.methods.assessment.odds import Odds
from reliab.methods.assessment.plan import Plan, plan_of
from reliab.methods.assessment.sampling import LEAST_EFFECTIVE, Sampler
from reliab.methods.assessment.schedule import INSTANT, report_years
from reliab.methods.assessment.summaries import Summary, before_and_after
from reliab.methods.assessment.sums import FAINT, Sums
from reliab.methods.assessment.years import ANNUAL, CUMULATIVE
from reliab.methods.design_points import DesignPoints
from reliab.methods.result import OK, Result, texts
from reliab.methods.streams import stream
from reliab.methods.undefined import UNDEFINED_DRAWS, is_noticed, share_in_words
from reliab.probability.arrays import Array, floats
from reliab.probability.problem import Problem

NOT_MET = "condition_not_met"
_NOT_MET_NOTE = "no point that was tried fits what has been seen"
_UNCOVERED_NOTE = (
    "the readings confine the variables to a thin, bent region that the samples do not cover, so "
    "pf can be far off; widen 'std', or measure a variable that depends on no other"
)


@dataclass(frozen=True, eq=False)
class Assessment:
    """All that is found of one case. ``annual`` and ``cumulative`` run over the ``years``."""

    years: Array
    annual: Result
    cumulative: Result
    main: Result  # one of their elements
    variables: dict[str, tuple[Summary, Summary]] = field(default_factory=dict)
    variables_status: str = OK
    contradictions: tuple[str, ...] = ()

    @classmethod
    def without_answer(cls, years: Array, status: str, note: str = "") -> Assessment:
        yearly = Result.of(np.full(len(years), np.nan), status=status, note=note)
        names = "worst_year", "log_evidence", "p_given", "pf_test"
        main = replace(yearly.take(np.array([0])), extra=dict.fromkeys(names, floats([np.nan])))
        return cls(years, yearly, yearly, main, variables_status=status)


def assessed(
    problem: Problem, seed: int, target: float, budget: int, *, with_failure: bool = True
) -> Result:
    """Its ``details`` hold each case's ``Assessment``."""
    found = np.empty(problem.size, dtype=object)
    singles = [problem.take(number) for number in range(problem.size)]
    cases = list(map(Case, singles))
    searched = searched_together(problem, cases) if with_failure else {}
    for number, case in enumerate(cases):
        own = _of_case(case, searched.get(number), seed, target, budget, with_failure)
        if longer := _for_a_whole_year(singles[number]):
            whole = _of_case(Case(longer), None, seed, target, budget, with_failure)
            is_annual = case.lifetime and case.lifetime.is_annual
            main = replace(whole.main, extra=own.main.extra) if is_annual else own.main
            own = replace(own, annual=whole.annual, main=main)
        found[number] = own
    no_cases = Result.of(np.empty(0), extra={name: np.empty(0) for name in _extras(problem)})
    result = Result.join([no_cases, *(each.main for each in found)])
    return replace(result, details={"assessment": found})


def _for_a_whole_year(case: Problem) -> Problem | None:
    """If less than a year is left. Failures come in bursts, so a part cannot be scaled up."""
    life = case.history and case.history.lifetime
    if not case.history or not life or life.years > life.survived + 1 - INSTANT:
        return None
    history = replace(case.history, lifetime=replace(life, years=life.survived + 1))
    return replace(case, history=history)


def _of_case(
    case: Case,
    searched: DesignPoints | None,
    seed: int,
    target: float,
    budget: int,
    with_failure: bool,
) -> Assessment:
    generator = stream(seed, "assessment")
    plan = plan_of(case, generator, searched, with_failure=with_failure)
    found = _assess(case, plan, generator, target, budget, with_failure)
    if not plan or plan.case is case or not case.has_evidence:
        return found
    # One variable was integrated, and so has no sample.
    plan = plan_of(case, generator, None, with_failure=False)
    alone = _assess(case, plan, generator, target, budget, with_failure=False)
    return replace(found, variables=alone.variables, variables_status=alone.variables_status)


def _extras(problem: Problem) -> Iterator[str]:
    history = problem.history
    if history and history.lifetime and history.lifetime.is_annual:
        yield "worst_year"
    if history and history.readings:
        yield "log_evidence"
    if problem.given:
        yield from ("p_given", "pf_test")


def _assess(
    case: Case,
    plan: Plan | None,
    generator: np.random.Generator,
    target: float,
    budget: int,
    with_failure: bool,
) -> Assessment:
    years = report_years(case.survived, float(case.lifetime.years) if case.lifetime else 1)
    if plan is None:
        return Assessment.without_answer(years, NOT_MET, _NOT_MET_NOTE)
    case, sampler = plan.case, Sampler(plan, generator, target, with_failure=with_failure)
    sums = sampler.run(budget)
    if not sums.effective:
        return Assessment.without_answer(years, NOT_MET, _NOT_MET_NOTE)
    annual = _result(sums.years, ANNUAL, target)
    cumulative = _result(sums.years, CUMULATIVE, target)
    main, year = cumulative, len(years) - 1
    if case.lifetime and case.lifetime.is_annual:
        main, year = annual, int(np.argmax(np.nan_to_num(annual.log_pf, nan=-np.inf)))
    main = main.take(np.array([year]))
    if is_noticed(share := sampler.undefined_share(), main.pf_cov[0]):
        for each in (main, annual, cumulative):
            each.status[:], each.note[:] = UNDEFINED_DRAWS, share_in_words(share)
    if not (is_covered := sums.covers_probes(target)):
        for each in (main, annual, cumulative):
            each.status[:], each.note[:], each.pf_cov[:] = "imprecise", _UNCOVERED_NOTE, np.nan
    doubts = (*contradictions(case, plan.modes), *_surprises(sums))
    is_rough = (annual.status == "imprecise") & (annual.pf > FAINT)
    if is_rough.any() and main.status[0] == OK:
        worst = np.fmax.reduce(annual.pf_cov[is_rough])
        main.note[0] = (
            f"the annual pf of {counted(is_rough.sum(), 'year')} has a cov up to {worst:.1%}"
        )
    evidence = case.likelihood.log_peak + sampler.log_scale + math.log(sums.read / sums.count)
    extra = {
        "worst_year": np.where(np.isnan(main.log_pf), np.nan, years[year]),
        "log_evidence": floats([evidence if case.likelihood else 0]),
        "p_given": sums.test.complement,
        "pf_test": sums.test.p,
    }
    return Assessment(
        years,
        annual,
        cumulative,
        replace(main, evaluations=np.array([sampler.evaluations]), extra=extra),
        before_and_after(case, sums.kept) if case.has_evidence else {},
        OK if is_covered and sums.effective >= LEAST_EFFECTIVE / 5 else "imprecise",
        doubts,
    )


def _result(odds: Odds, basis: int, target: float) -> Result:
    log_pf, log_ps = np.log(odds.p[basis]), np.log(odds.complement[basis])
    never, always = np.isneginf(log_pf), ~(log_ps > -np.inf)
    status, note = texts(len(log_pf), OK), texts(len(log_pf))
    for year in np.flatnonzero(~odds.meets(target)[basis]):
        status[year] = "imprecise"
        cov = f"{cov:.1%}" if np.isfinite(cov := odds.cov[basis, year]) else "not known"
        cov = cov if odds.cov[basis, year] > target else "not yet steady"
        note[year] = f"the cov is {cov} after {odds.count:,} points; raise 'budget' or 'cov'"
    status[never], note[never] = "no_failures", f"no point fails in {odds.count:,} tried"
    status[always], note[always] = "only_failures", f"no point survives in {odds.count:,} tried"
    pf_cov = (odds.error * odds.complement)[basis]
    return Result.from_tails(
        np.where(never, np.nan, log_pf),
        log_ps,
        pf_cov=np.where(np.isfinite(pf_cov), pf_cov, np.nan),
        status=status,
        note=note,
    )


def _surprises(sums: Sums) -> Iterator[str]:
    if (chance := sums.standing / sums.read) < CONTRADICTING:
        yield f"the years survived contradict the variables ({chance_in_words(chance)})"
    if (chance := float(sums.test.complement[0])) < CONTRADICTING:
        yield f"'given' contradicts the variables, or is very narrow ({chance_in_words(chance)})"
