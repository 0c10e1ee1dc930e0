"""The commands, their options and the exit status."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from reliab import __version__
from reliab.cli.terminal import complain, say
from reliab.errors import InputError
from reliab.pipeline.standby import loading_quickly, standing_by
from reliab.study.mistakes import StudyError

app = typer.Typer(
    help="Batch structural reliability and code calibration, with an audit trail.\n\n"
    "Exit status: 0 done, 2 a mistake in the study or its data, 1 anything else.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
Studies = Annotated[
    list[Path] | None,
    typer.Argument(metavar="STUDY.yaml...", help="By default, those in this folder."),
]
Stored = Annotated[Path, typer.Argument(help="A Parquet file, or a study's folder of results.")]
TableName = Annotated[str | None, typer.Argument(help="After a folder: an entry or a side table.")]


def _version(wanted: bool) -> None:
    if wanted:
        say(f"reliab {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show it.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    context: typer.Context,
    studies: Studies = None,
    results: Annotated[Path, typer.Option(metavar="DIR", help="Where results go.")] = Path(
        "results"
    ),
    cores: Annotated[
        str, typer.Option("--cores", "-c", metavar="N", help="How many to use; all.")
    ] = "",
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="Set a constant of the study for this run."
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", "-n", help="Say what would run, and why.")
    ] = False,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict", help="Exit 1 on a failed check, a status but ok, or a stale result."
        ),
    ] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Show Snakemake's output.")
    ] = False,
) -> None:
    """Compute what is out of date, and write the reports. Arguments after -- go to Snakemake."""
    with standing_by(takes_jobs=not verbose) as standby:
        with loading_quickly():
            from reliab.cli import running

        request = running.request(studies, results, settings or [])
        options = running.Options(cores, dry_run, strict, verbose, context.obj or [])
        status = running.run(request, options, standby)
    if standby.launcher:
        standby.launcher.exit_if_busy(status)
    raise typer.Exit(status)


@app.command()
def check(studies: Studies = None) -> None:
    """Validate study files and their inputs. Nothing is computed or stored."""
    from reliab.cli import running

    running.check(running.study_files(studies))


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")] = Path(),
    example: Annotated[
        str, typer.Option(metavar="NAME", help="A bundled study; 'list' names them.")
    ] = "starter",
) -> None:
    """Copy a working study and its data into a folder, to edit."""
    from reliab.cli import starting

    starting.init(folder, example)


@app.command()
def show(
    path: Stored,
    table: TableName = None,
    where: Annotated[str | None, typer.Option(help="A condition, such as 'beta < 3.8'.")] = None,
    columns: Annotated[str | None, typer.Option(help="Names, with commas between.")] = None,
    rows: Annotated[int, typer.Option(min=0, help="At most so many; 0 for all.")] = 50,
) -> None:
    """Print a table, or list a study's tables."""
    from reliab.cli import inspecting

    inspecting.show(path, table, where, columns, rows)


@app.command()
def explain(path: Stored, table: TableName = None) -> None:
    """Trace a table back to its raw files."""
    from reliab.cli import inspecting

    inspecting.explain(path, table)


@app.command()
def export(
    path: Stored,
    table: TableName = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .xlsx or .csv file.")
    ] = None,
) -> None:
    """Write a study's tables as a workbook with a provenance sheet, or one table as CSV."""
    from reliab.cli import inspecting

    inspecting.export(path, table, output)


@app.command()
def verify(
    path: Annotated[Path, typer.Argument(metavar="RESULTS/STUDY")],
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Also compute each table again.")
    ] = False,
    study: Annotated[Path | None, typer.Option(help="The study file, if it has moved.")] = None,
    inputs: Annotated[
        bool, typer.Option(help="Whether to check the study file and raw data.")
    ] = True,
) -> None:
    """Exit 0 only if every artefact and input matches its hash."""
    from reliab.cli import inspecting

    raise typer.Exit(inspecting.verify(path, study, inputs=inputs, recompute=recompute))


@app.command()
def diff(old: Path, new: Path) -> None:
    """Say what changed between two folders of results, and how far the answers moved."""
    from reliab.cli import inspecting

    inspecting.diff(old, new)


@app.command()
def schema(
    markdown: Annotated[bool, typer.Option("--markdown", help="As a manual page instead.")] = False,
) -> None:
    """Print the study file's JSON Schema, for an editor."""
    from reliab.cli import reference

    say(reference.manual_page().rstrip() if markdown else reference.json_schema())


def main() -> None:
    atexit.register(gc.freeze)  # collecting the libraries' objects at exit is slow, and needless
    arguments, forwarded = sys.argv[1:], []
    if arguments[:1] == ["run"] and "--" in arguments:
        split = arguments.index("--")
        arguments, forwarded = arguments[:split], arguments[split + 1 :]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="reliab", obj=forwarded)
    except (StudyError, InputError) as error:
        complain(error)
        sys.exit(2)
    except BrokenPipeError:
        os._exit(1)
    except OSError as error:
        complain(
            f"{error.filename}: {error.strerror}." if error.filename else error.strerror or error
        )
        sys.exit(1)
