"""What an analysis says of a standing structure: further columns, and any contradictions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reliab.methods.auto import VariablesAlone
from reliab.methods.method import Method
from reliab.methods.result import OK, Result, texts
from reliab.probability.arrays import Array, floats
from reliab.probability.history import History
from reliab.probability.problem import Problem
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.columns import add_note
lazy from reliab.methods.assessment.results import Assessment


def with_gains(result: Result, method: Method, problem: Problem, analysis: BoundAnalysis) -> Result:
    """With beta as it would be without the readings and without `given`, and the risk of that."""
    entry, seed, extra = analysis.entry, analysis.context.seed, dict(result.extra)
    if entry.solver:  # whose runs say nothing of those
        return result
    if entry.measured and problem.history:
        unmeasured = History(problem.history.lifetime) if entry.lifetime else None
        extra["beta_unmeasured"] = _beta(method.solve(replace(problem, history=unmeasured), seed))
        extra["readings"] = floats(sum(each.count for each in problem.history.readings))
    if problem.given:
        untested = replace(problem, given=None)
        extra["beta_untested"] = _beta(method.solve(untested, seed))
        if not problem.history:
            observed = method.solve(untested.with_limit_state(problem.given), seed)
            extra |= _chances_of_test(extra["p_given"], observed)
    return replace(result, extra=extra)


def _chances_of_test(p_given: Array, observed: Result) -> dict[str, Array]:
    """Each has its own estimate, of which the smaller is the more exact and so gives the other."""
    pf_test = np.where(observed.status == OK, np.exp(observed.log_ps), np.nan)
    pf_test = np.where(p_given < 0.5, 1 - p_given, pf_test)
    is_from_risk = (p_given >= 0.5) & np.isfinite(pf_test)
    return {"p_given": np.where(is_from_risk, 1 - pf_test, p_given), "pf_test": pf_test}


def _beta(result: Result) -> Array:
    return np.where(result.status == OK, result.beta, np.nan)


def assessments_of(
    results: Sequence[Result], problem: Problem, analysis: BoundAnalysis, solved: Array
) -> list[Assessment]:
    """For the ``solved`` cases, which ``problem`` holds. The results get any contradictions."""
    entry = analysis.entry
    if entry.has_history:
        found = list(results[0].details["assessment"][solved])
    elif problem.given and not entry.solver:
        observed = replace(problem, limit_state=problem.given, history=History())
        found = list(VariablesAlone().solve(observed, analysis.context.seed).details["assessment"])
    else:
        return []
    words = texts(len(solved))
    words[solved] = ["; ".join(getattr(each, "contradictions", ())) for each in found]
    for result in results:
        add_note(result.note, words != "", words.__getitem__)
    if (words != "").any():
        analysis.context.warn(
            "what has been seen contradicts the model; the column 'note' says where. Check the "
            "values and their units, and whether the variables are stated too narrowly"
        )
    return found
