"""Learning an analysis's cases from its solver, and what that makes of each method's result."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from reliab.learning.learner import Learner
from reliab.learning.question import Question
from reliab.learning.verdict import UNCONFIRMED, Verdict
from reliab.methods.result import OK, Result, texts
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.tape import name_expression
from reliab.probability.problem import Problem
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.analyses.runs import rounds_table, runs_table
from reliab.stages.columns import one_note
from reliab.stages.context import Tables
from reliab.tables.dimensions import inferred_column
from reliab.tables.table import Column, Table

#: A method's probability may differ from the learning's by this factor, beside chance.
UNSEEN = 1.3


def settled(learner: Learner, of_cases: Sequence[Sequence[Question]]) -> list[Verdict]:
    """For each case: its first question's verdict, with the status of any other that is not ok."""
    verdicts = iter(learner.settle([question for each in of_cases for question in each]))
    found = []
    for questions in of_cases:
        own = [next(verdicts) for _ in questions]
        worst = next((each for each in own if each.status != OK and not each.is_faint), own[0])
        found.append(replace(own[0], status=worst.status, note=worst.note))
    return found


def runs_of(analyses: Iterable[BoundAnalysis]) -> Tables:
    """The side table of the runs that the entry has made, if these analyses have solvers."""
    campaigns, learnt, units = {}, set[str](), dict[str, Column]()
    for analysis in analyses:
        if solver := analysis.solver:
            campaigns[solver.ledger.identity] = solver.ledger, solver.campaign
            learnt.update(solver.outputs)
            for name in solver.inputs:
                meaning = analysis.scope.quiet.resolve(name_expression(name), random=True)
                units[name] = inferred_column(meaning.unit, "")
    return (
        {"runs": runs_table(list(campaigns.values()), sorted(learnt), units)} if campaigns else {}
    )


@dataclass(frozen=True, eq=False)
class Learnt:
    """``verdicts`` are those of the cases that were solved."""

    analysis: BoundAnalysis
    verdicts: list[Verdict]
    rounds: Table

    @classmethod
    def of(cls, analysis: BoundAnalysis, problem: Problem, rows: Array) -> Learnt:
        assert analysis.solver
        learner = Learner(analysis.context.seed)
        questions = analysis.solver.questions(problem)
        verdicts = settled(learner, questions)
        case_of = np.full(sum(map(len, questions)), -1)
        first_of_each = np.cumsum([0, *map(len, questions)])[:-1]
        case_of[first_of_each] = rows
        rounds = rounds_table(learner.rounds, analysis.cases, case_of)
        return cls(analysis, verdicts, rounds)

    @property
    def tables(self) -> Tables:
        return runs_of([self.analysis]) | {"rounds": self.rounds}

    def applied(self, result: Result) -> Result:
        """A result on the surrogate, with what the runs say of it."""
        assert self.analysis.solver
        verdicts = self.verdicts
        if not self.analysis.entry.lifetime:  # whose pf is that of none of the questions
            verdicts = [_checked(verdict, result, case) for case, verdict in enumerate(verdicts)]
        has_estimate = np.array([not math.isnan(each.pf) for each in verdicts], dtype=bool)
        result = result.take(has_estimate).spread(has_estimate, "", "")
        if self.analysis.solver.keys.on_failure == "continue":
            result = _with_bounds(result, verdicts)
        status, note = result.status.copy(), result.note.copy()
        for case, verdict in enumerate(verdicts):
            if verdict.status != OK:
                status[case], note[case] = verdict.status, one_note(verdict.note, note[case])
        runs = np.full(len(verdicts), len(self.analysis.solver.campaign.runs))
        extra = dict(result.extra)
        if "route" in extra:
            extra["route"] = texts(len(runs), [f"surrogate > {each}" for each in extra["route"]])
        return replace(result, status=status, note=note, evaluations=runs, extra=extra)


def _p_given(result: Result) -> Array:
    return result.extra.get("p_given", np.ones(len(result.beta)))


def _checked(verdict: Verdict, result: Result, case: int) -> Verdict:
    """The method searches the surrogate in its own way, and may find other regions."""
    if verdict.status != OK or not result.pf_cov[case] > 0:
        return verdict
    found = result.pf[case] * _p_given(result)[case]
    allowed = UNSEEN * math.exp(3 * math.hypot(verdict.cov, result.pf_cov[case]))
    if verdict.pf / allowed <= found <= verdict.pf_upper * allowed:
        return verdict
    note = f"the runs have confirmed the surrogate only where it gives {verdict.pf:.2g}"
    return replace(verdict, status=UNCONFIRMED, note=note)


def _with_bounds(result: Result, verdicts: Sequence[Verdict]) -> Result:
    """Where runs have failed, pf is the learning's own, with them as failures."""
    has_failed = np.array([each.has_failed_runs for each in verdicts], dtype=bool)
    lower = np.minimum(floats([each.pf for each in verdicts]) / _p_given(result), 1)
    upper = np.minimum(floats([each.pf_upper for each in verdicts]) / _p_given(result), 1)
    is_replaced = has_failed & (upper > 0)
    with np.errstate(divide="ignore"):
        log_pf = np.where(is_replaced, np.log(upper), result.log_pf)
    beta = np.where(is_replaced, -ndtri(upper), result.beta)
    return replace(
        result,
        beta=np.where(np.isfinite(beta), beta, np.nan),
        log_pf=log_pf,
        pf_cov=np.where(is_replaced, [each.cov for each in verdicts], result.pf_cov),
        extra={
            **result.extra,
            "pf_lower": np.where(is_replaced, lower, result.pf),
            "pf_upper": np.where(
                np.isnan(log_pf), result.extra.get("pf_upper", np.nan), np.exp(log_pf)
            ),
        },
    )
