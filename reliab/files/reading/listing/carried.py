"""Values that stand in the captions above a printout's rows, such as a load case or a step."""

from __future__ import annotations

import bisect
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pyarrow as pa

from reliab.errors import InputError
from reliab.files.reading.listing.lines import (
    OVERFLOW,
    Word,
    is_like_summary,
    letters,
    phrase,
    shape,
    words_in,
)
from reliab.files.reading.listing.printout import Printout

_NO_NUMBER = re.compile(rf"{OVERFLOW}|[-+]?(nan|inf(inity)?)", re.IGNORECASE)
_LEAD_IN = r"(?: +no\.)?\s*(?:\.{2,}(?!\d)\s*)?(?P<sign>[:=])?\s*"
_NUMBERED_NAME = re.compile(r"[A-Za-z]+ \d+(?!\S)")  # WIND 2


class Carried:
    """``words`` has, for each new column, those that its values follow."""

    def __init__(self, printout: Printout, words: Mapping[str, str]) -> None:
        self.by_column = {
            name: _values_after(printout, name, words[name]) for name in sorted(words)
        }
        by_line = defaultdict[int, dict[str, str]](dict)
        for name, found in self.by_column.items():
            for line, value in found.items():
                by_line[line][name] = value or ""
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
    is_blank: bool = False  # no value follows, as in a row of headings

    def is_like(self, other: _Caption) -> bool:
        """Half of the words may differ, since a caption may hold other values too."""
        has_number = "" in self.before
        if self.before == other.before and has_number and any(self.before):
            return True
        text = "".join(self.before + self.after)
        if text and text == "".join(other.before + other.after) and not self.is_blank:
            return True
        if (len(self.before), len(self.after)) != (len(other.before), len(other.after)):
            return False
        pairs = list(zip(self.before + self.after, other.before + other.after, strict=True))
        return 2 * sum(mine == theirs for mine, theirs in pairs) >= len(pairs)


class _Found(NamedTuple):
    """What follows the wanted words in a line."""

    value: str | None
    caption: _Caption
    is_sure: bool = False  # it has a digit, or follows a colon or =
    is_likely: bool = False  # it ends its line, or a number follows


def _values_after(printout: Printout, column: str, words: str) -> dict[int, str | None]:
    """By line. A plain word may be a heading, so it counts only in a caption like the others."""
    found = _mentions(printout.lines, words)
    sure = [number for number, each in found.items() if each.is_sure]
    known = {found[number].caption for number in sure}
    # A sum such as "TOTAL FOR LOAD CASE 12.0" does not tell what the captions are like.
    if all(is_like_summary(printout.lines[number - 1]) for number in sure):
        known |= {each.caption for each in found.values() if each.is_likely}
    if not known:
        raise InputError(f"no value follows '{words}' anywhere", key=("carry", column))
    others = {each.caption for each in found.values()} - known
    known |= {caption for caption in others if any(map(caption.is_like, known))}
    return {number: each.value for number, each in found.items() if each.caption in known}


def _mentions(lines: Sequence[str], words: str) -> dict[int, _Found]:
    """Digits may touch the words, as in ``FACTOR1000.5``, but then they may be a heading's too."""
    apart = phrase(words, then=_LEAD_IN)
    touching = phrase(words, may_touch_digits=True)
    found = {}
    for number, line in enumerate(lines if letters(words) else (), 1):
        match = touching.search(line)
        if match and letters(line) != letters(words):  # alone, they are a heading or the title
            found[number] = _word_after(apart.search(line) or match, line)
    return found


def _word_after(match: re.Match[str], line: str) -> _Found:
    before, rest = _shapes(line[: match.start()]), line[match.end() :]
    if not (words := words_in(rest)):
        return _Found(None, _Caption(before, (), is_blank=True))
    first, *others = words
    if numbered := _NUMBERED_NAME.match(rest):
        first, others = Word(numbered[0], *numbered.span()), others[1:]
    is_lost = bool(_NO_NUMBER.fullmatch(first.text))
    value = first.text if is_lost else first.text.lstrip("(").rstrip(",;:*)")
    is_apart = "sign" in match.groupdict()  # only that pattern has the group
    is_sure = is_apart and (bool(match["sign"]) or any(map(str.isdigit, value)))
    is_last = not any(letters(word.text) for word in others)
    is_likely = not is_lost and (is_last or any(word.is_number for word in others))
    caption = _Caption(before, _shapes(rest[first.end :]))
    return _Found(value, caption, is_sure, is_likely) if value else _Found(None, caption)


def _shapes(text: str) -> tuple[str, ...]:
    return tuple(shape(_NO_NUMBER.sub("", word.text)) for word in words_in(text))


def latest(by_line: Mapping[int, str | None], lines: Sequence[int]) -> pa.ChunkedArray:
    """For each line, the value of the last one that is not below it."""
    places, values = list(by_line), [None, *by_line.values()]
    return pa.chunked_array([[values[bisect.bisect(places, n)] for n in lines]], pa.string())
