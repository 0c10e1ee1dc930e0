"""A plan as the rules see it: the files that each job reads, and the job's work.

Snakemake's own triggers miss changes (new content under an old date, edited imports, an edited
result), and fire on others that change nothing. So the plan decides. The jobs that it finds due
are forced, and the date of a file that it finds settled is hidden with ``ancient()``. A job that
Snakemake starts for a reason of its own looks at the content, and leaves its tables as they are.
"""

from __future__ import annotations

import time
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from reliab.errors import InputError, suggest
from reliab.pipeline import groups
from reliab.pipeline.host import Host
from reliab.pipeline.made_files import MadeFiles
from reliab.pipeline.plan import Plan, PlannedJob, StudyPlan
from reliab.pipeline.solvers.demands import RESOURCES, licence_of
from reliab.pipeline.spelling import Spelling, is_plain
from reliab.pipeline.tidying import remove_former_entries
from reliab.pipeline.turns import Turn
from reliab.pipeline.workspace import Workspace


class Schedule:
    def __init__(self, plan: Plan, spelling: Spelling, host: Host, *, launched: bool) -> None:
        self.plan = plan
        self.spelling = spelling
        self.host = host
        self.launched = launched
        self.workspace = Workspace(spelling.workspace)
        self._studies = {spelling.wildcard(study.name): study for study in plan.studies}
        self._made = MadeFiles(host, spelling)
        self._wanted: set[str] = set()  # the outputs whose jobs Snakemake has looked at

    @cached_property
    def _unsettled(self) -> dict[str, set[str]]:
        """By study, the entries whose tables may change in this run, once jobs are forced."""
        return {
            study.name: study.with_readers(
                [name for name, job in study.jobs.items() if job.awaited or not job.is_current]
            )
            for study in self.plan.studies
        }

    def output(self, study: StudyPlan, job: PlannedJob) -> str:
        if job is study.report:
            return self.spelling.report(study.name)
        return self.spelling.table(study.name, job.section, job.name)

    def find(self, section: str, wildcards: Any) -> tuple[StudyPlan, PlannedJob]:
        study = self._studies[wildcards.study]
        if section == "report":
            assert study.report is not None
            return study, study.report
        names = [name for name, job in study.jobs.items() if job.section == section]
        if wildcards.entry not in names:
            missing = f"{study.shown} has no entry '{wildcards.entry}' under '{section}'"
            raise InputError(f"{missing}. {suggest(wildcards.entry, names)}")
        return study, study.jobs[wildcards.entry]

    def take_up_forced_jobs(self) -> None:
        for study, job in self.plan.all_jobs:
            if self.host.is_forced(self.output(study, job)):
                study.force(job)

    def force_due_jobs(self) -> None:
        """A blocked job runs too, to fail with its mistake and stop the rules that read it."""
        for study, job in self.plan.all_jobs:
            if not job.is_current:
                self.host.force([self.output(study, job), *self._shards(study, job)])

    def ask_for_solvers(self) -> None:
        """Give the jobs that run solvers their threads, memory, time and licences."""
        outputs, licences = {}, dict[str, int]()
        for study, job in self.plan.all_jobs:
            if job.demand or (job.sweep and job.sweep.due):
                of_its_rule = self._shards(study, job)[0] if job.sweep else self.output(study, job)
                outputs[job.section] = of_its_rule
                for solver in study.project.loaded.nodes[job.name].solvers:
                    if solver.at_once:
                        name = licence_of(solver)
                        licences[name] = min(solver.at_once, licences.get(name, solver.at_once))
        for name, count in licences.items():
            self.host.limit(name, count)
        for section, output in outputs.items():
            for name in (*RESOURCES, *licences):
                self.host.adjust(output, name, partial(self._resource, section, name))

    def _resource(self, section: str, name: str, wildcards: Any, of_rule: Any) -> Any:
        _, job = self.find(section, wildcards)
        demand = job.sweep.demand if job.sweep else job.demand
        return (demand and demand.resources.get(name)) or of_rule

    def share_time_in_groups(self) -> None:
        one_of_each_rule = {job.section: (study, job) for study, job in self.plan.all_jobs}
        for section, (study, job) in one_of_each_rule.items():
            self.host.adjust(self.output(study, job), "runtime", partial(self._minutes, section))

    def _minutes(self, section: str, wildcards: Any, of_rule: Any) -> Any:
        study, job = self.find(section, wildcards)
        if job.group is None or not isinstance(of_rule, int):
            return of_rule
        wanted = [each for each in study.all_jobs if self.output(study, each) in self._wanted]
        to_run = [each for each in wanted if not each.is_current]
        return groups.share_of(of_rule, groups.submitted_with(job, to_run))

    def everything(self, wildcards: Any) -> list[str]:
        """``reliab run`` has told of the blocked jobs. A side table needs no job of its own."""
        files = []
        for study, job in self.plan.all_jobs:
            if self.launched and job.state == "blocked" and not self.host.only_describes:
                continue
            files.append(self.output(study, job))
            for side in job.sides if self.host.only_describes else ():
                files.append(self.spelling.table(study.name, job.section, f"{job.name}.{side}"))
        return list(dict.fromkeys(files))

    def raw_files(self, section: str, wildcards: Any) -> list[str]:
        study, job = self.find(section, wildcards)
        if job is study.report:
            return self._settled_files([] if study.in_memory else [study.file])
        made = [name for path in job.awaited for name in self._made.names(study.locate(path))]
        files = [study.locate(name) for name in job.recipe["files"]]
        others = [
            file
            for file in files
            if not file.is_relative_to(study.results) and not self._made.names(file)
        ]
        return made + self._settled_files(others)

    def _settled_files(self, files: list[Path]) -> list[str]:
        """The plan has hashed them, so one that Snakemake cannot name may be left out."""
        names = []
        for file in files:
            ways = self.spelling.ways_to_name(file)
            if ways and is_plain(file.name) and _has_a_past_date(file):
                names.append(ancient(ways[0]))
        return names

    def tables(self, section: str, wildcards: Any) -> list[str]:
        study, job = self.find(section, wildcards)
        self._wanted.add(self.output(study, job))
        if self.host.touches and not job.is_current:
            self._refuse_touch(study, job)
        read = study.tables_read(job)
        return list(dict.fromkeys(path for name in read for path in self._table(study, name)))

    def _refuse_touch(self, study: StudyPlan, job: PlannedJob) -> None:
        raise InputError(
            f"--touch cannot make {self.output(study, job)} current: reliab goes by content, "
            f"not by date, and {job.reasons[0]}. Run without --touch."
        )

    def _table(self, study: StudyPlan, name: str) -> list[str]:
        job = study.jobs[name.partition(".")[0]]
        path = self.spelling.table(study.name, job.section, name)
        if job.name in self._unsettled[study.name]:
            return [path]
        return [ancient(path)] if _has_a_past_date(Path(path)) else []

    def main_table(self, wildcards: Any) -> list[str]:
        """The table with which a side table is written."""
        study, job = self.find(wildcards.section, wildcards)
        are_known = job.is_current or job.name not in study.unchecked
        if are_known and wildcards.side not in job.sides and not job.awaited:
            missing = f"{study.shown}: '{job.name}' has no side table '{wildcards.side}'"
            raise InputError(f"{missing}. {suggest(wildcards.side, job.sides)}")
        return self._table(study, job.name)

    def report(self, wildcards: Any) -> list[str]:
        """The report with which a figure is written."""
        study, job = self.find("report", wildcards)
        path = self.output(study, job)
        if self._unsettled[study.name] or not job.is_current:
            return [path]
        figures = [file.stem for file in (study.results / "figures").glob("*.svg")]
        if wildcards.figure not in figures:
            missing = f"{study.shown} has no figure '{wildcards.figure}'"
            raise InputError(f"{missing}. {suggest(wildcards.figure, figures)}")
        return [ancient(path)]

    def shards(self, wildcards: Any) -> list[str]:
        return self._shards(*self.find("analyses", wildcards))

    def solver_jobs(self, wildcards: Any) -> list[str]:
        return self._shards(*self.find("derived", wildcards))

    def _shards(self, study: StudyPlan, job: PlannedJob) -> list[str]:
        name_of = self.spelling.solver_job if job.sweep else self.spelling.shard
        return [name_of(study.name, job.name, number) for number in job.shard_numbers]

    def group(self, section: str, wildcards: Any) -> str | None:
        _, job = self.find(section, wildcards)
        return job.group and f"small-{job.group}"

    def compute(self, section: str, wildcards: Any, log: str, threads: int) -> None:
        """The body of a section's rule, and of the report's."""
        study, job = self.find(section, wildcards)
        remove_former_entries(study)
        self._turn(study, job, log, threads).take()
        if self.spelling.stands_in(study.name):
            Path(self.output(study, job)).touch()

    def compute_shard(self, section: str, wildcards: Any, log: str, threads: int) -> None:
        turn = self._turn(*self.find(section, wildcards), log, threads)
        replace(turn, shard=int(wildcards.shard)).take()

    def _turn(self, study: StudyPlan, job: PlannedJob, log: str, threads: int) -> Turn:
        """With whole paths, since the launcher works in another folder."""
        workspace = Workspace(self.workspace.path.absolute())
        shared_cores = self.host.cores_of_our_own
        if job.demand and self.plan.on_cluster:
            threads = job.demand.threads  # which it has asked for, whatever --cores says
        return Turn(workspace, study, job, Path(log).absolute(), threads, shared_cores)


def _has_a_past_date(file: Path) -> bool:
    """Snakemake fails a job if an input's date lies ahead. One that is missing has none."""
    return not file.exists() or file.stat().st_mtime <= time.time()
