"""The rows that stand under a title, wherever it recurs.

A table runs from its title to the next, over page breaks. Where it is not plain whether it has
ended, the user is told, so that no row is lost or gained without a word.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from reliab.errors import InputError
from reliab.files.reading.listing import lines as kinds
from reliab.files.reading.listing.columns import Span, captions_among
from reliab.files.reading.listing.lines import Line, letters, shape
from reliab.files.reading.listing.printout import Printout

#: Two lines that are this much alike are of one kind, as the titles of two tables are.
_ALIKE = 0.6
#: A line is compared with so many of those above it.
_RECENT = 50
_MOST_SUMMED = 500


@dataclass
class Section:
    """What stands under one printing of the title."""

    title: Line | None
    headings: list[Line] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)
    events: list[Line] = field(default_factory=list)
    summaries: list[Line] = field(default_factory=list)
    passed_over: Line | None = None  # an event that might have been another table's title
    cut_off_by: Line | None = None  # a line that ended it, though rows like its own follow

    @property
    def first_line(self) -> int:
        return self.title.number if self.title else 0


def sections_of(
    printout: Printout, places: list[int], carried: Mapping[int, Mapping[str, str]]
) -> list[Section]:
    """Under the titles in these lines, or from the top.

    ``carried`` has the columns that take a value from a line. Such a line is passed over, unless it
    gives what the title gives, and so is the title of another table.
    """
    ends = [place - 1 for place in places[1:]] + [len(printout.lines)]
    found: list[Section] = []
    for place, end in zip(places or [0], ends, strict=True):
        lines = _up_to_next_title(printout.filled(place + 1, end), carried, place)
        reader = _Reader(printout, Section(printout.line(place) if place else None))
        if (section := reader.read(lines)).rows:
            found.append(section)
        elif found:
            found[-1].events += section.events
    return found


def _up_to_next_title(
    lines: Iterable[Line], carried: Mapping[int, Mapping[str, str]], title: int
) -> Iterator[Line]:
    for line in lines:
        if line.number not in carried:
            yield line
        elif carried[line.number].keys() & carried.get(title, {}):
            return


class _Reader:
    """``between`` has the lines of other text since the last row."""

    def __init__(self, printout: Printout, section: Section) -> None:
        self.printout, self.section = printout, section
        self.between: list[Line] = []

    def read(self, lines: Iterable[Line]) -> Section:
        section = self.section
        for line, following in itertools.pairwise(itertools.chain(lines, [None])):
            assert line is not None
            if kinds.is_event(line.text):
                section.events += [] if self._strangers else [line]
            elif section.rows and self._is_summary(line):
                section.summaries += [] if self._strangers else [line]
            elif self._is_row(line):
                if not self._goes_on_with(line):
                    break
                section.rows.append(line)
                self.between = []
            elif section.rows:
                self.between.append(line)
                if len(self.between) > _RECENT:
                    break
            elif self._starts_another(line, following):
                break
            else:
                section.headings.append(line)
        section.events += self._last_events()
        return section

    @property
    def _strangers(self) -> list[Line]:
        """The lines since the last row that are not the headings again."""
        known = {letters(line.text) for line in self.section.headings} if self.between else ()
        return [line for line in self.between if letters(line.text) not in known]

    def _is_row(self, line: Line) -> bool:
        if not kinds.may_be_row(line.text, line.words):
            return False
        beside_others = [*self.section.rows[-5:], line]
        return kinds.is_mostly_values(line.words) or line not in captions_among(beside_others)

    def _is_summary(self, line: Line) -> bool:
        """A line such as MAXIMUM, or one directly below it that says where that is."""
        summaries, first_row = self.section.summaries, self.section.rows[0]
        follows_one = bool(summaries) and summaries[-1].number + 1 == line.number
        stands_out = line.words[0].text.isalpha() and not first_row.words[0].text.isalpha()
        has_number = any(word.is_number for word in line.words)
        is_labelled = kinds.is_summary(line.text) or (follows_one and stands_out and has_number)
        return is_labelled or self._is_bare_sum(line)

    def _is_bare_sum(self, line: Line) -> bool:
        """Numbers alone under a ruled line, which add up the last rows."""
        rows, above = self.section.rows, self.printout.lines[line.number - 2]
        is_ruled_off = bool(above.strip()) and kinds.is_blank(above) and not self.between
        if not is_ruled_off or line.words[0].start < rows[0].words[0].end:
            return False
        sums = dict.fromkeys(line.words, 0.0)
        for count, row in enumerate(reversed(rows[-_MOST_SUMMED:]), 1):
            for total, word in itertools.product(line.words, row.words):
                if Span(total.start, total.end).overlap(word) > 0:
                    sums[total] += word.value
            if count > 1 and all(math.isclose(w.value, s, rel_tol=2e-3) for w, s in sums.items()):
                return any(sums.values())
        return False

    def _starts_another(self, line: Line, following: Line | None) -> bool:
        """Whether a title follows ours before any row, so that our table has none here."""
        title = self.section.title
        if title is None or not kinds.is_title(line.text) or line.number == title.number + 1:
            return False
        if self.printout.has_page_break(title.number, line.number) or kinds.is_spaced(line.text):
            return kinds.is_spaced(line.text) == kinds.is_spaced(title.text)
        has_headings = following is not None and not self._is_row(following)
        is_apart = not self.printout.stands_on_next(line)
        return bool(self.section.headings) and has_headings and is_apart

    def _goes_on_with(self, row: Line) -> bool:
        section, strangers = self.section, self._strangers
        if not strangers:
            return True
        are_worded = len(section.rows) < 3 and all(r.words[0].text.isalpha() for r in section.rows)
        if are_worded and captions_among([*section.rows, row]) == section.rows:
            section.headings += [*section.rows, *strangers]  # they were like 'STEP 1  TIME 2'
            section.rows = []
            return True

        is_like_ours = len(row.words) in {len(each.words) for each in section.rows[-_RECENT:]}
        has_headings = len(self.between) > len(strangers) or any(
            kinds.fields_in(line.text) > 2 and not kinds.may_be_event(line.text)
            for line in strangers[1:]
        )
        are_starred = all(kinds.may_be_event(line.text) for line in strangers)
        is_tight = self._is_tight(row) and (are_starred or len(strangers) == 1)
        if not has_headings and (is_tight or (are_starred and is_like_ours)):
            section.events += strangers
            section.passed_over = section.passed_over or (None if is_tight else strangers[0])
            return True
        if is_like_ours and not self._has_own_title(strangers, has_headings):
            section.cut_off_by = strangers[0]
        return False

    def _is_tight(self, line: Line) -> bool:
        """Whether no empty line parts it from the last row."""
        between = self.printout.lines[self.section.rows[-1].number : line.number - 1]
        return not any(map(kinds.is_blank, between))

    def _has_own_title(self, strangers: list[Line], has_headings: bool) -> bool:
        """Whether the rows below these lines are plainly of another table."""
        title, headings = self.section.title, self.section.headings
        if title and _any_alike(strangers, [title]):
            return True
        is_like_a_caption = _any_alike(strangers[:1], headings)
        has_other_headings = any(kinds.fields_in(line.text) > 2 for line in strangers[1:])
        is_titled = any(kinds.is_title(line.text) for line in strangers) and has_headings
        return has_other_headings or (is_titled and not is_like_a_caption)

    def _last_events(self) -> Iterator[Line]:
        """Such as ``*** DEFLECTION EXCEEDED ***``, directly below the last row."""
        for line in itertools.takewhile(lambda each: kinds.may_be_event(each.text), self.between):
            if self._is_tight(line):
                yield line


def _any_alike(lines: list[Line], others: list[Line]) -> bool:
    pairs = itertools.product(lines, others)
    return any(
        SequenceMatcher(None, shape(a.text), shape(b.text)).ratio() > _ALIKE for a, b in pairs
    )


def printings(sections: Sequence[Section], printout: Printout) -> list[int]:
    """The first row of each printing of the table. A new page alone starts none."""

    def captions(section: Section) -> set[tuple[str, ...]]:
        texts = [line.text for line in section.headings]
        if section.title and not kinds.is_page_line(section.title.text):
            texts += [section.title.text, *printout.captions_above(section.title.number)]
        return {(shape(text), *re.findall(r"\d+", text)) for text in texts}

    starts = [sections[0]]
    for before, section in itertools.pairwise(sections):
        row, start = section.rows[0], starts[-1]
        on_new_page = printout.has_page_break(before.rows[-1].number, row.number)
        starts_again = not on_new_page and row.words[0].text == start.rows[0].words[0].text
        if before.summaries or starts_again or _differ(captions(start), captions(section)):
            starts.append(section)
    return [section.rows[0].number for section in starts]


def _differ(earlier: Set[object], later: Set[object]) -> bool:
    """A page may have more above its rows than another, or less, and still be of the same table."""
    return not (earlier <= later or later <= earlier)


def check_same_headings(sections: Sequence[Section]) -> None:
    """Abaqus prints the displacements and the forces of one set under the same title."""
    first, *others = [found for section in sections if (found := _rows_of_names(section))] or [{}]
    for other in others:
        if _differ(first.keys(), other.keys()):
            mine = next(line for key, line in first.items() if key not in other)
            theirs = next(line for key, line in other.items() if key not in first)
            raise InputError(
                f"the title stands over different headings, in {mine} and in {theirs}. Give the "
                "line of headings that you want as the 'table'"
            )


def _rows_of_names(section: Section) -> dict[str, Line]:
    return {
        letters(line.text): line
        for line in section.headings
        if kinds.fields_in(line.text) > 1
        and not kinds.is_title(line.text)
        and not any(word.is_number or word.text.endswith(":") for word in line.words)
    }
