"""The keys of an input."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import Field

from reliab.study.entry import Entry
from reliab.study.keys import File, Several, Text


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
    footer_rows: int | None = Field(None, ge=0, description="Rows at the end that are not data.")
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

    @property
    def module(self) -> str:
        return "reliab.stages.inputs"

    def resolved(self) -> dict[str, Any]:
        return {key: value for key, value in super().resolved().items() if key != "source"}
