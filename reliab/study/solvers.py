"""The keys of the user's own solver."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, PlainSerializer

from reliab.errors import InputError, at, closest, suggest
from reliab.probability.durations import SECONDS, Duration
from reliab.study.keys import File, FileName, Keys, Several, Text, as_list

#: The columns that a table of runs has of its own.
RUN_COLUMNS = ("run", "round", "purpose", "status", "note", "folder")
_OF_A_SHELL = ("<", ">", ">>", "2>", "2>&1", "|", "&", "&&", "||", ";")
_MEGABYTES = {"m": 1, "g": 1000, "t": 1_000_000}
_MEMORY = re.compile(r"(\d+\.?\d*) ?([mgt])b?", re.IGNORECASE)


def seconds_in(text: str) -> float:
    duration = Duration.parse(text)
    is_number = re.fullmatch(r"\d*\.?\d+", duration.amount) and float(duration.amount) > 0
    if not is_number or duration.unit not in SECONDS:
        raise InputError(f"give a length of time above zero, such as '10 minutes', not '{text}'")
    return float(duration.amount) * SECONDS[duration.unit]


def megabytes_in(text: str) -> int:
    if not (match := _MEMORY.fullmatch(text.strip())):
        raise InputError(f"give an amount of memory such as '500 MB' or '4 GB', not '{text}'")
    return max(round(float(match[1]) * _MEGABYTES[match[2].lower()]), 1)


def _within_the_run(path: str) -> str:
    path = path.replace("\\", "/")
    if not path.strip() or re.match("/|[A-Za-z]:", path) or ".." in path.split("/"):
        raise InputError(f"give a path inside the run's own folder, not '{path}'")
    return path


def _words(value: Any) -> Any:
    if isinstance(value, str):
        raise InputError(
            f"give a list of words, such as [{', '.join(value.split())}]. No shell reads it"
        )
    return value


def _by_name(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    if not all(isinstance(name, str) for name in as_list(value)):
        raise InputError(
            "give names, as [w], or keys for each, as {w: {file: a.txt, pattern: ...}}"
        )
    return {name: {} for name in as_list(value)}


class FileOfRun(FileName):
    """A path with placeholders. As text it is the glob of all the files that it may name."""

    written = ""


def _of_each_run(path: FileName) -> FileName:
    if "${" not in path:
        return path
    glob = FileOfRun(re.sub(r"(?:\$\{[^{}]*\})+", "*", path))
    glob.written = str(path)
    return glob


Copied = Annotated[
    File,
    AfterValidator(_of_each_run),
    PlainSerializer(lambda path: getattr(path, "written", str(path))),
]
InRun = Annotated[Text, AfterValidator(_within_the_run)]


class Output(Keys):
    """A number, or without `pattern` and `column` a whole table. Any further key is an input's,
    such as `names`, and says how the table is read.
    """

    model_config = ConfigDict(extra="allow")

    file: InRun | None = Field(
        None, description="In the run's folder; else what is printed, or what a function returns."
    )
    pattern: Text | None = Field(None, description="A regular expression; its group is the number.")
    column: Text | None = Field(None, description="Or the column of a table that holds the number.")
    take: Literal["first", "last", "min", "max"] | None = Field(
        None, description="Which, if there are several numbers."
    )
    format: Literal["table", "listing"] | None = Field(None, description="Of a table.")
    unit: Text = Field("", description="The number's unit, which is checked but never converted.")
    within: tuple[float, float] | None = Field(
        None, description="`[lower, upper]`. A run whose number lies outside has failed."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {} if data is None else data

    @property
    def reading(self) -> dict[str, Any]:
        return self.model_extra or {}

    @property
    def reads_a_table(self) -> bool:
        return not self.pattern and bool(self.file or self.format or self.column or self.reading)

    @property
    def is_table(self) -> bool:
        return self.reads_a_table and not self.column

    def check(self) -> None:
        own_keys = type(self).model_fields
        for key in self.reading:
            if self.pattern or (key != "units" and key != "table" and closest(key, own_keys)):
                raise InputError(f"unknown key. {suggest(key, own_keys)}", key=(key,))
        if self.pattern:
            self._check_pattern(self.pattern)
        for key in self.stated("take", "unit", "within") if self.is_table else ():
            raise InputError("this is for a number. Give a 'pattern' or a 'column'", key=(key,))
        if self.within and not self.within[0] < self.within[1]:
            raise InputError("the lower limit must be below the upper", key=("within",))

    def _check_pattern(self, pattern: str) -> None:
        for key in self.stated("column", "format"):
            raise InputError("this is for a table, so it cannot go with 'pattern'", key=(key,))
        try:
            groups = re.compile(pattern).groups
        except re.PatternError as error:
            raise InputError(f"this is no regular expression: {error}", key=("pattern",)) from None
        if groups != 1:
            raise InputError(
                "put the number, and nothing else, in brackets, as in 'w = (\\S+)'. Write any "
                "other bracket as \\( or (?:",
                key=("pattern",),
            )


class Solver(Keys):
    """A program or a Python function, which runs as code, once for each set of values."""

    command: Annotated[list[Text], BeforeValidator(_words)] | None = Field(
        None, min_length=1, description="The program and its arguments, as a list of words."
    )
    templates: Several[File] = Field([], description="Files in which `${name}` is filled in.")
    files: Several[Copied] = Field(
        [], description="Files that are copied as they are; `${name}` in a path picks a run's own."
    )
    stdin: InRun | None = Field(None, description="One of those, as the command's standard input.")
    python: File | None = Field(None, description="In place of `command`: a Python file.")
    function: str = Field("analyse", description="Its function, which returns a mapping.")
    reads: Several[File] = Field([], description="Other files that it reads where they are.")
    outputs: Annotated[
        dict[str, Output],
        BeforeValidator(_by_name, json_schema_input_type=dict[str, Output | None] | Several[str]),
    ] = Field(description="By name. A list of names will do for a function's numbers.")
    version: Text | None = Field(None, description="Change it to have all runs made anew.")
    timeout: Text | None = Field(None, description="For one run, such as `10 minutes`.")
    on_failure: Literal["stop", "continue"] = Field("stop", description="After a failed run.")
    discard: Several[InRun] = Field([], description="Globs of files to delete after a sound run.")
    threads: int = Field(1, ge=1, le=4096, description="For one run.")
    memory: Text | None = Field(None, description="For one run on a cluster, such as `4 GB`.")
    at_once: int | None = Field(
        None, ge=1, description="The most runs at one time, as licences allow."
    )
    max_runs: int = Field(300, ge=1, le=2000, description="The most that an analysis may make.")
    runs_per_round: int = Field(
        4, ge=1, le=64, description="Those that an analysis adds at a time."
    )

    @property
    def identity(self) -> str:
        return self.model_dump_json()

    @property
    def name(self) -> str:
        """What messages call it, and what its licences go by."""
        return self.command[0] if self.command else str(self.python)

    @property
    def numbers(self) -> list[str]:
        """The outputs that are no tables."""
        return [name for name, output in self.outputs.items() if not output.is_table]

    @property
    def files_of_runs(self) -> list[str]:
        """The paths under ``files`` that hold placeholders, as they are written."""
        return [path.written for path in self.files if isinstance(path, FileOfRun)]

    @property
    def seconds(self) -> float | None:
        return seconds_in(self.timeout) if self.timeout else None

    def check(self) -> None:
        if len(self.stated("command", "python")) != 1:
            raise InputError("give either a 'command' or a 'python' file")
        for key in self.stated("function") if self.command else self.stated("stdin"):
            raise InputError(
                f"this goes with '{'python' if self.command else 'command'}'", key=(key,)
            )
        for word in set(_OF_A_SHELL).intersection(self.command or ()):
            raise InputError(
                f"no shell reads the command, so '{word}' would be a plain word. What it prints is "
                "kept, 'stdin' names its input, and a script of yours can do the rest",
                key=("command",),
            )
        for key, parse in (("timeout", seconds_in), ("memory", megabytes_in)):
            if self.stated(key):
                with at(key):
                    parse(getattr(self, key))
        if not self.outputs:
            raise InputError("name at least one", key=("outputs",))
        for name, output in self.outputs.items():
            with at("outputs", name):
                self._check_output(name, output)

    def _check_output(self, name: str, output: Output) -> None:
        if not re.fullmatch(r"[^\W\d]\w*", name):
            raise InputError("name it with letters, digits and '_', as an expression would")
        if name in RUN_COLUMNS:
            raise InputError("the table of runs has a column of this name. Choose another")
        if self.command and not (output.pattern or output.reads_a_table):
            raise InputError("say where to find it, as with {file: out.txt, pattern: 'w = (\\S+)'}")
