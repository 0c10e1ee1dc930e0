"""The keys of the ``table`` model."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import Field

from reliab.errors import InputError, listed
from reliab.probability.expressions.tape import Expression
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Keys, Reference, Several, Text, found_in

_AGGREGATES = ("min", "max", "mean", "std", "sum", "count")


class Join(Keys):
    """A table's name will do, to join on the columns that both have."""

    table: Reference = Field(description="The other table.")
    on: Several[Text] | None = Field(
        None, description="Columns to match. With `[]`, 3 rows joined to 4 give all 12 pairs."
    )
    unmatched: Literal["keep", "drop", "refuse"] = Field(
        "keep", description="What becomes of a row that the other table has no match for."
    )
    many_to_many: bool | None = Field(
        None, description="Say `true` if both tables are meant to repeat a key, to end the warning."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"table": data} if isinstance(data, str) else data


class Aggregate(Keys):
    """One of the first six keys, or just ``count``."""

    min: Formula | None = Field(None, description="The least value.")
    max: Formula | None = Field(None, description="The greatest value.")
    mean: Formula | None = Field(None, description="The mean.")
    std: Formula | None = Field(
        None, description="The standard deviation, with n - 1 unless weighted."
    )
    sum: Formula | None = Field(None, description="The sum.")
    count: Formula | None = Field(None, description="The rows in which a condition holds.")
    weight: Formula | None = Field(None, description="Of each row; not for `min` or `max`.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"count": 1} if data == "count" else data

    def check(self) -> None:
        if len(self.stated(*_AGGREGATES)) != 1:
            raise InputError(f"give one of {listed(_AGGREGATES)}, as in {{max: beta}}")
        if self.weight and self.stated("min", "max"):
            raise InputError("an extreme takes no weights. Remove this", key=("weight",))


class TableModel(Entry):
    """The steps are taken in the order of these keys."""

    model: Literal["table"]
    source: Reference = Field(alias="from", description="The table to start from.")
    join: Several[Join] = Field([], description="Tables whose columns to add.")
    where: Formula | None = Field(None, description="Keep the rows in which this holds.")
    add: dict[str, Formula] = Field({}, description="New columns, which may use one another.")
    by: Several[Text] = Field([], description="Make one row of each group of these columns.")
    aggregate: dict[str, Aggregate] = Field({}, description="Columns such as `worst: {min: beta}`.")
    least: Formula | None = Field(None, description="Keep each group's row where this is least.")
    greatest: Formula | None = Field(None, description="Keep the row where this is greatest.")
    select: Several[Text] = Field(
        [], description="Keep these columns, and any that casts doubt on a row."
    )
    units: dict[str, Text] = Field(
        {}, description="The units that the new columns are in; nothing is converted."
    )

    stage = "reliab.stages.derived.table"

    @property
    def ranking(self) -> Expression | None:
        return self.least or self.greatest

    @property
    def names_read(self) -> set[str]:
        read = {name for _, expression in found_in(self, Expression) for name in expression.names}
        return read.union(self.by, self.select)

    def check(self) -> None:
        if self.least and self.greatest:
            raise InputError("give only one of 'least' and 'greatest'")
