"""The keys of the ``python`` model."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from reliab.errors import InputError
from reliab.study.entry import Entry
from reliab.study.keys import CallsPython, File, Reference, Several, Text


class PythonModel(Entry, CallsPython):
    """Your own function makes the table. Its file runs as code."""

    model: Literal["python"]
    file: File = Field(description="The Python file.")
    function: str = Field(description="Its function, which returns a pandas DataFrame.")
    tables: Several[Reference] = Field([], description="The tables that it takes, as DataFrames.")
    reads: Several[File] = Field([], description="Other files that it reads, to be hashed too.")
    units: dict[str, Text] = Field(
        {}, description="The units that its columns are in; nothing is converted."
    )

    stage = "reliab.stages.derived.python"

    @property
    def file_and_function(self) -> tuple[str, str]:
        return self.file, self.function

    def check(self) -> None:
        if len(set(self.tables)) < len(self.tables):
            raise InputError("name each table once", key=("tables",))
