"""``reliab run`` and ``reliab check``."""

from __future__ import annotations

import signal
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from reliab.cli import progress
from reliab.cli.terminal import complain, say
from reliab.errors import InputError, counted, listed
from reliab.pipeline import running
from reliab.pipeline.forwarding import asks_for_dry_run
from reliab.pipeline.launch import Settings, checked_cores
from reliab.pipeline.planning import make_plan
from reliab.pipeline.request import Request
from reliab.pipeline.standby import Standby
from reliab.report.text import closing_lines, summary_lines
from reliab.study.mistakes import StudyError
from reliab.study.overrides import as_expressions


@dataclass(frozen=True)
class Options:
    cores: str
    dry_run: bool
    strict: bool
    verbose: bool
    forwarded: Sequence[str]


def request(studies: Sequence[Path] | None, results: Path, settings: Sequence[str]) -> Request:
    """``settings`` are the values of --set."""
    constants: dict[str, str] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals and value):
            raise InputError(f"--set takes a name and a value, such as snow=1.5, not '{setting}'.")
        if name in constants:
            raise InputError(f"--set gives {name} twice. A run takes one value for it.")
        constants[name] = value
    return Request(study_files(studies), results, as_expressions(constants))


def study_files(named: Sequence[Path] | None) -> list[Path]:
    """A folder stands for the study files in it."""
    files = []
    for path in named or [Path()]:
        inside = sorted(p for p in path.glob("*.y*ml") if p.suffix in (".yaml", ".yml"))
        if path.is_dir() and not inside:
            raise InputError(
                f"There is no study file in {path.absolute()}. Make one with 'reliab init'."
            )
        files += inside if path.is_dir() else [path]
    return list(dict.fromkeys(files))


def check(files: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        plan = make_plan(Request(files, Path(scratch)))
    if plan.mistakes:
        raise StudyError(plan.mistakes)
    for study in plan.studies:
        say(f"{study.shown}: {counted(len(study.jobs), 'entry', 'entries')}, no mistakes found")
        if study.unchecked:
            say(
                f"  checked only in part: {listed(study.unchecked)}. The rest needs values that "
                "only a run computes"
            )
        say(*(f"  note: {note}" for note in study.notes))


def run(request: Request, options: Options, standby: Standby) -> int:
    """The exit status."""
    settings = Settings(checked_cores(options.cores), options.forwarded, options.verbose)
    if options.dry_run or asks_for_dry_run(options.forwarded):
        conclusion = running.dry_run(request, settings, standby)
        say(*conclusion.plan.in_words())
        complain(*conclusion.mistakes, *conclusion.faults)
        return _status(conclusion, strict=options.strict, doubts=False)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with ExitStack() as held:
            with progress.shown(verbose=options.verbose) as show:
                settings = replace(settings, progress=show)
                conclusion = held.enter_context(running.finished(request, settings, standby))
            return _conclude(conclusion, strict=options.strict)
    except KeyboardInterrupt:
        complain("Interrupted. Finished tables are kept, and the same command will do the rest.")
        return 1


def _conclude(conclusion: running.Conclusion, *, strict: bool) -> int:
    """Print each study's main results if they are current, and then what went wrong."""
    complain(*conclusion.plan.mistakes)
    doubts = False
    summaries = {}
    for study in conclusion.plan.studies:
        if conclusion.outdated[study.name]:
            continue
        summary = (study.folder.record("report", "report") or {})["summary"]
        doubts |= bool(summary["unanswered"] or summary["checks"].get("failed"))
        if conclusion.ran:
            is_fresh = study.name in conclusion.renewed
            say(*summary_lines(summary, study.folder.report, is_fresh=is_fresh), "")
            summaries[study.name] = summary
    if len(summaries) > 1:
        say(*closing_lines(summaries, conclusion.plan.results / "index.html"))
    complain(*(m for m in conclusion.mistakes if m not in conclusion.plan.mistakes))
    complain(*conclusion.faults, *filter(None, [conclusion.left_undone]))
    return _status(conclusion, strict=strict, doubts=doubts)


def _status(conclusion: running.Conclusion, *, strict: bool, doubts: bool) -> int:
    if conclusion.faults:
        return 1
    if conclusion.mistakes:
        return 2
    if strict and conclusion.left_undone:
        complain("--strict: some results are out of date.")
        return 1
    if strict and doubts:
        complain("--strict: a check failed, or a status is not ok.")
        return 1
    return 0
