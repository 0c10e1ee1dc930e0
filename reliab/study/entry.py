"""What all entries share."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any, ClassVar

from pydantic import Field

from reliab.errors import Key
from reliab.probability.expressions.tape import Expression
from reliab.study.keys import Keys, TableName, Text, found_in
from reliab.study.show import Show


class Entry(Keys):
    """One entry of a study, which yields one table."""

    title: Text = Field("", description="A heading for the report.")
    description: Text = Field("", description="Text for the report.")
    show: Show = Field(default_factory=Show, description="What the report shows of its tables.")

    #: The module whose ``run(entry, context)`` computes the entry; by default the class's own.
    stage: ClassVar[str] = ""
    #: Keys that, if left out, get a value from elsewhere, but never a constant of their name.
    defaulted: ClassVar[tuple[str, ...]] = ()
    #: Further keys that a column of their name does not give, though a user may think so.
    read_on_request: ClassVar[tuple[str, ...]] = ()
    #: Whether a model's table has the columns and facts of a fit, so that `fit` may name it.
    serves_as_fit: ClassVar[bool] = False

    @property
    def module(self) -> str:
        return self.stage or type(self).__module__

    def references(self) -> Iterator[tuple[Key, TableName]]:
        """The tables that the entry reads."""
        return found_in(self, TableName)

    def borrows(self) -> Iterator[tuple[Key, str, str]]:
        """The section and name of each entry whose definition, and so whose inputs, it uses."""
        return iter(())

    def lent_tables(self) -> tuple[str, ...]:
        """The side tables that go with its definition to an entry that borrows it."""
        return ()

    def overlooks(self, names: Collection[str]) -> list[str]:
        """Those names that a user may take for keys, but which the entry does not read."""
        read = {name for _, found in found_in(self, Expression) for name in found.names}
        return [
            key for key in self.defaulted if key in names and not (self.stated(key) or key in read)
        ]

    def conflicts(self, name: str, others: Mapping[str, Entry]) -> Iterator[str]:
        """Warnings for whatever rests both on this entry, called ``name``, and on the others."""
        return iter(())

    def likely_rows(self, rows_read: int) -> int:
        """A guess from the first table that it reads, by which later analyses are split."""
        return rows_read

    def uses_seed(self) -> bool:
        return False

    def resolved(self) -> dict[str, Any]:
        """All that the entry's table depends on in the entry itself."""
        hidden = {"title", "description", "show"}
        return self.model_dump(mode="json", by_alias=True, exclude=hidden, exclude_none=True)

    def completed_from(self, others: Mapping[str, Entry]) -> Entry:
        """The entry with the keys that it leaves to those whose definitions it uses."""
        return self

    def as_borrowed(self) -> Entry:
        """The entry without the keys that do not matter to one that borrows it."""
        return self
