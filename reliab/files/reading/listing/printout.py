"""The rows that stand under a title, wherever it recurs.

A table runs from its title to the next, over page breaks. Where it is not plain that it has ended,
the user is told, so that no row is lost without a word.
"""

from __future__ import annotations

import bisect
import itertools
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property

from reliab.errors import InputError, closest, listed
from reliab.files.reading.cells import Row
from reliab.files.reading.listing import lines as kinds
from reliab.files.reading.listing.columns import captions_among
from reliab.files.reading.listing.lines import Line, as_title, letters, phrase, shape

#: A page's header lies within so many lines of its number.
_NEAR_PAGE_NUMBER = 2
#: Two titles that are this much alike are of two tables, rather than a title and a remark.
_ALIKE = 0.6
#: A line is compared with so many of those above it.
_RECENT = 50


@dataclass
class Section:
    """What stands under one printing of the title."""

    title: Line | None
    headings: list[Line] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)
    events: list[Row] = field(default_factory=list)
    summaries: list[Line] = field(default_factory=list)
    ended_by: Line | None = None
    goes_on: bool = False  # whether rows like its own follow the line that ended it


class Printout:
    def __init__(self, text: str) -> None:
        written = text.split("\n")
        self.lines = [line.replace("\f", "").expandtabs().rstrip() for line in written]
        fed = (number for number, line in enumerate(written, 1) if "\f" in line)
        self._paged = {n for n, line in enumerate(self.lines, 1) if kinds.is_page_line(line)}
        self.page_breaks = sorted({*self._paged, *fed})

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
        reach = _NEAR_PAGE_NUMBER + 1
        is_near = self.has_page_break(line.number - reach, line.number + reach)
        return is_near and not kinds.is_title(line.text) and shape(line.text) in self._page_headers

    def places_of(self, title: str) -> list[int]:
        """The lines that are the title, or else those that hold it."""
        wanted = letters(title)
        holding = [n for n, text in enumerate(self.lines, 1) if wanted and wanted in letters(text)]
        whole = [n for n in holding if letters(self.lines[n - 1]) == wanted]
        if whole:  # and those that add no more than "continued"
            return [n for n in holding if _is_same_title(self.lines[n - 1], title)]
        holding = [n for n in holding if phrase(title).search(as_title(self.lines[n - 1]))]
        plain = [n for n in holding if kinds.is_title(self.lines[n - 1])] or holding
        different = {shape(self.lines[n - 1]): as_title(self.lines[n - 1]) for n in plain}
        if len(different) == 1:
            return plain
        if different:
            raise InputError(
                f"several titles hold '{title}': {quoted(different.values())}. Give one whole"
            )
        found = self.titles()
        meant = closest(title, found)
        hint = f"Did you mean '{meant}'? " if meant else ""
        raise InputError(f"it has no table '{title}'. {hint}Its titles are {quoted(found)}")

    def titles(self) -> list[str]:
        """Those that are plainly titles, and for any other table the nearest phrase above it."""
        found: dict[str, str] = {}
        title = words = ""
        for line in self._filled(1, len(self.lines)):
            if kinds.may_be_row(line.text, line.words):
                if title or words:
                    found.setdefault(shape(title or words), as_title(title or words))
                title = words = ""
            elif kinds.is_title(line.text) and not (title and self._heads_columns(line)):
                title = line.text
            elif len(line.words) > 1 and "  " not in line.text.strip():
                is_remark = kinds.is_event(line.text) or kinds.is_summary(line.text)
                words = words if is_remark else line.text
        return list(found.values())

    def _heads_columns(self, line: Line) -> bool:
        """Such as ``** FORCES **``, directly above the names of the columns that it spans."""
        return line.number < len(self.lines) and not kinds.is_blank(self.lines[line.number])

    def _filled(self, first: int, last: int) -> Iterator[Line]:
        for number in range(first, last + 1):
            if not kinds.is_blank(self.lines[number - 1]):
                line = self.line(number)
                if not self._is_of_page(line):
                    yield line

    def sections(self, places: list[int], carried: Collection[int]) -> list[Section]:
        """Under the titles in these lines, or from the top.

        Lines whose values are ``carried`` are passed over, unless they are titles like ours.
        """
        ends = [place - 1 for place in places[1:]] + [len(self.lines)]
        found = []
        for place, end in zip(places or [0], ends, strict=True):
            lines = self._filled(place + 1, end)
            if place in carried:
                lines = itertools.takewhile(lambda line: line.number not in carried, lines)
            kept = (ln for ln in lines if ln.number not in carried or kinds.is_title(ln.text))
            found.append(self._section(self.line(place) if place else None, kept))
        return [section for section in found if section.rows]

    def _section(self, title: Line | None, lines: Iterator[Line]) -> Section:
        section, strangers = Section(title), list[Line]()
        for line in lines:
            if kinds.is_event(line.text):
                if not strangers:
                    section.events.append(Row(line.number, [line.text]))
            elif section.rows and _is_summary(line, section):
                section.summaries.append(line)
            elif _is_row(line, section):
                if strangers and _were_captions(section.rows, line):
                    section.headings += [*section.rows, *strangers]
                    section.rows = []
                elif strangers and self._carries_on(section, strangers, line):
                    section.events += [Row(each.number, [each.text]) for each in strangers]
                elif strangers:
                    break
                section.rows.append(line)
                strangers = []
            elif not section.rows:
                if title and self._starts_another(line, title):
                    break
                section.headings.append(line)
            elif letters(line.text) not in {letters(each.text) for each in section.headings}:
                strangers.append(line)
                if kinds.is_title(line.text) or len(strangers) > _RECENT:
                    break
        section.ended_by = strangers[0] if strangers else None
        return section

    def _starts_another(self, line: Line, title: Line) -> bool:
        """Whether a title follows ours at once, which then has no rows on this page."""
        is_apart = not self._heads_columns(line) or self.has_page_break(title.number, line.number)
        return kinds.is_title(line.text) and is_apart and line.number > title.number + 1

    def _carries_on(self, section: Section, strangers: list[Line], row: Line) -> bool:
        """A remark that stands tight between two rows does not end the table."""
        last = section.rows[-1]
        if row.number - last.number == len(strangers) + 1 and len(strangers) == 1:
            return True
        is_like_ours = len(row.words) in {len(each.words) for each in section.rows[-_RECENT:]}
        has_own_headings = any(len(each.text.strip().split("  ")) > 2 for each in strangers[1:])
        has_own_title = section.title is not None and any(
            SequenceMatcher(None, shape(each.text), shape(section.title.text)).ratio() > _ALIKE
            for each in strangers
        )
        section.goes_on = is_like_ours and not has_own_headings and not has_own_title
        return False


def _is_row(line: Line, section: Section) -> bool:
    if not kinds.may_be_row(line.text, line.words):
        return False
    return kinds.is_mostly_values(line.words) or line not in captions_among(
        [*section.rows[-5:], line]
    )


def _were_captions(above: list[Line], row: Line) -> bool:
    """Whether the first lines with numbers were such as ``STEP 1  TIME 2``, above the headings."""
    return len(above) < 3 and len(captions_among([*above, row])) == len(above)


def _is_summary(line: Line, section: Section) -> bool:
    """A line such as MAXIMUM, or one directly below it that says where that is."""
    follows_one = bool(section.summaries) and section.summaries[-1].number + 1 == line.number
    is_place = (
        follows_one and line.words[0].text.isalpha() and not section.rows[0].words[0].text.isalpha()
    )
    return kinds.is_summary(line.text) or is_place


def _is_same_title(text: str, title: str) -> bool:
    digits = [list(filter(str.isdigit, each)) for each in (text, title)]
    return letters(text) == letters(title) or (
        shape(text) == shape(title) and digits[0] == digits[1]
    )


def quoted(titles: Collection[str]) -> str:
    return listed((f"'{title[:100]}'" for title in titles), 40) or "not to be found"
