"""Values that stand in the captions above a printout's rows, such as a load case or a step."""

from __future__ import annotations

import bisect
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pyarrow as pa

from reliab.errors import InputError
from reliab.files.reading.listing.lines import OVERFLOW, letters, phrase, shape, words_in
from reliab.files.reading.listing.printout import Printout

_NO_NUMBER = re.compile(rf"{OVERFLOW}|[-+]?(nan|inf(inity)?)", re.IGNORECASE)


class Carried:
    """``words`` has, for each new column, those that its values follow."""

    def __init__(self, printout: Printout, words: Mapping[str, str]) -> None:
        self.by_column = {
            name: _values_after(printout, name, words[name]) for name in sorted(words)
        }
        by_line = defaultdict[int, dict[str, str]](dict)
        for name, found in self.by_column.items():
            for line, value in found.items():
                by_line[line][name] = value
        self.by_line = dict(by_line)

    def columns(self, lines: Sequence[int]) -> dict[str, pa.ChunkedArray]:
        return {name: latest(found, lines) for name, found in self.by_column.items()}

    def tells_apart(self, lines: Sequence[int]) -> bool:
        columns = (column.to_pylist() for column in self.columns(lines).values())
        return len(set(zip(*columns, strict=True))) == len(lines)


class _Caption(NamedTuple):
    """The shapes of the words round the wanted ones and their value."""

    before: tuple[str, ...]
    after: tuple[str, ...]

    def is_like(self, other: _Caption) -> bool:
        """Half of the words may differ, since a caption may hold other values too."""
        if "".join(self.before + self.after) == "".join(other.before + other.after):
            return True
        if (len(self.before), len(self.after)) != (len(other.before), len(other.after)):
            return False
        pairs = list(zip(self.before + self.after, other.before + other.after, strict=True))
        return 2 * sum(mine == theirs for mine, theirs in pairs) >= len(pairs)


class _Found(NamedTuple):
    """A word that follows the wanted ones."""

    value: str
    caption: _Caption
    is_sure: bool  # it has a digit, or follows a colon or =
    is_likely: bool  # it ends its line, or a number follows


def _values_after(printout: Printout, column: str, words: str) -> dict[int, str]:
    """By line. A plain word may be a heading, so it counts only in a caption like the others."""
    pattern = phrase(words, then=r"\s*(?P<sign>[:=])?")
    found = {
        number: word
        for number, line in enumerate(printout.lines if letters(words) else (), 1)
        if (match := pattern.search(line)) and (word := _word_after(match, line))
    }
    known = {each.caption for each in found.values() if each.is_sure}
    known = known or {each.caption for each in found.values() if each.is_likely}
    if not known:
        raise InputError(f"no value follows '{words}' anywhere", key=("carry", column))
    others = {each.caption for each in found.values()} - known
    known |= {caption for caption in others if any(map(caption.is_like, known))}
    return {number: each.value for number, each in found.items() if each.caption in known}


def _word_after(match: re.Match[str], line: str) -> _Found | None:
    rest = line[match.end() :]
    if not (words := words_in(rest)):
        return None
    first, *others = words
    is_lost = bool(_NO_NUMBER.fullmatch(first.text))
    value = first.text if is_lost else first.text.rstrip(",;:*)")
    is_sure = bool(match["sign"]) or any(map(str.isdigit, value))
    is_last = not any(letters(word.text) for word in others)
    is_likely = not is_lost and (is_last or any(word.is_number for word in others))
    caption = _Caption(_shapes(line[: match.start()]), _shapes(rest[first.end :]))
    return _Found(value, caption, is_sure, is_likely) if value else None


def _shapes(text: str) -> tuple[str, ...]:
    return tuple(shape(_NO_NUMBER.sub("", word.text)) for word in words_in(text))


def latest(by_line: Mapping[int, str], lines: Sequence[int]) -> pa.ChunkedArray:
    """For each line, the value of the last one that is not below it."""
    places, values = list(by_line), [None, *by_line.values()]
    return pa.chunked_array([[values[bisect.bisect(places, n)] for n in lines]], pa.string())
