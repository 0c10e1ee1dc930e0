"""The keys of a calibration."""

from __future__ import annotations

from collections.abc import Iterator

from pydantic import Field

from reliab.errors import Key
from reliab.study.analyses import MethodChoice
from reliab.study.entry import Entry, Formula, Several, Text


class Calibration(Entry):
    analysis: Text = Field(description="The analysis whose constants are solved.")
    solve: dict[str, tuple[Formula, Formula]] = Field(
        min_length=1, max_length=1, description="`{constant: [lower, upper]}`."
    )
    target_beta: Formula = Field(description="It may differ by case.")
    by: Several[Text] = Field([], description="One solution for each group of these columns.")
    method: MethodChoice = Field(
        default_factory=lambda: MethodChoice.model_validate("form"), description="`form`."
    )
    outputs: dict[str, Formula] = Field({}, description="Further columns, from the solution.")

    stage = "reliab.stages.calibrations"

    def borrows(self) -> Iterator[tuple[Key, str]]:
        yield ("analysis",), self.analysis

    def uses_seed(self) -> bool:
        return self.method.method.samples_at_random
