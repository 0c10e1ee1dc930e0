"""The keys of a system."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainSerializer

from reliab.errors import InputError, Key
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Reference, Several, Text, formula


def with_counts(structure: Any, count: Callable[[Any], Any]) -> Any:
    """A structure with a function applied to the ``failures`` of each k-of-n block."""
    if isinstance(structure, dict):
        return {
            k: count(v) if k == "failures" else with_counts(v, count) for k, v in structure.items()
        }
    return (
        [with_counts(part, count) for part in structure]
        if isinstance(structure, list)
        else structure
    )


Structure = Annotated[
    Any,
    AfterValidator(lambda structure: with_counts(structure, formula)),
    PlainSerializer(lambda structure: with_counts(structure, str)),
]


class System(Entry):
    components: Several[Reference] = Field(
        min_length=1, description="Analyses, or tables with a `pf` column."
    )
    structure: Structure = Field(description="`series`, `parallel`, nested blocks, or `pushover`.")
    id: Text | None = Field(None, description="The column that names each component.")
    by: Several[Text] = Field([], description="One system for each group of these columns.")
    where: Formula | None = Field(None, description="Take only the rows in which this holds.")
    method: str | None = Field(None, description="Whose pf to take; the last one listed.")
    column: Text = Field("pf", description="The column of a table that holds pf.")
    shared: Several[Text] = Field([], description="Variables that are the same in all components.")
    target_beta: Formula | None = Field(None, description="Adds `target_beta` and `meets_target`.")

    stage = "reliab.stages.systems.stage"
    _borrowed: bool = False  # a calibration solves the components anew, so it needs their analyses

    @property
    def step_column(self) -> str | None:
        """The column that orders a pushover, if the structure is one."""
        if not isinstance(self.structure, dict) or "pushover" not in self.structure:
            return None
        content = self.structure["pushover"]
        if len(self.structure) > 1 or not isinstance(content, dict) or set(content) != {"step"}:
            raise InputError("write {pushover: {step: COLUMN}}", key=("structure",))
        return str(content["step"])

    def check(self) -> None:
        if self.step_column and not self.id:
            raise InputError("a pushover needs the column of member names", key=("id",))
        for key in ("components", "shared"):
            if len(set(getattr(self, key))) < len(getattr(self, key)):
                raise InputError("list each name once", key=(key,))

    def borrows(self) -> Iterator[tuple[Key, str, str]]:
        for i, name in enumerate(self.components if self.shared or self._borrowed else ()):
            yield ("components", i), "analyses", name

    def uses_seed(self) -> bool:
        return bool(self.shared)

    def as_borrowed(self) -> System:
        borrowed = self.model_copy(update={"target_beta": None})
        borrowed._borrowed = True
        return borrowed
