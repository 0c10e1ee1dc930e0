"""Reading a run's outputs from what it has left in its folder. That is done anew each time."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from pydantic import ValidationError

from reliab.errors import InputError, at, listed, suggest
from reliab.files import listing_format, table_format
from reliab.files.atomic import read_json
from reliab.files.reading.decoding import decoded
from reliab.files.run_files import PRINTED, RETURNED
from reliab.files.runs import KeptRun
from reliab.methods.result import OK
from reliab.stages.programs import Finished
from reliab.study.solvers import Output, Solver
from reliab.study.wording import explained
from reliab.tables.building import cells, joined
from reliab.tables.dimensions import Unit
from reliab.tables.table import Column, Table
from reliab.tables.units import split_heading

NO_OUTPUT, NOT_FINITE, OUT_OF_RANGE = "no_output", "not_finite", "out_of_range"
#: Fortran writes 1.5D+03, and 1.5-100 where the exponent leaves no room for the letter.
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[eEdD]([-+]?\d+)|([-+]\d{3}))?")
_NO_NUMBER = re.compile(r"(?i)(?<![a-z])(?:nan(?:\(ind\))?|inf|infinity|1\.#\w+)(?![a-z])")
_OVERFLOW = re.compile(r"(?<=[=:])( *)\*{3,}")
#: Put in the place of a NaN, to see whether a pattern that takes only digits has passed over one.
_MARKER = "918273645546"
_TAKEN: dict[str, Callable[[list[float]], float]] = {
    "first": lambda found: found[0],
    "last": lambda found: found[-1],
    "min": min,
    "max": max,
}


class _Unusable(Exception):
    """The run has not given an output. Its arguments are a status and a note."""


def reader_of(output: Output) -> table_format.TableInput | listing_format.ListingInput:
    keys = {"path": output.file or PRINTED, "format": output.format or "table", **output.reading}
    if output.format == "listing":
        return listing_format.ListingInput.model_validate(keys)
    return table_format.TableInput.model_validate(keys)


def check_outputs(solver: Solver) -> None:
    for name, output in solver.outputs.items():
        with at("outputs", name):
            if solver.python and not output.file and output.reading:
                raise InputError(
                    "this says how a 'file' is read", key=(next(iter(output.reading)),)
                )
            try:
                reader_of(output)
            except ValidationError as error:
                raise explained(error)[0] from None


def outputs_of(run: KeptRun, solver: Solver, *, tables: bool) -> Finished:
    """Of a run that has ended well. Whole tables are read only if they are wanted."""
    reading = _Reading(run, is_function=bool(solver.python))
    numbers, found_tables = {}, {}
    for name, output in solver.outputs.items():
        try:
            with at("outputs", name):
                if not output.is_table:
                    numbers[name] = reading.number(name, output)
                elif tables:
                    found_tables[name] = reading.table(name, output)
        except _Unusable as error:
            status, note = error.args
            return Finished(run.name, status, f"{name}: {note}")
    warnings = reading.warnings + [
        f"{file} is imported, but is not under 'reads', so runs are reused after a change to it"
        for file in (reading.of_function.get("unlisted", ()) if solver.python else ())
    ]
    return Finished(run.name, OK, "", numbers, found_tables, warnings)


@dataclass
class _Reading:
    run: KeptRun
    is_function: bool
    warnings: list[str] = field(default_factory=list)

    def _bytes(self, file: str) -> bytes:
        file = PurePosixPath(file).as_posix()
        if self.run.altered([file]):
            raise InputError(
                f"{self.run.path / file} is not as its run left it. Put it back, or delete that "
                "folder to have the run made again"
            )
        if not (self.run.path / file).is_file():
            present = sorted(path.name for path in self.run.path.iterdir())
            raise _Unusable(NO_OUTPUT, f"there is no {file}, only {listed(present)}")
        return (self.run.path / file).read_bytes()

    @cached_property
    def of_function(self) -> dict[str, Any]:
        if (self.run.path / RETURNED).is_file():
            self._bytes(RETURNED)
        return read_json(self.run.path / RETURNED) or {}

    def _returned(self, name: str) -> Any:
        returned = self.of_function.get("returned")
        if not isinstance(returned, dict):
            words = (
                f"the function returned {returned!r:.40}, not a mapping such as {{'{name}': 1.0}}"
            )
            raise _Unusable(NO_OUTPUT, words)
        if name not in returned:
            raise _Unusable(NO_OUTPUT, f"the function did not return it. {suggest(name, returned)}")
        return returned[name]

    def number(self, name: str, output: Output) -> float:
        if output.pattern:
            found = self._matches(output.file or PRINTED, output.pattern)
        elif output.column:
            found = self._column(name, output, output.column)
        else:
            found = _plain_numbers(self._returned(name))
        if not all(map(math.isfinite, found)):
            raise _Unusable(NOT_FINITE, f"it is {next(x for x in found if not math.isfinite(x))}")
        if not output.take and len(set(found)) > 1:
            raise InputError(
                f"{self.run.path} has {len(found)} numbers for this, from {found[0]:g} to "
                f"{found[-1]:g}. Say which with 'take': {listed(_TAKEN)}. The runs are kept"
            )
        number = float(_TAKEN[output.take or "first"](found))
        if output.within and not output.within[0] <= number <= output.within[1]:
            raise _Unusable(OUT_OF_RANGE, f"{number:g} is not within {list(output.within)}")
        return number

    def _column(self, name: str, output: Output, heading: str) -> list[float]:
        table = self.table(name, output)
        with at("column"):
            column = table.find(heading)
        unit = table.unit(column)
        if unit and output.unit and Unit(unit).differs(Unit(output.unit)):
            raise InputError(
                f"'{column}' is in {unit} in {self.run.path}, and nothing is converted. State that "
                f"unit, or give 'convert: {{{column}: {output.unit}}}'. The runs are kept",
                key=("unit",),
            )
        if unit and not output.unit:
            self.warnings.append(
                f"{name} is read in {unit}. Give it 'unit: {unit}' to have that checked"
            )
        self.warnings += [f"{name}, in some runs: {note}" for note in table.notes]
        try:
            values = table.numbers(column, missing=True)
        except InputError as error:
            raise _Unusable(NO_OUTPUT, error.message) from None
        if np.isnan(values).any():
            raise _Unusable(NOT_FINITE, f"'{column}' has no value in some rows")
        return values.tolist()

    def _matches(self, file: str, pattern: str) -> list[float]:
        data = self._bytes(file)
        is_utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = (decoded(data)[0] if is_utf16 else data).decode("utf-8-sig", errors="replace")
        text = text.replace("\r\n", "\n")
        matches = [each for each in re.finditer(pattern, text, re.MULTILINE) if each[1] is not None]
        marked = _OVERFLOW.sub(rf"\g<1>{_MARKER}", _NO_NUMBER.sub(_MARKER, text))
        if marked != text and len(re.findall(pattern, marked, re.MULTILINE)) > len(matches):
            raise _Unusable(NOT_FINITE, f"{file} has NaN, infinity or stars in its place")
        if not matches:
            raise _Unusable(NO_OUTPUT, f"nothing in {file} matches '{pattern}'")
        return [_number(match) for match in matches]

    def table(self, name: str, output: Output) -> Table:
        if self.is_function and not output.file:
            return _returned_table(self._returned(name))
        entry = reader_of(output)
        file = str(entry.path)
        data = self._bytes(file)
        read = listing_format.read if output.format == "listing" else table_format.read
        try:
            table = joined([part[""] for part in read(entry, file, self.run.path / file)])  # type: ignore[arg-type]
        except InputError as error:
            raise _Unusable(NO_OUTPUT, str(error)) from None
        if not len(table):
            raise _Unusable(NO_OUTPUT, f"{file} has no rows")
        text = data.decode(errors="replace")
        if (word := _NO_NUMBER.search(text)) and (_has_gaps(table) or _has_row_of_nan(text)):
            raise _Unusable(NOT_FINITE, f"{file} holds '{word[0]}'")
        return table


def _number(match: re.Match[str]) -> float:
    """The pattern must take in the whole of a number, and not leave its sign or its exponent."""
    word = match[1].strip()
    if not (parts := _NUMBER.fullmatch(word)):
        is_overflow = bool(_NO_NUMBER.search(word)) or set(word) == {"*"}
        raise _Unusable(NOT_FINITE if is_overflow else NO_OUTPUT, f"'{word[:40]}' is no number")
    start = match.start(1) + match[1].index(word)
    before = match.string[max(start - 2, 0) : start]
    after = match.string[start + len(word) : start + len(word) + 4]
    loses_start = word[0] not in "+-" and re.search(r"(?:[\d.]|(?<!-)-|\d[eEdD][+]?)$", before)
    stops_at_comma = (
        word.lstrip("+-").isdigit() and match.end() == match.end(1) and re.match(r",\d", after)
    )
    if loses_start or stops_at_comma or re.match(r"\.?\d|\.?[eEdD][-+]?\d", after):
        raise InputError(
            f"it takes '{word}' out of '{(before + word + after).strip()}', which is only a part "
            "of that number. (\\S+) takes all of it. The runs are kept",
            key=("pattern",),
        )
    return float(f"{parts[1]}e{parts[2] or parts[3] or 0}")


def _plain_numbers(returned: Any) -> list[float]:
    values = returned if isinstance(returned, list) else [returned]
    if not values or not all(isinstance(value, int | float) for value in values):
        hint = ". For a table, give it 'format: table'" * isinstance(returned, list | dict)
        raise _Unusable(NO_OUTPUT, f"{returned!r:.40} is no number{hint}")
    return [float(value) for value in values]


def _has_gaps(table: Table) -> bool:
    """Whether a value is missing or infinite, or is text that means so."""
    for name in table.columns:
        if table.is_numeric(name):
            values = table.column(name).cast("float64", safe=False).to_numpy()
            if not np.isfinite(values).all():
                return True
        elif any(_NO_NUMBER.fullmatch(text.lstrip("+-")) for text in table.texts(name)):
            return True
    return False


def _has_row_of_nan(text: str) -> bool:
    """At a table's end, a reader may take such a row for a remark."""
    lines = filter(_NO_NUMBER.search, text.splitlines())
    return any(re.fullmatch(r"[-+\d.,;|\sEeDd]*", _NO_NUMBER.sub("", line)) for line in lines)


