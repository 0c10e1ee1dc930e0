"""Starting Snakemake on a plan, following its progress, and hearing how it ended."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reliab.files.atomic import read_json
from reliab.files.bundled import pipeline_root
from reliab.pipeline.plan import Plan
from reliab.pipeline.schedule import Schedule, work_folder
from reliab.study.mistakes import Mistake

#: Seconds that Snakemake gets to cancel its jobs after Ctrl-C.
GRACE = 3.0
_STDOUT, _STDERR = 1, 2
#: Snakemake's options that take a path, which starts from the user's folder.
_PATH_OPTIONS = ("--report", "--profile", "--workflow-profile", "--configfile", "--archive")


@dataclass
class Ending:
    code: int
    log: Path
    mistakes: list[Mistake] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # failures that are not the study's
    unfinished: list[str] = field(default_factory=list)

    def add(self, failure: Mapping[str, Any]) -> None:
        """A job's failure, as ``Schedule.attempt`` has written it."""
        for file, line, key, message in failure["mistakes"]:
            self.mistakes.append(Mistake(file, line, tuple(key), message))
        if not failure["mistakes"]:
            self.faults.append(f"{failure['message']} (log: {failure['log']})")


@contextmanager
def standing_by() -> Iterator[subprocess.Popen[bytes]]:
    """A process that is ready to become Snakemake, and is ended if it is not needed."""
    command = [sys.executable, "-m", "reliab.pipeline.standby"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0) as process:
        try:
            yield process
        finally:
            process.kill()


def launch(
    process: subprocess.Popen[bytes],
    plan: Plan,
    cores: str,
    extra: Sequence[str],
    progress: Callable[[int, int], None],
    *,
    verbose: bool,
) -> Ending:
    """Run the plan. The caller holds the locks."""
    work = work_folder(plan.results, [study.name for study in plan.studies])
    base = plan.results / ".reliab" / "runs" / work.name
    schedule = Schedule(plan, work)
    schedule.set_markers(base)
    due = [(study, job) for study, job in schedule.jobs.values() if job.due]
    markers = [
        base / marker
        for study, job in due
        for marker in (schedule.path(study, job), *schedule.shard_markers(study, job))
    ]
    arguments = [
        *("--snakefile", str(pipeline_root() / "Snakefile")),
        *("--directory", str(base), "--config", f"work={work.as_posix()}"),
        *_cores_option(cores, extra),
        *_with_full_paths(extra),
    ]
    ending = Ending(0, base / "snakemake.log")
    ending.log.write_bytes(b"")
    logged = _logged_streams(extra, verbose=verbose)
    orders = {"arguments": arguments, "log": str(ending.log), "logged": logged}
    try:
        assert process.stdin is not None
        with suppress(BrokenPipeError):  # it has failed to start, and has said why
            process.stdin.write(json.dumps(orders).encode() + b"\n")
        while process.poll() is None:
            progress(sum(marker.exists() for marker in markers), len(markers))
            time.sleep(0.05)
    except KeyboardInterrupt:
        _stop(process, patient=bool(extra))
        raise
    ending.code = process.returncode
    for study, job in due:
        if failure := read_json(base / schedule.path(study, job, "failed")):
            ending.add(failure)
        if not (base / schedule.path(study, job)).exists():
            ending.unfinished.append(f"{study.name}/{job.name}")
    return ending


def _cores_option(cores: str, extra: Sequence[str]) -> list[str]:
    if cores:
        return ["--cores", cores]
    profile_sets_them = any(word.startswith("--profile") for word in extra)
    return [] if profile_sets_them else ["--cores", "all"]


def _logged_streams(extra: Sequence[str], *, verbose: bool) -> list[int]:
    """Options such as --dag are there for what they print. The chatter goes to standard error."""
    if verbose:
        return []
    return [_STDERR] if extra else [_STDOUT, _STDERR]


def _stop(process: subprocess.Popen[bytes], *, patient: bool) -> None:
    """Let Snakemake cancel cluster jobs. Local ones can be cut short, as all writes are atomic."""
    process.send_signal(signal.SIGINT)
    try:
        process.wait(10 * GRACE if patient else GRACE)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        process.kill()


def _with_full_paths(arguments: Sequence[str]) -> list[str]:
    """Snakemake runs in the results folder. A bundled profile may be given by its name."""
    words = [
        part
        for word in arguments
        for part in (word.split("=", 1) if word.startswith(_PATH_OPTIONS) else [word])
    ]
    for i, word in enumerate(words[:-1]):
        value = words[i + 1]
        if word not in _PATH_OPTIONS or value.startswith("-"):
            continue
        bundled = pipeline_root() / "workflow" / "profiles" / Path(value).name
        if not word.endswith("profile") or Path(value).is_file() or any(Path(value).glob("*.yaml")):
            words[i + 1] = os.path.abspath(value)
        elif bundled.is_dir():
            words[i + 1] = str(bundled)
    return words
