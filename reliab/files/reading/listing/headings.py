"""The names and units that stand over a printout's columns. What cannot be placed is left out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from reliab.files.reading.listing.columns import Span
from reliab.files.reading.listing.lines import Line, Word, fields_in, is_title
from reliab.tables.units import as_usually_written, looks_like_unit

#: A heading may stand so many places beside its column.
_BESIDE = 6
#: A unit over several columns, as in ``****** KN ******``.
_BANNER = re.compile(r"\*{1,200} {0,3}\(?([^\s*()]{1,30})\)? {0,3}\*+")
_ALSO_A_NAME = re.compile(r"[^M]\d?|M\d|MIN|SEC|BAR|DAYS?|YEARS?|T[FM]", re.IGNORECASE)


def names_and_units(headings: Sequence[Line], spans: list[Span]) -> tuple[list[str], list[str]]:
    """A column's name is made of the phrases over it, or else of those just beside it."""
    over, beside = ([list[str]() for _ in spans] for _ in range(2))
    units = dict(_units_of_banners(headings, spans))
    block = _last_block(headings) if spans else []
    for line in block:
        words = [word for word in _without_banners(line) if "@" not in word.text]
        bare = [word.text.strip("()[] ") for word in words]
        is_below = line is not block[0]
        only_units = is_below and sum(map(looks_like_unit, bare)) * 2 > len(words)
        for k, (word, text) in enumerate(zip(words, bare, strict=True)):
            overlaps = [span.overlap(word) for span in spans]
            place = overlaps.index(max(overlaps))
            is_plain_unit = is_below and line is block[-1] and _stands_as_unit(word, line)
            if (only_units or text != word.text or is_plain_unit) and looks_like_unit(text):
                if sum(overlap > 0 for overlap in overlaps) == 1:
                    units[place] = text
            elif overlaps[place] > -_BESIDE and not word.is_number and not only_units:
                phrase = [each for each in words[k : k + 2] if each.start <= word.end + 1]
                is_over = any(spans[place].overlap(each) > 0 for each in phrase)
                (over if is_over else beside)[place].append(word.text)
    names = [" ".join(own or near) for own, near in zip(over, beside, strict=True)]
    return names, [as_usually_written(units.get(place, "")) for place in range(len(spans))]


def _stands_as_unit(word: Word, line: Line) -> bool:
    """Among other headings: not a letter or a word such as MIN, nor a part of ``IN PLANE``."""
    if _ALSO_A_NAME.fullmatch(word.text):
        return False
    return word.text != "IN" or not re.match(r" [A-Z]", line.text[word.end :])


def _units_of_banners(headings: Sequence[Line], spans: list[Span]) -> Iterator[tuple[int, str]]:
    for line in headings:
        for banner in _BANNER.finditer(line.text):
            for place, span in enumerate(spans if looks_like_unit(banner[1]) else ()):
                if banner.start() <= (span.start + span.end) / 2 <= banner.end():
                    yield place, banner[1]


def _last_block(headings: Sequence[Line]) -> list[Line]:
    """The lines directly above the rows, up to a title or a sentence."""
    block = list(headings[-1:])
    for line in reversed(headings[:-1]):
        is_sentence = fields_in(line.text) < 3 and re.search(r"\w+ \w+ \w+", line.text)
        if line.number + 1 < block[0].number or is_title(line.text) or is_sentence:
            break
        block.insert(0, line)
    return block


def _without_banners(line: Line) -> list[Word]:
    """What stands between stars spans several columns. ``(M )`` is one word."""
    words, within_stars = list[Word](), False
    for word in line.words:
        if not word.text.strip("*"):
            within_stars = not within_stars
        elif word.text == ")" and words:
            words[-1] = Word(words[-1].text + ")", words[-1].start, word.end)
        elif re.fullmatch(r"\*\w+\*", word.text):
            words.append(word._replace(text=word.text.strip("*")))
        elif not within_stars and not word.text.startswith("*"):
            words.append(word)
    return words
