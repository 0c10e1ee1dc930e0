"""Starting Snakemake on a plan, following its progress, and hearing how it ended."""

from __future__ import annotations

import json
import re
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from reliab.errors import InputError
from reliab.files.bundled import pipeline_root
from reliab.pipeline.forwarding import forwarded
from reliab.pipeline.plan import Plan
from reliab.pipeline.progress import Progress, lines_in
from reliab.pipeline.standby import Standby
from reliab.pipeline.workspace import LAUNCHED, Workspace

#: Seconds that Snakemake gets to cancel its jobs after Ctrl-C.
GRACE = 3.0
#: Of its log, shown when Snakemake itself fails.
LAST_LINES = 12
_STDOUT, _STDERR = 1, 2


@dataclass(frozen=True)
class Settings:
    cores: str = ""
    arguments: Sequence[str] = ()  # for Snakemake
    verbose: bool = False
    progress: Callable[[Progress], None] = lambda progress: None


@dataclass(frozen=True)
class Ending:
    code: int
    log: Path
    workspace: Workspace
    plan: Plan  # as Snakemake left it, with the jobs that the user has forced

    def last_words(self) -> list[str]:
        """Why Snakemake failed, if no job of ours says so."""
        if self.code < 0:
            return [f"It was ended by signal {-self.code}. The machine may be short of memory."]
        lines = self.log.read_text(encoding="utf-8", errors="replace").splitlines()
        is_in_traceback = re.compile(r'  File "|    |Traceback \(').match
        return [line for line in lines if line.strip() and not is_in_traceback(line)][-LAST_LINES:]


def checked_cores(cores: str) -> str:
    if cores not in ("", "all") and not (cores.isdecimal() and int(cores)):
        raise InputError(f"--cores takes a number above zero or 'all', not '{cores}'.")
    return cores


def launch(standby: Standby, plan: Plan, folder: Path, settings: Settings) -> Ending:
    """Run the plan, with Snakemake working in ``folder``. The caller holds the locks."""
    workspace = Workspace(folder / LAUNCHED)
    workspace.forget_outcomes()
    workspace.save_plan(plan)
    log = folder / "snakemake.log"
    log.write_bytes(b"")
    arguments = [
        *("--snakefile", str(pipeline_root() / "Snakefile"), "--directory", str(folder)),
        *forwarded(settings.arguments, plan.results, settings.cores),
    ]
    process, launcher = standby.process, standby.launcher
    orders = {
        "arguments": arguments,
        "log": str(log),
        "logged": _logged_streams(settings),
        "launcher": launcher and launcher.far_ends,
    }
    outcomes = [
        workspace.outcome_file(study, job, shard)
        for study, job in plan.all_jobs
        if job.due
        for shard in (None, *job.shard_numbers)
    ]
    try:
        assert process.stdin is not None
        with suppress(OSError):  # it has failed to start, and has said why
            process.stdin.write(json.dumps(orders).encode() + b"\n")
        if launcher:
            launcher.start()
        while process.poll() is None:
            done = sum(file.exists() for file in outcomes)
            settings.progress(Progress(done, len(outcomes), lines_in(workspace.notes())))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
    except KeyboardInterrupt:
        _stop(process, patient=bool(settings.arguments))
        raise
    return Ending(process.returncode, log, workspace, workspace.load_plan())


def _logged_streams(settings: Settings) -> list[int]:
    """Options such as --dag are there for what they print. The chatter goes to standard error."""
    if settings.verbose:
        return []
    return [_STDERR] if settings.arguments else [_STDOUT, _STDERR]


def _stop(process: subprocess.Popen[bytes], *, patient: bool) -> None:
    """Let Snakemake cancel cluster jobs. Local ones can be cut short, as all writes are atomic."""
    if sys.platform != "win32":  # which has no such signal, but gives Ctrl-C to the whole console
        process.send_signal(signal.SIGINT)
    try:
        process.wait(10 * GRACE if patient else GRACE)
    except subprocess.TimeoutExpired, KeyboardInterrupt:
        process.kill()
