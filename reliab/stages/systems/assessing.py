"""One group's pf, with a status that allows for components in doubt."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from reliab.errors import at, listed
from reliab.learning.learner import Learner
from reliab.learning.verdict import Verdict
from reliab.methods.result import OK
from reliab.probability.arrays import Array, floats
from reliab.probability.problem import Problem
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.analyses.trials import Trials
from reliab.stages.columns import one_note
from reliab.stages.systems.bound import BoundSystem, Diagram
from reliab.stages.systems.learning import joint_question
from reliab.systems.assess import Assessment, dependent, independent

#: Components without an answer do no harm if, at their worst, they move pf by less than this.
HARMLESS = 0.01


def assess(
    system: BoundSystem, diagram: Diagram, analyses: list[BoundAnalysis], learner: Learner
) -> Assessment:
    components, rows = system.components, diagram.rows
    status = components.status[rows]
    in_structure = np.isin(np.arange(len(rows)), list(diagram.gate.components))
    has_no_pf = np.isnan(components.log_p[rows])

    def names(which: Array) -> str:
        return listed(np.array(diagram.ids)[which], 5)

    if system.entry.shared and (absent := status == "missing_input").any():
        note = f"no inputs for {names(absent)}"
        return Assessment(math.nan, math.nan, 0, 1, floats(math.nan), 0, "missing_component", note)
    verdicts = _learn_jointly(system, diagram, analyses, learner)
    result = _solve(system, diagram, analyses, missing_pf=np.zeros(len(rows)))
    notes = [result.note]
    for verdict in (each for each in verdicts if each.status != OK):
        notes.append(verdict.note)
        status_now = verdict.status if result.status == OK else result.status
        upper = max(result.upper, verdict.pf_upper) if verdict.has_failed_runs else result.upper
        result = replace(result, status=status_now, upper=upper)
    if not in_structure.all():
        notes.append(f"not in the structure: {names(~in_structure)}")
    if (lacking := has_no_pf & in_structure).any():
        notes.append(f"no pf for {names(lacking)}")
        worst = _solve(system, diagram, analyses, missing_pf=components.upper[rows])
        result = replace(result, upper=worst.upper)
        if not worst.log_pf - result.log_pf < HARMLESS:
            result = replace(result, log_pf=math.nan, log_ps=math.nan, status="missing_component")
    matters = in_structure & ~(result.importance < HARMLESS)
    doubtful = matters & ~has_no_pf & ~np.isin(status, (OK, "only_failures"))
    if result.status == OK and doubtful.any():
        notes.append(f"{names(doubtful)}: {status[doubtful][0]}")
        result = replace(result, status="doubtful_component")
    if result.status == OK and -math.inf in (result.log_pf, result.log_ps):
        result = replace(result, status="no_failures" if result.log_pf < -1 else "only_failures")
    if result.pf_sampled != math.exp(result.log_pf):
        # The components were sampled with the same random numbers, so their errors add up.
        carried = float(np.nansum(result.importance * components.cov[rows]))
        result = replace(result, pf_cov=math.hypot(result.pf_cov, carried))
    return replace(result, note=one_note(*notes))


def _learn_jointly(
    system: BoundSystem, diagram: Diagram, analyses: list[BoundAnalysis], learner: Learner
) -> list[Verdict]:
    """None unless solvers need runs where the components fail together."""
    if not any(analysis.solver for analysis in analyses):
        return []
    with at("shared"):
        problems = _problems(system, diagram, analyses)
        question = joint_question(diagram.gate, problems, system.entry.shared)
    return learner.settle([question]) if question else []


def _solve(
    system: BoundSystem, diagram: Diagram, analyses: list[BoundAnalysis], missing_pf: Array
) -> Assessment:
    """``missing_pf`` is taken for the components that have none."""
    components, rows = system.components, diagram.rows
    has_no_pf = np.isnan(components.log_p[rows])
    with np.errstate(divide="ignore"):
        log_p = np.where(has_no_pf, np.log(missing_pf), components.log_p[rows])
        log_q = np.where(has_no_pf, np.log1p(-missing_pf), components.log_q[rows])
    if not system.entry.shared:
        return independent(diagram.gate, log_p, log_q)
    with at("shared"):
        problems = [problem for _, problem in _problems(system, diagram, analyses)]
        seed = system.scope.context.seed
        return dependent(diagram.gate, log_p, log_q, problems, system.entry.shared, seed)


def _problems(
    system: BoundSystem, diagram: Diagram, analyses: list[BoundAnalysis]
) -> list[tuple[BoundAnalysis, Problem]]:
    """Of the analyses that have components in the diagram."""
    found = []
    for source, analysis in enumerate(analyses):
        if (cases := system.components.cases_of(source, diagram.rows)).size:
            found.append((analysis, analysis.problem(Trials(cases))))
    return found
