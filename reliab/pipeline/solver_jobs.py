"""The plan's part for solvers: that each can start, and which jobs its runs need."""

from __future__ import annotations

import math

from reliab.errors import Attempts
from reliab.pipeline.plan import PlannedSweep, StudyPlan
from reliab.pipeline.solvers import finding
from reliab.pipeline.solvers.demands import JOBS_IF_UNKNOWN, MOST_JOBS, Demand
from reliab.study.keys import found_in
from reliab.study.mistakes import Mistake
from reliab.study.solvers import Solver
lazy from reliab.stages.sweeps import Sweep


def plan_solvers(study: StudyPlan) -> list[Mistake]:
    """Say what the jobs need, as far as that is known without their rows. Return the mistakes."""
    loaded = study.project.loaded
    attempts = Attempts()
    for job in study.jobs.values():
        node = loaded.nodes[job.name]
        if job.is_current or not node.solvers:
            continue
        for _, solver in found_in(node.entry, Solver) if not job.awaited else ():
            with attempts.at(job.section, job.name, "solver"):
                finding.check_program(solver, study.file.parent)
        if job.section == "derived":
            job.sweep = _for_unknown_rows(node.solvers[0], JOBS_IF_UNKNOWN)
        else:
            job.demand = Demand.of_learning(node.solvers)
    return [mistake for error in attempts.errors for mistake in loaded.document.located(error)]


def plan_sweep(solver: Solver, sweep: Sweep) -> PlannedSweep:
    """A job for each row whose run is not kept."""
    jobs = min(max(sweep.rows.likely_rows, 1), MOST_JOBS)
    if not sweep.rows.known:
        return _for_unknown_rows(solver, jobs)
    due = [i for i in range(jobs) if not all(map(sweep.program.is_kept, sweep.share(i, jobs)))]
    in_turn = math.ceil(len(sweep.rows) / jobs)
    return PlannedSweep(jobs=jobs, due=due, demand=Demand.of([solver], 1, in_turn))


def _for_unknown_rows(solver: Solver, jobs: int) -> PlannedSweep:
    """A job may turn out to have several rows, so it asks for the time of a few."""
    return PlannedSweep(jobs=jobs, due=list(range(jobs)), demand=Demand.of([solver], 1, 4))
