"""What one line of a printout is, judged by itself."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from reliab.files.reading.cells import EVENT, PAGE_NUMBER, RULED_LINE
from reliab.files.reading.spellings import BARE_EXPONENT

_LONGEST_WORD, _LONGEST_TITLE = 200, 400
_PLAIN = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d{1,3})?"
_WITH_POINT = r"(?:\d+\.\d*|\.\d+)"
OVERFLOW, DASHES = r"\*{3,}", r"-{2,}"  # in place of a number
_NUMBER = re.compile(rf"{_PLAIN}|[-+]?{_WITH_POINT}[-+]\d{{1,3}}|{OVERFLOW}|{DASHES}")
#: A value that fills its field touches the one before it, by its minus sign or by its stars.
_FILLING = rf"{_WITH_POINT}(?:[eEdD][-+]?\d{{1,3}}|[-+]\d{{1,3}}(?![\d.]))?"
_TOUCHING = re.compile(
    rf"[-+]?(?:{_FILLING}|\d+)(?:-{_FILLING}|{OVERFLOW}+)+|{OVERFLOW}-?{_FILLING}"
)
_ONE_OF_TOUCHING = re.compile(rf"[-+]?(?:{_FILLING}|\d+)|{OVERFLOW}")
#: A member is named by its joints, each set flush right: ``101-   2``.
_WORD = re.compile(r"\b(?=\w{0,3}\d)\w{1,4}- {1,3}\w{1,3}(?!\S)|\S+")
_PAGE_LINE = re.compile(rf"\b{PAGE_NUMBER}\b", re.IGNORECASE)
_SPACED_CAPITALS = re.compile(r"(?<!\S)(?:[A-Z] ){3}[A-Z](?!\S)")
_BETWEEN_STARS = re.compile(r"\s*\*[*\s]*[^*\s][^*]*\*[*\s]*")
_SUMMARY = re.compile(
    r"\s*((sub-?|grand )?totals?|sum|m(ax|in)(imum|\.)?|mean|average|at (node|element)|int pt)"
    r"(?![^\s:=])",
    re.IGNORECASE,
)


class Word(NamedTuple):
    text: str
    start: int
    end: int

    @property
    def is_number(self) -> bool:
        return len(self.text) < _LONGEST_WORD and bool(_NUMBER.fullmatch(self.text))

    @property
    def value(self) -> float:
        """NaN unless it is a number."""
        try:
            return float(re.sub(BARE_EXPONENT, r"\1e\2", self.text).lower().replace("d", "e"))
        except ValueError:
            return math.nan


class Line(NamedTuple):
    number: int
    text: str
    words: list[Word]

    def __str__(self) -> str:
        return f"row {self.number} ('{self.text.strip()[:60]}')"


def words_in(line: str) -> list[Word]:
    words = []
    for found in _WORD.finditer(line):
        if len(found[0]) < _LONGEST_WORD and _TOUCHING.fullmatch(found[0]):
            parts = _ONE_OF_TOUCHING.finditer(line, found.start(), found.end())
            words += [Word(part[0], *part.span()) for part in parts]
        else:
            words.append(Word(found[0].replace(" ", ""), *found.span()))
    return words


def letters(text: str) -> str:
    """Text without its case, spacing and stars."""
    return re.sub(r"[\W_]+", "", text.casefold())


def phrase(words: str, then: str = "", *, may_touch_digits: bool = False) -> re.Pattern[str]:
    """Finds these words whole, whatever their case and spacing, and ``then`` what follows."""
    spaced = r"[\W_]{0,3}".join(map(re.escape, letters(words)))
    end = r"(?![^\W\d_])" if may_touch_digits else r"(?![^\W_])"
    return re.compile(rf"(?<![^\W_]){spaced}{end}{then}", re.IGNORECASE)


def shape(text: str) -> str:
    """The same without its numbers, which are all that differs from one page to the next."""
    return re.sub(r"[\W\d_]+|\bcont(inued|'?d)?\b", "", re.sub(_PLAIN, " ", text.casefold()))


def is_blank(line: str) -> bool:
    """A line with ``1`` alone in its first place is how Fortran asks for a new page."""
    return line.rstrip() in ("", "1") or (len(line) < 1000 and bool(RULED_LINE.fullmatch(line)))


def is_page_line(line: str) -> bool:
    return bool(_PAGE_LINE.search(line))


def is_event(line: str) -> bool:
    return may_be_event(line) and not line.rstrip().endswith("*")


def may_be_event(line: str) -> bool:
    """With stars at both ends it may be a title too."""
    return bool(EVENT.match(line)) and not is_spaced(line)


def is_spaced(line: str) -> bool:
    return bool(_SPACED_CAPITALS.search(line))


def fields_in(line: str) -> int:
    """How many parts it has between wide gaps. A row of headings has several."""
    return len(re.split(r" {2,}", line.strip()))


def is_like_summary(line: str) -> bool:
    return bool(_SUMMARY.match(line))


def is_summary(line: str) -> bool:
    """Not a title such as ``total force for set A``."""
    words = line.split()
    has_few_words = sum(word.isalpha() for word in words) <= 3
    return is_like_summary(line) and has_few_words and any(map(_NUMBER.fullmatch, words[:20]))


def is_title(line: str) -> bool:
    """Whether it is plainly one: between stars, or in spaced capitals."""
    if not re.search("[A-Za-z]", line) or is_page_line(line) or len(line) > _LONGEST_TITLE:
        return False
    return bool(_BETWEEN_STARS.fullmatch(line) or is_spaced(line))


def as_title(line: str) -> str:
    """``* *  L O A D  C A S E S  * *`` is LOAD CASES."""
    words = re.split(r"\s{2,}", line.replace("*", " ").strip())
    return " ".join(w.replace(" ", "") if re.fullmatch(r"(\S )+\S", w) else w for w in words)


def is_mostly_values(words: list[Word]) -> bool:
    valued = sum(word.is_number or any(map(str.isdigit, word.text)) for word in words)
    return valued * 2 > len(words)


def may_be_row(line: str, words: list[Word]) -> bool:
    """Whether it has a number, and is no sentence, setting or heading."""
    if not any(word.is_number and word.text.strip("*-") for word in words):
        return False
    if re.search(r"[=@]|[A-Za-z] ?:(?!\S)", line) or is_title(line):
        return False
    if is_mostly_values(words) or any(map(str.isdigit, words[0].text)):
        return True
    is_aligned = "  " in line.strip()
    return is_aligned and not re.search(r"[A-Za-z]{2} [A-Za-z]{2}", line)
