"""A printout's lines without those of its pages, and the titles among them."""

from __future__ import annotations

import bisect
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property

from reliab.errors import InputError, closest, listed
from reliab.files.reading.listing import lines as kinds
from reliab.files.reading.listing.lines import Line, as_title, letters, phrase, shape

#: A page's header lies within so many lines of its number.
_NEAR_PAGE_NUMBER = 2
#: A title so few lines below that number is the first of its page.
_TOP_OF_PAGE = 6
#: So many titles are listed of those that differ only in their numbers.
_OF_A_KIND = 3


class Printout:
    def __init__(self, text: str) -> None:
        written = text.split("\n")
        self.lines = [line.replace("\f", "").expandtabs().rstrip() for line in written]
        self._without_carriage_control()
        fed = (number for number, line in enumerate(written, 1) if "\f" in line)
        self._paged = {n for n, line in enumerate(self.lines, 1) if kinds.is_page_line(line)}
        self.page_breaks = sorted({*self._paged, *fed})

    def _without_carriage_control(self) -> None:
        """For Fortran a line's first place holds 1 for a new page, or 0 for an empty line."""
        page_lines = list(filter(kinds.is_page_line, self.lines))
        if sum(line.startswith("1 ") for line in page_lines) * 2 > len(page_lines):
            self.lines = [re.sub(r"^[01+-](?= |$)", " ", line) for line in self.lines]

    def line(self, number: int) -> Line:
        text = self.lines[number - 1]
        return Line(number, text, kinds.words_in(text))

    def has_page_break(self, after: int, up_to: int) -> bool:
        return bisect.bisect(self.page_breaks, after) < bisect.bisect(self.page_breaks, up_to)

    @cached_property
    def _page_headers(self) -> set[str]:
        """The shapes of the lines that stand at the top of most pages."""
        breaks = self.page_breaks
        tops = [n for n, before in zip(breaks, [-9, *breaks], strict=False) if n > before + 3]
        seen: Counter[str] = Counter()
        for top in tops:
            near = self.lines[max(top - 1 - _NEAR_PAGE_NUMBER, 0) : top + _NEAR_PAGE_NUMBER]
            others = (text for text in near if not kinds.may_be_row(text, kinds.words_in(text)))
            seen.update(set(map(shape, others)))
        return {each for each, count in seen.items() if each and count > max(len(tops) / 2, 1)}

    def _is_of_page(self, line: Line) -> bool:
        if line.number in self._paged:
            return True
        if kinds.is_event(line.text) and line.number not in self.page_breaks:
            return False
        reach = _NEAR_PAGE_NUMBER + 1
        is_near = self.has_page_break(line.number - reach, line.number + reach)
        return is_near and not kinds.is_title(line.text) and shape(line.text) in self._page_headers

    def captions_above(self, line: int) -> list[str]:
        """What its page says above a title, such as a subcase, apart from the page's own number."""
        before = bisect.bisect(self.page_breaks, line)
        top = self.page_breaks[before - 1] if before else 0
        if not top or line - top > _TOP_OF_PAGE:
            return []
        texts = (self.lines[n - 1] for n in range(top + 1, line) if n not in self._paged)
        return [text for text in texts if letters(text) and not re.search(r"\d:\d\d", text)]

    def places_of(self, title: str, carried: Mapping[int, Mapping[str, str]]) -> list[int]:
        """The lines that are the title, or else those that hold it.

        Those must be alike, but for their numbers and the values that are ``carried`` from them.
        """
        wanted = letters(title)
        holding = [n for n, text in enumerate(self.lines, 1) if wanted and wanted in letters(text)]
        holding = [n for n in holding if not self._is_event_with_values(n)]
        whole = [n for n in holding if letters(self.lines[n - 1]) == wanted]
        if whole:  # and those that add no more than "continued"
            return [n for n in holding if _is_same_title(self.lines[n - 1], title)]
        holding = [n for n in holding if phrase(title).search(as_title(self.lines[n - 1]))]
        plain = [n for n in holding if kinds.is_title(self.lines[n - 1])] or holding
        different = self.kinds_of(plain, carried)
        if len(different) == 1:
            return plain
        if different:
            raise InputError(
                f"several titles hold '{title}': {quoted(different)}. Give one whole; "
                "or, to read them all, name under 'carry' the words that lead to their difference"
            )
        found = self.titles()
        meant = closest(title, found)
        hint = f"Did you mean '{meant}'? " if meant else ""
        raise InputError(f"it has no table '{title}'. {hint}Its titles are {quoted(found)}")

    def _is_event_with_values(self, number: int) -> bool:
        """Such as ``*** TOTAL DAMAGE ***  .25-3``, which stands within a table and heads none."""
        line = self.line(number)
        return kinds.is_event(line.text) and line.text.count("***") > 1 and line.words[-1].is_number

    def places_of_first_title(self) -> list[int]:
        """And of all lines that differ from it only in their numbers."""
        if (first := next(self.title_lines(), None)) is None:
            return []
        wanted = shape(first.text)
        return [number for number, text in enumerate(self.lines, 1) if shape(text) == wanted]

    def kinds_of(
        self, places: Iterable[int], carried: Mapping[int, Mapping[str, str]]
    ) -> list[str]:
        """One of each kind of these lines, whatever their numbers and their carried values."""
        found = {}
        for place in places:
            rest = self.lines[place - 1]
            for value in carried.get(place, {}).values():
                rest = "".join(rest.rsplit(value, 1)) if value else rest
            found[shape(rest)] = as_title(self.lines[place - 1])
        return list(found.values())

    def titles(self) -> list[str]:
        by_shape = defaultdict[str, dict[str, None]](dict)
        for line in self.title_lines():
            by_shape[shape(line.text)][as_title(line.text)] = None
        return [title for alike in by_shape.values() for title in list(alike)[:_OF_A_KIND]]

    def title_lines(self) -> Iterator[Line]:
        """Above each table, those that are plainly titles; or else the nearest phrases."""
        plain, phrases = list[Line](), list[Line]()
        for line in self.filled(1, len(self.lines)):
            if kinds.is_event(line.text) or kinds.is_summary(line.text):
                continue
            if kinds.may_be_row(line.text, line.words) and kinds.is_mostly_values(line.words):
                yield from plain or phrases[-2:]
                plain, phrases = [], []
            elif kinds.is_title(line.text):
                plain += [] if plain and self.stands_on_next(line) else [line]
            elif kinds.fields_in(line.text) < 3 and re.search(
                r"[A-Za-z]{2} [A-Za-z]{2}", line.text
            ):
                phrases.append(line)

    def stands_on_next(self, line: Line) -> bool:
        """As ``** FORCES **`` does, directly above the names of the columns that it spans."""
        return line.number < len(self.lines) and not kinds.is_blank(self.lines[line.number])

    def filled(self, first: int, last: int) -> Iterator[Line]:
        for number in range(first, last + 1):
            if not kinds.is_blank(self.lines[number - 1]):
                line = self.line(number)
                if not self._is_of_page(line):
                    yield line


def _is_same_title(text: str, title: str) -> bool:
    digits = [list(filter(str.isdigit, each)) for each in (text, title)]
    return letters(text) == letters(title) or (
        shape(text) == shape(title) and digits[0] == digits[1]
    )


def quoted(titles: Collection[str]) -> str:
    return listed((f"'{title[:100]}'" for title in titles), 40) or "not to be found"
