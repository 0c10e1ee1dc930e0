"""What a stage sees of the user's solver. The pipeline has its files, processes and kept runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from reliab.tables.table import Table

#: What one run is given, by name.
type Given = Mapping[str, float | str]


class Argument(NamedTuple):
    place: str  # in words, such as "${E} in truss.inp"
    has_default: bool = False


class Finished(NamedTuple):
    """A run whose status is not ok has no outputs. ``folder`` starts from the study's results."""

    folder: str
    status: str
    note: str = ""
    numbers: Mapping[str, float] = {}
    tables: Mapping[str, Table] = {}
    warnings: Sequence[str] = ()


class Program(Protocol):
    @property
    def arguments(self) -> Mapping[str, Argument]:
        """The names that it is to be given."""

    @property
    def takes_any(self) -> bool:
        """Whether it is a function with ``**values``."""

    def check(self, runs: Sequence[Given]) -> list[str]:
        """Refuse values that cannot be written faithfully, and give any warnings. Runs nothing."""

    def is_kept(self, given: Given) -> bool:
        """Whether this run need not be made again."""

    def run(self, runs: Sequence[Given], *, tables: bool = False) -> list[Finished]:
        """Make those that are not kept. A failure raises, unless the study lets it pass."""
