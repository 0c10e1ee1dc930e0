"""The keys under ``show``. They are for the report alone, so no table depends on them."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, PlainValidator

from reliab.errors import InputError
from reliab.probability.expressions.parser import parse
from reliab.study.keys import Keys, Several, Text

ALL = "all"


def _condition(text: str) -> str:
    """Kept as text, since the names in an entry's expressions go into its recipe."""
    parse(text)
    return text


def _rows(value: Any) -> int | str:
    if isinstance(value, str) and (value == ALL or parse(value).is_condition):
        return value
    if isinstance(value, int) and not isinstance(value, bool) and value >= 0:
        return value
    raise InputError("give 'all', a whole number, or a condition such as 'beta < 3.8'")


Condition = Annotated[Text, AfterValidator(_condition)]
Rows = Annotated[int | str, PlainValidator(_rows, json_schema_input_type=int | str)]


class View(Keys):
    table: Text | None = Field(
        None, description="A side table, such as `cases`; the first table that has the names."
    )
    where: Condition | None = Field(None, description="Take only the rows in which this holds.")

    @property
    def names(self) -> dict[str, list[str]]:
        """The columns or definitions that it shows, by key."""
        raise NotImplementedError

    @property
    def values(self) -> list[str]:
        """Those of them that must be numbers."""
        return self.names.get("y") or self.names["value"]


class Plot(View):
    x: Text = Field(description="Along the horizontal axis.")
    y: Several[Text] = Field(["beta"], min_length=1, description="One or more; `beta`.")
    by: Several[Text] = Field([], description="A line for each group of these.")
    panels: Several[Text] = Field([], description="A panel for each group of these.")

    @property
    def names(self) -> dict[str, list[str]]:
        return {"x": [self.x], "y": self.y, "by": self.by, "panels": self.panels}


class Pivot(View):
    rows: Several[Text] = Field(min_length=1, description="A row for each group of these.")
    columns: Several[Text] = Field([], description="A column for each group of these.")
    value: Text = Field("beta", description="What the cells hold.")
    aggregate: Literal["mean", "min", "max"] = Field(
        "mean", description="Of a cell's rows. The mean takes the cases' weights."
    )

    @property
    def names(self) -> dict[str, list[str]]:
        return {"rows": self.rows, "columns": self.columns, "value": [self.value]}


class Show(Keys):
    """A name is a column, or is under the analysis's `define` or `constants` and not random."""

    rows: Rows | None = Field(None, description="`all`, a number of rows, or a condition.")
    columns: Several[Text] = Field([], description="These, and any that casts doubt on a row.")
    plots: Several[Plot] = Field([], description="Figures, before the entry's usual ones.")
    pivot: Several[Pivot] = Field([], description="One value by rows and columns; or several.")
