"""Mistakes in a study, placed in its file."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from reliab.errors import Key, dotted


class Mistake(NamedTuple):
    file: str
    line: int  # 0 if the mistake has none
    key: Key
    message: str

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        message = self.message if self.message.endswith((".", "?")) else self.message + "."
        return ": ".join(part for part in (place, dotted(self.key), message) if part)


class StudyError(Exception):
    """All the mistakes found, in the order of their files and lines."""

    def __init__(self, mistakes: Iterable[Mistake]) -> None:
        self.mistakes = sorted(dict.fromkeys(mistakes), key=lambda m: (m.file, m.line))
        super().__init__("\n".join(map(str, self.mistakes)))
