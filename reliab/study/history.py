"""The keys of an analysis that tell of its years of service, and of what was measured."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import Field

from reliab.errors import InputError
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.study.keys import Formula, Keys, Reference, Several, Text


class LifetimeKeys(Keys):
    """A number alone is `years`."""

    years: Formula = Field(description="The age at which the life ends, in years.")
    time: Text = Field("t", description="The name of the age at the end of each block.")
    survived: Formula | None = Field(None, description="The age that it has reached unharmed; 0.")
    basis: Literal["cumulative", "annual"] = Field(
        "cumulative", description="Whether `pf` is that of the years that are left, or the worst's."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"years": data}


class Measured(Keys):
    """One reading, or with `from` one in each row of a table."""

    of: Formula = Field(description="What was measured, as an expression of the variables.")
    value: Formula | None = Field(None, description="The reading; with `from`, the column `value`.")
    std: Formula | None = Field(
        None, description="Of its normal error; with `from`, the column `std`."
    )
    at: Formula | None = Field(None, description="The age at the reading, if `of` reads the time.")
    source: Reference | None = Field(None, alias="from", description="A table of readings.")
    where: Formula | None = Field(None, description="Take only its rows in which this holds.")
    on: Several[Text] | None = Field(
        None, description="The columns that match its rows to the cases; those that both have."
    )

    @property
    def value_and_std(self) -> dict[str, Expression]:
        return {key: getattr(self, key) or name_expression(key) for key in ("value", "std")}

    def check(self) -> None:
        if self.source:
            return
        for key in self.stated("where", "on"):
            raise InputError("this needs a table under 'from'", key=(key,))
        for key in (key for key in ("value", "std") if not self.stated(key)):
            raise InputError("this key is missing. Give it, or a table under 'from'", key=(key,))
