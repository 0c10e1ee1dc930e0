"""``reliab run`` and ``reliab check``."""

from __future__ import annotations

import os
import signal
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from subprocess import Popen
from typing import Any

from reliab.cli import terminal
from reliab.cli.terminal import complain, say
from reliab.errors import InputError, counted, listed
from reliab.files.locks import locked
from reliab.pipeline.launch import Ending, launch, standing_by
from reliab.pipeline.plan import Plan, StudyPlan
from reliab.pipeline.planning import make_plan, study_names
from reliab.study.mistakes import StudyError

MOST_LINES = 12


@dataclass(frozen=True)
class Options:
    results: Path
    cores: str
    dry_run: bool
    strict: bool
    verbose: bool
    forwarded: Sequence[str]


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
        plan = make_plan(files, Path(scratch))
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


def run(files: list[Path], options: Options) -> int:
    """The exit status."""
    if options.cores not in ("", "all") and not (options.cores.isdecimal() and int(options.cores)):
        raise InputError(f"--cores takes a number above zero or 'all', not '{options.cores}'.")
    if options.dry_run or {"-n", "--dry-run", "--dryrun"} & set(options.forwarded):
        with tempfile.TemporaryDirectory() as scratch:
            plan = make_plan(files, options.results, Path(scratch))
        say(*plan.in_words())
        complain(*plan.mistakes)
        return 2 if plan.mistakes else 0
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with locked(options.results, study_names(files)), standing_by() as snakemake:
            return _run_locked(make_plan(files, options.results), options, snakemake)
    except KeyboardInterrupt:
        complain("Interrupted. Finished tables are kept, and the same command will do the rest.")
        return 1


def _run_locked(plan: Plan, options: Options, snakemake: Popen[bytes]) -> int:
    complain(*plan.mistakes)
    ending = None
    if plan.has_work or options.forwarded:
        with terminal.progress_bar(shown=not options.verbose) as progress:
            ending = launch(
                snakemake, plan, options.cores, options.forwarded, progress, verbose=options.verbose
            )
    unfinished = {
        f"{s.name}/{j.name}" for s in plan.studies for j in s.all_jobs if j.state == "blocked"
    }
    unfinished |= set(ending.unfinished if ending else ())
    doubts = [
        _summarise(study)
        for study in plan.studies
        if not any(n.startswith(f"{study.name}/") for n in unfinished)
    ]
    if ending and ending.code:
        _explain_failure(plan, ending)
    if unfinished and (plan.mistakes or (ending and ending.code)):
        complain(
            f"Not computed: {listed(sorted(unfinished))}. "
            "Any earlier results of these are kept, but are out of date."
        )
    if ending and ending.code and (ending.faults or not (ending.mistakes or plan.mistakes)):
        return 1
    if plan.mistakes or (ending and ending.mistakes):
        return 2
    if options.strict and any(doubts):
        complain("--strict: a check failed, or a status is not ok.")
        return 1
    return 0


def _explain_failure(plan: Plan, ending: Ending) -> None:
    complain(*(m for m in dict.fromkeys(ending.mistakes) if m not in plan.mistakes), *ending.faults)
    if not (ending.mistakes or ending.faults or plan.mistakes):
        lines = ending.log.read_text(errors="replace").strip().splitlines()
        causes = [line for line in lines if "error" in line.lower()][-4:]
        complain(
            "Snakemake stopped.", *(f"  {line}" for line in causes), f"Its log is {ending.log}"
        )


def _summarise(study: StudyPlan) -> bool:
    """Print a study's main results, and say whether --strict would object to them."""
    summary: dict[str, Any] = (study.folder.record("report", "report") or {})["summary"]
    fresh = any(not job.is_current for job in study.all_jobs)
    say(
        summary["title"]
        + " (has synthetic data)" * summary["synthetic"]
        + " (up to date)" * (not fresh)
    )
    if rows := summary["reliabilities"][:MOST_LINES]:
        keys = [
            key
            for key in ("entry", "method", "beta", "pf", "target", "verdict", "case")
            if any(r[key] for r in rows)
        ]
        heading = [{"case": "governing case"}.get(key, key) for key in keys]
        terminal.table(
            [heading, *([row[key] for key in keys] for row in rows)],
            [k in ("beta", "pf", "target") for k in keys],
            "  ",
        )
    for row in summary["factors"][:MOST_LINES]:
        say(f"  {_solution_line(row)}")
    say(*(f"  ! {entry}: {message}" for entry, message in summary["attention"][:MOST_LINES]))
    if any(len(summary[part]) > MOST_LINES for part in ("reliabilities", "factors", "attention")):
        say("  ... and more in the report")
    if summary["unanswered"]:
        cases = counted(summary["unanswered"], "case")
        say(f"  {cases} without a reliable answer: see the column 'status'")
    if checks := summary["checks"]:
        say(
            "  checks: "
            + ", ".join(f"{count} {status.replace('_', ' ')}" for status, count in checks.items())
        )
    report = os.path.relpath(study.folder.report)
    say(f"  report: {study.folder.report if report.startswith('..') else report}", "")
    return bool(summary["unanswered"] or checks.get("failed"))


def _solution_line(row: dict[str, Any]) -> str:
    """Such as ``factor, steel: gamma = 1.5 (target beta 3.8) [at_bound]``."""
    name = ", ".join(filter(None, (row["entry"], row["group"])))
    target = f"(target beta {row['target']})" if row.get("target") else ""
    status = "" if row["status"] == "ok" else f"[{row['status']}]"
    return " ".join(filter(None, (f"{name}:", "; ".join(row["values"]), target, status)))
