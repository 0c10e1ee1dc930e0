"""The errors that a user can put right, and the words that help them do so."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

Key = tuple[str | int, ...]


class InputError(ValueError):
    """A mistake in what was given. The message names the cause and the remedy.

    ``key`` is the path to the faulty setting, and ``cases`` a mask of the cases at fault
    (None when the mistake is not particular to some of them). ``others`` were found with it.
    """

    def __init__(self, message: str, *, key: Key = (), cases: Any = None) -> None:
        super().__init__(message)
        self.message = message
        self.key = key
        self.cases = cases
        self.others: list[InputError] = []

    def __str__(self) -> str:
        return f"{dotted(self.key)}: {self.message}" if self.key else self.message


class DataError(InputError):
    """A mistake in some rows of a table. It stops only the entries that rest on those data."""


@contextmanager
def at(*key: str | int) -> Iterator[None]:
    """Place any InputError raised inside the block under ``key``."""
    try:
        yield
    except InputError as error:
        for each in (error, *error.others):
            each.key = (*key, *each.key)
        raise


class Attempts:
    """Carries on after a mistake, so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self.errors: list[InputError] = []

    @contextmanager
    def at(self, *key: str | int) -> Iterator[None]:
        try:
            with at(*key):
                yield
        except InputError as error:
            self.errors += [error, *error.others]
            error.others = []

    def finish(self) -> None:
        if self.errors:
            self.errors[0].others = self.errors[1:]
            raise self.errors[0]


def dotted(key: Key) -> str:
    """Write a key path as ``analyses.beam.methods[0]``."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key)[1:]


def listed(names: Iterable[object], most: int = 12) -> str:
    """Join names for a message, cutting a long list short."""
    words = [str(name) for name in names]
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that was most likely meant, if any is near."""
    folded = {choice.casefold(): choice for choice in known}
    swapped = [choice for choice in folded if sorted(choice) == sorted(name.casefold())]
    close = swapped or difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.7)
    return folded[close[0]] if close else None


def suggest(name: str, known: Iterable[str]) -> str:
    """The closing sentence of a message about an unknown name."""
    choices = list(dict.fromkeys(known))
    if (meant := closest(name, choices)) is not None:
        return f"Did you mean '{meant}'?"
    return f"Choose from: {listed(choices, 20)}." if choices else "None is defined."


def counted(number: int, noun: str, plural: str = "") -> str:
    """``1 case``, ``1,200 cases``."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
