"""A whole run: lock the results, plan, launch Snakemake, and see what is left undone."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from reliab.errors import listed
from reliab.files import code, sources
from reliab.files.locks import locked
from reliab.pipeline.forwarding import asks_for_dry_run
from reliab.pipeline.jobs import NEEDLESS
from reliab.pipeline.launch import Ending, Settings, launch
from reliab.pipeline.plan import Plan, StudyPlan
from reliab.pipeline.planning import make_plan, outdated_now
from reliab.pipeline.request import Request
from reliab.pipeline.standby import Standby, standing_by
from reliab.pipeline.tidying import note_origins
from reliab.pipeline.workspace import run_name
from reliab.study.mistakes import Mistake

#: Snakemake's status if it, or the Snakefile, has refused an argument with a one-line message.
REFUSED = 2


@dataclass
class Conclusion:
    plan: Plan
    mistakes: list[Mistake] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # failures that are not the study's
    #: By study, the entries and the report that do not follow from its present files.
    outdated: dict[str, list[str]] = field(default_factory=dict)
    renewed: set[str] = field(default_factory=set)  # the studies in which something was computed
    #: False if Snakemake was only asked about the workflow, as with --dag.
    ran: bool = True

    @property
    def left_undone(self) -> str:
        names = [f"{study}/{name}" for study, each in self.outdated.items() for name in each]
        if not names:
            return ""
        if not self.ran:
            return f"Missing or out of date: {listed(sorted(names))}."
        return (
            f"Not computed: {listed(sorted(names))}. "
            "Any earlier results of these are kept, but are out of date."
        )

    def hear(self, ending: Ending) -> None:
        failures = []
        for study, job in ending.plan.all_jobs:
            failures += ending.workspace.failures(study, job)
            outcome = ending.workspace.outcome(study, job)
            if outcome and outcome.message != NEEDLESS:
                self.renewed.add(study.name)
        found = [mistake for failure in failures for mistake in failure.mistakes]
        self.mistakes = list(dict.fromkeys([*self.mistakes, *found]))
        self.faults += [f"{f.message} (log: {f.log})" for f in failures if not f.mistakes]
        self.faults += [
            f"{study.name}: {job.section}/{job.name} was running when Snakemake's process ended."
            for study, job in ending.plan.all_jobs
            if ending.workspace.note_file(study, job).exists()
        ]
        if failures or not ending.code:
            return
        if ending.code == REFUSED:
            self.mistakes.append(Mistake("", 0, (), ending.last_words()[-1]))
        else:
            words = [f"  {line}" for line in ending.last_words()]
            self.faults += ["Snakemake stopped.", *words, f"Its log is {ending.log}"]


def dry_run(request: Request, settings: Settings, standby: Standby) -> Conclusion:
    """Snakemake is asked too if it has arguments, since those may force jobs."""
    with tempfile.TemporaryDirectory() as scratch:
        plan = make_plan(request, Path(scratch, "parsed"))
        conclusion = Conclusion(plan, list(plan.mistakes), ran=False)
        if settings.arguments:
            is_dry = asks_for_dry_run(settings.arguments)
            settings = replace(settings, arguments=[*settings.arguments, *["-n"] * (not is_dry)])
            ending = launch(standby, plan, Path(scratch), settings)
            conclusion.plan = ending.plan
            conclusion.hear(ending)
    conclusion.outdated = {study.name: _not_current(study) for study in plan.studies}
    return conclusion


@contextmanager
def finished(request: Request, settings: Settings, standby: Standby) -> Iterator[Conclusion]:
    """Run the studies. Their results stay locked while the caller reads them."""
    with locked(request.results, request.names):
        try:
            conclusion = _run(make_plan(request), settings, standby)
        finally:
            standby.process.kill()  # it must not write on once the locks are gone
        yield conclusion


def _run(plan: Plan, settings: Settings, standby: Standby) -> Conclusion:
    conclusion = Conclusion(plan, list(plan.mistakes))
    conclusion.outdated = {study.name: _not_current(study) for study in plan.studies}
    if not (plan.has_work or settings.arguments):
        if not plan.mistakes:
            note_origins(plan)
        return conclusion
    stamps = [_stamps(study) for study in plan.studies]
    names = [study.name for study in plan.studies]
    folder = plan.results / ".reliab" / "runs" / run_name(plan.results, names)
    code.remember(plan.results)  # which spares every job the parsing
    ending = launch(standby, plan, folder, settings)
    conclusion.ran = ending.plan.begun
    conclusion.hear(ending)
    while rest := _held_up_by_groups(ending):
        with standing_by() as next_standby:
            ending = launch(next_standby, rest, folder, settings)
        conclusion.hear(ending)
    went_to_plan = not (
        ending.code or settings.arguments or conclusion.mistakes or conclusion.faults
    )
    for study, before in zip(plan.studies, stamps, strict=True):
        is_current = went_to_plan and _stamps(study) == before and _has_ended(study, ending)
        conclusion.outdated[study.name] = [] if is_current else outdated_now(study)
    return conclusion


def _not_current(study: StudyPlan) -> list[str]:
    return [job.name for job in study.all_jobs if not job.is_current]


def _has_ended(study: StudyPlan, ending: Ending) -> bool:
    return all(ending.workspace.outcome(study, job) for job in study.all_jobs if job.due)


def _stamps(study: StudyPlan) -> list[object]:
    """They differ if the study or its data are written to."""
    paths = [path for node in study.project.loaded.nodes.values() for path in node.files]
    return [sources.stamps(study.file.parent, path) for path in (study.file.name, *paths)]


def _held_up_by_groups(ending: Ending) -> Plan | None:
    """The plan for the jobs that waited for a failed group, but not for its failed entry."""
    plan, workspace = ending.plan, ending.workspace
    failed = [(study, job) for study, job in plan.all_jobs if workspace.failures(study, job)]
    newly_failed = [(study, job) for study, job in failed if job.state != "blocked"]
    if not (plan.on_cluster and newly_failed):
        return None
    for study, job in plan.all_jobs:
        if workspace.outcome(study, job) and not workspace.failures(study, job):
            job.state = "current"
    for study, job in newly_failed:
        for each in (job, *study.resting_on([job.name])):
            each.block(f"{job.name} has failed")
            each.group = None
    return plan if plan.has_work else None
