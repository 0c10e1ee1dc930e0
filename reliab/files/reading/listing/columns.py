"""The columns of a printout's rows, found from where their values stand."""

from __future__ import annotations

import bisect
import itertools
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from reliab.errors import InputError, counted
from reliab.files.reading.listing.lines import Line, Word, is_mostly_values


class Span(NamedTuple):
    start: int
    end: int

    def overlap(self, word: Word) -> int:
        """Negative, by their distance, if they do not touch."""
        return min(self.end, word.end) - max(self.start, word.start)


def captions_among(rows: Sequence[Line]) -> list[Line]:
    """Lines such as ``STEP 1  INCREMENT 4``, which have words where the rows have numbers."""
    sure = [row for row in rows if is_mostly_values(row.words)]
    if len(sure) in (0, len(rows)):
        return []
    spans = _spans(sure)
    of_words = {_column(spans, word) for row in sure for word in row.words if not word.is_number}
    of_numbers = [span for i, span in enumerate(spans) if i not in of_words]

    def is_caption(row: Line) -> bool:
        words = [word for word in row.words if not word.is_number]
        misplaced = sum(any(span.overlap(word) > 0 for span in of_numbers) for word in words)
        astride = any(sum(span.overlap(word) > 0 for span in spans) > 1 for word in words)
        may_have_one = not row.words[0].text.isalpha() and len(row.words) > 2  # such as INFINITE
        return astride or misplaced > may_have_one

    return [row for row in rows if not is_mostly_values(row.words) and is_caption(row)]


def cells_of(rows: Sequence[Line], count: int | None) -> tuple[list[list[str]], list[Span]]:
    """Each row's cells, and where the columns stand, if they line up. ``count`` is expected."""
    spans = _spans(rows)
    if count and len(spans) > count:
        spans = _spans([row._replace(words=_phrases(row.words)) for row in rows])
    if count and len(spans) > count:
        spans = _with_long_names_whole(rows, spans)
    crowded = next((row for row in rows if _has_two_numbers_in_one(row, spans)), None)
    if crowded is None and len(spans) == (count or len(spans)):
        return [_cells(row, spans) for row in rows], spans
    lengths = {len(row.words) for row in rows}
    if len(lengths) == 1 and lengths == {count or len(rows[0].words)}:  # they need not line up
        is_free = crowded is not None or not _has_gaps_by_alignment(rows, spans)
        if is_free:
            return [[word.text for word in row.words] for row in rows], []
    if crowded is not None:
        usual = max(lengths, key=[len(row.words) for row in rows].count)
        odd = next((row for row in rows if len(row.words) != usual), crowded)
        raise InputError(
            f"{odd} does not line up with the other rows. "
            "If it is a caption, name its words under 'carry'"
        )
    fullest = max(rows, key=lambda row: len(row.words))
    raise InputError(
        f"{counted(count or 0, 'name')} are given, but the table has "
        f"{counted(len(spans), 'column')}, as in row {fullest.number}: "
        f"{' | '.join(_cells(fullest, spans))}. A column that is empty throughout takes no name",
        key=("names",),
    )


def _has_gaps_by_alignment(rows: Sequence[Line], spans: list[Span]) -> bool:
    """Whether rows of equal length are aligned, and differ in which cells they leave empty."""
    is_closed_up = all("  " not in row.text.strip() for row in rows)
    return not is_closed_up and len(spans) > len(rows[0].words)


def _spans(rows: Sequence[Line]) -> list[Span]:
    """Values that overlap, in any rows, are of one column."""
    spans: list[Span] = []
    for start, end in sorted({(word.start, word.end) for row in rows for word in row.words}):
        if spans and start < spans[-1].end:
            spans[-1] = Span(spans[-1].start, max(spans[-1].end, end))
        else:
            spans.append(Span(start, end))
    return spans


def _phrases(words: list[Word]) -> list[Word]:
    """Words with one space between them as one, unless either is a number."""
    joined: list[Word] = []
    for before, word in zip([None, *words], words, strict=False):
        if before and before.end + 1 == word.start and not (before.is_number or word.is_number):
            joined[-1] = Word(f"{joined[-1].text} {word.text}", joined[-1].start, word.end)
        else:
            joined.append(word)
    return joined


def _with_long_names_whole(rows: Sequence[Line], spans: list[Span]) -> list[Span]:
    """The first words of ``COMB 1 EQ`` stand left of the names in other rows, and are no column."""
    filled, leading = Counter[int](), Counter[int]()
    for row in rows:
        for word, following in itertools.pairwise([*row.words, None]):
            assert word is not None
            filled[_column(spans, word)] += 1
            leads_on = following is not None and word.end + 1 == following.start
            leading[_column(spans, word)] += leads_on and not word.is_number
    joined: list[Span] = []
    for place, span in enumerate(spans):
        if place and filled[place - 1] == leading[place - 1] < len(rows):
            joined[-1] = Span(joined[-1].start, span.end)
        else:
            joined.append(span)
    return joined


def _column(spans: list[Span], word: Word) -> int:
    return bisect.bisect(spans, word.start, key=lambda span: span.start) - 1


def _has_two_numbers_in_one(row: Line, spans: list[Span]) -> bool:
    """Or a number and a word that stand apart, and so are no name such as ``CASE 1``."""
    for first, second in itertools.pairwise(row.words):
        if _column(spans, first) == _column(spans, second):
            is_name = first.end + 1 == second.start and not (first.is_number and second.is_number)
            if not is_name and (first.is_number or second.is_number):
                return True
    return False


def _cells(row: Line, spans: list[Span]) -> list[str]:
    cells = [""] * len(spans)
    for word in row.words:
        place = _column(spans, word)
        cells[place] = f"{cells[place]} {word.text}".lstrip()
    return cells
