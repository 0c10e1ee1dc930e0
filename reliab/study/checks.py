"""The keys of a check."""

from __future__ import annotations

from pydantic import Field

from reliab.errors import InputError
from reliab.study.entry import Entry
from reliab.study.keys import ColumnOrFormula, Formula, Reference, Several, Text


class Check(Entry):
    table: Reference = Field(description="The table to check.")
    where: Formula | None = Field(None, description="Check only the rows in which this holds.")
    column: ColumnOrFormula = Field(description="The computed value: a column, or an expression.")
    expected: Several[Formula] = Field(
        min_length=1, description="A number, a column, or a list with one value for each row."
    )
    tolerance: Formula | None = Field(None, description="The largest difference that agrees.")
    relative_tolerance: Formula | None = Field(None, description="The same, over `expected`.")
    source: Text = Field("", description="Where the expected value comes from.")
    differs: Text = Field("", description="Why the values differ, if that is known.")

    stage = "reliab.stages.checks"

    def check(self) -> None:
        if not self.stated("tolerance", "relative_tolerance"):
            raise InputError("give a 'tolerance' or a 'relative_tolerance'")
