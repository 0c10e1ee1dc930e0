"""What the Snakefile holds: the names of the rules' files, and a schedule once one is needed.

The plan is made when Snakemake first looks for one of reliab's files, and not while it reads the
Snakefile. Only then is it known which raw files other rules make, and what the user has forced.
"""

from __future__ import annotations

import atexit
import gc
import re
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from reliab.errors import InputError
from reliab.files.locks import locked
from reliab.pipeline import configuration
from reliab.pipeline.host import Host
from reliab.pipeline.made_files import MadeFiles
from reliab.pipeline.plan import Plan
from reliab.pipeline.planning import make_plan
from reliab.pipeline.request import Request
from reliab.pipeline.schedule import Schedule
from reliab.pipeline.spelling import Spelling
from reliab.pipeline.tidying import prepare_results
from reliab.pipeline.workspace import LAUNCHED, Workspace, run_name
from reliab.study.mistakes import StudyError

#: Holds the locks of a plain Snakemake run for as long as its process lives.
_HELD = ExitStack()
#: Each ``use rule`` reads the Snakefile again, and must find the same plan and lock.
_OPENED: list[tuple[Any, Studies]] = []


def is_launched() -> bool:
    return Workspace(LAUNCHED).plan_file.is_file()


def open_studies(workflow: Any, config: Mapping[str, Any]) -> Studies:
    atexit.register(gc.freeze)  # spares Snakemake a slow collection of all objects at exit
    host = Host(workflow)
    with _ending_snakemake():
        if is_launched():
            configuration.refuse_own_keys(config)
            plan = Workspace(LAUNCHED).load_plan()
            request = Request([study.file for study in plan.studies], plan.results)
        else:
            request = configuration.request_in(config)
        studies = Studies(request, config, host)
        for opened in (each for owner, each in _OPENED if owner is workflow):
            if opened.request == request:
                opened.host = host
                return opened
            _refuse_shared_results(opened.request, request)
    _OPENED.append((workflow, studies))
    return studies


def _refuse_shared_results(first: Request, second: Request) -> None:
    if first.results.resolve() == second.results.resolve():
        for name in set(first.names) & set(second.names):
            raise InputError(
                f"Two modules would write {first.results / name}. Give each its own 'results'."
            )


class Studies:
    def __init__(self, request: Request, config: Mapping[str, Any], host: Host) -> None:
        self.request = request
        self.config = config
        self.host = host
        self.launched = is_launched()
        own_workspace = Path(".snakemake", "reliab", run_name(request.results, request.names))
        self.workspace = Workspace(LAUNCHED if self.launched else own_workspace)
        self.spelling = Spelling(request.results, self.workspace.path)
        if host.imports_us:
            self._refuse_other_names_for_files()

    def _refuse_other_names_for_files(self) -> None:
        """A user's rule would take a table under its true name for a file that never changes."""
        for file, name in zip(self.request.files, self.request.names, strict=True):
            if self.spelling.stands_in(name):
                raise InputError(
                    f"Snakemake cannot name the files in {self.request.results / name}. Leave "
                    "{ } < > out of the folder's name, and also $ ` ' \" , = out of the study's."
                )
            paths = (file.as_posix(), self.spelling.report(name), self.spelling.shard(name, "", 0))
            if any(map(self.host.moves, paths)):
                raise InputError(
                    "reliab's module takes no 'prefix', 'replace_prefix' or default storage. Give "
                    "the paths in its config, such as {'studies': ['bridge/roof.yaml'], "
                    "'results': 'bridge/results'}."
                )

    @property
    def constraint(self) -> str:
        """For the wildcard ``study``, so that the rules claim no other folder."""
        return "|".join(re.escape(self.spelling.wildcard(name)) for name in self.request.names)

    def ask(self, question: Callable[..., Any], *arguments: str) -> Callable[[Any], Any]:
        """A function of the wildcards, which puts a question to the schedule."""

        def answer(wildcards: Any) -> Any:
            with _ending_snakemake():
                return question(self.schedule, *arguments, wildcards)

        return answer

    @cached_property
    def schedule(self) -> Schedule:
        host = self.host
        planned_here = host.is_main and not self.launched
        plan = self._plan() if planned_here else self.workspace.load_plan()
        schedule = Schedule(plan, self.spelling, host, launched=self.launched)
        folders = [Path(self.spelling.report(name)).parent for name in self.request.names]
        host.leave_alone(lambda path: any(map(path.is_relative_to, folders)))
        if not host.is_main:
            host.run_group_to_its_end()
            return schedule
        if not host.imports_us:
            configuration.refuse_values_for_studies(self.config, plan)
        if not host.touches:  # which computes nothing, forced or not
            schedule.take_up_forced_jobs()
        schedule.force_due_jobs()
        schedule.ask_for_solvers()
        if planned_here:
            print(*plan.in_words(), *plan.mistakes, sep="\n", file=sys.stderr)
        if planned_here and plan.has_work and host.imports_us:
            print("Of these, only those run that the workflow's targets need.", file=sys.stderr)
        if host.submits_jobs:
            schedule.share_time_in_groups()
        if host.runs_jobs:
            host.expect_side_outputs()
            prepare_results(plan)
            self.workspace.forget_outcomes()
        if host.runs_jobs or self.launched:
            plan.begun = host.runs_jobs
            plan.on_cluster = host.submits_jobs
            self.workspace.save_plan(plan)
        return schedule

    def _plan(self) -> Plan:
        made = MadeFiles(self.host, self.spelling)
        for file in self.request.files:
            if made.names(file.absolute()):
                raise InputError(
                    f"A rule makes {file}, but a study file is read before any job starts. Make "
                    "it in an earlier run, or let the rule make its data or set its constants."
                )
        runs = self.host.runs_jobs
        _HELD.enter_context(locked(self.request.results, self.request.names, create=runs))
        with tempfile.TemporaryDirectory() as scratch:
            return make_plan(self.request, None if runs else Path(scratch), made.is_made)


def hurry_exit() -> None:
    """Snakemake's limit on the rate of jobs leaves timers that hold up its exit for a second."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


@contextmanager
def _ending_snakemake() -> Iterator[None]:
    """After an ordinary exception, Snakemake would drop the rule and use its old output."""
    try:
        yield
    except (StudyError, InputError) as error:
        print(error, file=sys.stderr)
        raise SystemExit(2) from None
    except OSError as error:
        print(error, file=sys.stderr)
        raise SystemExit(1) from None
    except Exception:
        traceback.print_exc()
        raise SystemExit(1) from None
