"""The keys of an input."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

from pydantic import Field

from reliab.errors import InputError, at
from reliab.study.cell_range import CellRange
from reliab.study.entry import Entry
from reliab.study.keys import File, Several, Text

#: The keys that say how a table of named columns lies in its file, and what its cells mean.
OF_NAMED_COLUMNS = ("names", "top_rows", "missing", "bare_exponents", "time_from")


class Input(Entry):
    """The keys that every format takes. Each settles something that is otherwise detected."""

    format: str = Field("table", description="What the file holds.")
    path: File | None = Field(None, description="A file; a glob joins files in name order.")
    sheet: Text | None = Field(None, description="A workbook's sheet; the first with data.")
    encoding: str | None = Field(None, description="Such as `cp1250`.")
    delimiter: Literal[",", ";", "\t", "|", "tab", "spaces"] | None = Field(
        None, description="What separates the columns."
    )
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    header_row: int | None = Field(None, ge=1, description="The line of the column names, from 1.")
    names: Several[Text] | None = Field(
        None,
        min_length=1,
        description="The names of all columns, in order, for a file without a row of them; or in "
        "place of those in `header_row`.",
    )
    range: Text | None = Field(
        None, description="The cells that hold the table with its names, such as `A1:C50` or `A:C`."
    )
    top_rows: int | None = Field(
        None, ge=0, le=100, description="Rows under the names and units that are not data."
    )
    footer_rows: int | None = Field(None, ge=0, description="Rows at the end that are not data.")
    missing: Several[Text] | dict[str, Several[Text]] | None = Field(
        None,
        description="Codes that mean no value: `[MM, -999]` in any column, or `{WVHT: [99]}`.",
    )
    bare_exponents: bool | None = Field(None, description="Whether `.25-3` is 0.25e-3.")
    time_from: Several[Text] | None = Field(
        None,
        min_length=1,
        max_length=6,
        description="Adds the column `time`: from those of year, month, day, hour, minute and "
        "second, or from one of dates such as `19450101` and any of the time of day.",
    )
    day_first: bool | None = Field(None, description="Whether 03/04/2024 is 3 April.")
    timezone: Text | None = Field(
        None, description="The clock, such as `+07:00`, to which times with an offset are put."
    )
    text: Several[Text] = Field([], description="Columns that stay text, whatever they look like.")
    columns: dict[str, Text] = Field({}, description="New names for columns: `{name: heading}`.")
    units: dict[str, Text] = Field({}, description="The units that the file's values are in.")
    source: Text = Field("", description="Whom the data are credited to.")
    synthetic: bool = Field(False, description="Made-up data, labelled so in all that follows.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"path": data} if isinstance(data, str) else data

    def check(self) -> None:
        with at("range"):
            cells = self.cell_range
        if cells and self.header_row:
            last_row = cells.last_row or self.header_row
            if not cells.first_row <= self.header_row <= last_row:
                raise InputError("this row lies outside the 'range'", key=("header_row",))

    @property
    def cell_range(self) -> CellRange | None:
        return CellRange.parse(self.range) if self.range else None

    @property
    def codes_by_column(self) -> dict[str | None, list[str]]:
        """Those under ``missing``, where None stands for any column."""
        if isinstance(self.missing, dict):
            return dict(self.missing.items())
        return {} if self.missing is None else {None: self.missing}

    def without_codes(self, columns: Iterable[str]) -> list[str]:
        """The columns whose values are all true, as an empty list under ``missing`` says."""
        cleared = {
            name and name.casefold() for name, codes in self.codes_by_column.items() if not codes
        }
        return [column for column in columns if cleared & {None, column.casefold()}]

    @property
    def module(self) -> str:
        return "reliab.stages.inputs"

    def resolved(self) -> dict[str, Any]:
        return {key: value for key, value in super().resolved().items() if key != "source"}