def _returned_table(returned: Any) -> Table:
    """From a DataFrame, a mapping of columns or a list of rows."""
    if isinstance(returned, list) and returned and all(isinstance(row, dict) for row in returned):
        names = dict.fromkeys(name for row in returned for name in row)
        returned = {name: [row.get(name) for row in returned] for name in names}
    if not _are_columns(returned):
        raise _Unusable(NO_OUTPUT, "it is no DataFrame, and no mapping of equally long lists")
    columns: Mapping[str, Sequence[Any]] = returned
    for heading, values in columns.items():
        if any(isinstance(value, float) and not math.isfinite(value) for value in values):
            raise _Unusable(NOT_FINITE, f"its column '{heading}' is not finite")
    headings = {heading: split_heading(heading) for heading in columns}
    return Table.of(
        {name: cells(columns[heading]) for heading, (name, _) in headings.items()},
        about={name: Column(unit) for name, unit in headings.values() if unit},
    )


def _are_columns(returned: Any) -> bool:
    if not isinstance(returned, dict) or not all(isinstance(v, list) for v in returned.values()):
        return False
    is_flat = not any(isinstance(cell, list | dict) for v in returned.values() for cell in v)
    lengths = set(map(len, returned.values()))
    return is_flat and len(lengths) == 1 and lengths != {0}
