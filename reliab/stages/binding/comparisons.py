"""Comparing a column with a text in quotes, which for a column of times is a date."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array
from reliab.probability.expressions.operations import COMPARISONS
from reliab.probability.expressions.tape import Builder, Expression, is_text
from reliab.stages.binding.names import COLUMN
from reliab.stages.context import Context
from reliab.tables.table import Table

#: A longer table is seen a part at a time, so a text that one part lacks may be in another.
MOST_ROWS_SEARCHED = 200_000
#: Texts that say that a value is not known. "none" and "-" are often answers.
_UNKNOWN = ("", "n/a", "#n/a", "na", "nan", "null", "?")
_EQUALITIES = ("==", "!=")
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_TIME = re.compile(
    r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](\d\d?)(?::(\d\d)(?::(\d\d)(?:\.(\d{1,6}))?)?)?)?)?)?Z?"
)
#: How much of ``2024-06-30 12:00:00.000000`` a year, a month, a day and so on take up.
_LENGTHS = (4, 7, 10, 13, 16, 19, 26)
#: Times are compared as such texts. With this added, one sorts after all that start with it.
_LAST = "~"


class Comparison(NamedTuple):
    """``column operation 'text'``, whichever way round it is written."""

    step: int
    column: str
    operation: str
    text: str


class QuotedDate(NamedTuple):
    """What a date in quotes names: ``prefix`` is how each time within it starts."""

    prefix: str
    start: str


def compared_rightly(
    expression: Expression, values: Mapping[str, Array], table: Table, context: Context
) -> Expression:
    """The expression with its dates read as dates. Cells that may be misjudged are told of."""
    found, periods = list(_comparisons(expression, values)), {}
    for each in found:
        cells = values[COLUMN + each.column]
        tested = {other.text for other in found if other.column == each.column}
        if table.is_time(each.column) and each.text:
            periods[each] = _period(each)
            _warn_of_split_period(each, periods[each], cells, context)
            distinct = {""} if (cells == "").any() else set()
        else:
            distinct = set(cells.tolist())
            _check_text(each, distinct, cells, table, context)
            sees_all_rows = context.shard.out_of == 1 and len(cells) < MOST_ROWS_SEARCHED
            if sees_all_rows and each.operation in _EQUALITIES and each.text not in distinct:
                _warn_of_near_miss(each, distinct - tested, context)
        if not table.is_result(each.column):
            for cell in sorted(cell for cell in distinct - tested if cell.casefold() in _UNKNOWN):
                context.warn(_unknown_cells(each, cell))
    return _with_periods(expression, periods) if periods else expression


def _comparisons(expression: Expression, values: Mapping[str, Array]) -> Iterator[Comparison]:
    for i, (operation, arguments, _) in enumerate(expression.steps):
        sides = {expression.steps[a].operation: expression.steps[a].leaf for a in arguments}
        if operation not in COMPARISONS or sides.keys() != {"name", "text"}:
            continue
        if sides["name"] in values and is_text(values[sides["name"]]):
            text_first = next(iter(sides)) == "text"
            turned = _MIRRORED.get(operation, operation) if text_first else operation
            yield Comparison(i, sides["name"].removeprefix(COLUMN), turned, sides["text"])


def _check_text(
    comparison: Comparison, distinct: set[str], cells: Array, table: Table, context: Context
) -> None:
    _, column, operation, text = comparison
    if operation in _EQUALITIES:
        for cell in sorted(distinct - {text}):
            if cell.casefold() == text.casefold():
                problem = f"column '{column}' holds '{cell}', which is not '{text}'"
                raise table.mistake(np.flatnonzero(cells == cell), f"{problem}. Use one spelling")
    elif re.search(r"\d", text) and not all(map(_sorts_as_a_date, {text, *distinct} - {""})):
        context.warn(
            f"column '{column}' is text, so '{operation}' compares it with '{text}' letter by "
            "letter: 'C8' comes after 'C24'. Compare numbers, or dates written as 2024-06-30"
        )


def _resembles(text: str, cell: str) -> bool:
    """Whether the text is one word of the cell, or has a letter too many, too few or misplaced.

    Labels with another letter or digit, such as IPE300 and IPE330, are different things.
    """
    words, cell_words = (re.findall(r"[^\W_]+", each.casefold()) for each in (text, cell))
    if len(words) == 1 and words[0] in cell_words:
        return True
    mine, theirs = "".join(words), "".join(cell_words)
    unmatched = (Counter(mine) - Counter(theirs)) + (Counter(theirs) - Counter(mine))
    same_digits = re.findall(r"\d", mine) == re.findall(r"\d", theirs)
    if not mine or not same_digits or unmatched.total() > 1:
        return False
    return SequenceMatcher(None, mine, theirs).ratio() >= 0.8


def _warn_of_near_miss(comparison: Comparison, cells: set[str], context: Context) -> None:
    for cell in sorted(cells):
        if _resembles(comparison.text, cell):
            context.warn(
                f"no cell of column '{comparison.column}' is '{comparison.text}', though one is "
                f"'{cell}'. Use one spelling, or test for both"
            )
            return


def _sorts_as_a_date(text: str) -> bool:
    return bool(re.match(r"\d{4}-\d\d(?!\d)(?!-\d(?!\d))", text))


def _unknown_cells(comparison: Comparison, cell: str) -> str:
    return (
        f"column '{comparison.column}' has cells without a value, which are compared with "
        f"'{comparison.text}' as they stand. Fill them in; or, if that is meant, test for them "
        f"too, as in \"{comparison.column} != '{cell}'\""
    )


def _period(comparison: Comparison) -> QuotedDate:
    mistake = InputError(
        f"column '{comparison.column}' holds times, and '{comparison.text}' is not read as one. "
        "Write it as '2024-06-30' or '2024-06-30 14:00'"
    )
    if not (match := _TIME.fullmatch(comparison.text.strip())):
        raise mistake
    year, month, day, *clock, fraction = match.groups()
    hour, minute, second = (int(part or 0) for part in clock)
    try:
        time = datetime(int(year), int(month or 1), int(day or 1), hour, minute, second)
    except ValueError:
        raise mistake from None
    start = f"{time.isoformat(' ')}.{fraction or '':0<6}"
    stated = sum(part is not None for part in match.groups())
    return QuotedDate(start[: _LENGTHS[stated - 1]], start)


def _warn_of_split_period(
    comparison: Comparison, period: QuotedDate, cells: Array, context: Context
) -> None:
    """Up to a day may mean to its end. A time of day is plainly an instant."""
    if comparison.operation not in ("<=", ">") or " " in period.prefix:
        return
    if ((cells > period.start + _LAST) & (cells < period.prefix + _LAST)).any():
        context.warn(
            f"'{comparison.text}' is taken as its first instant, so the later times within it "
            f"count as after it. Compare '{comparison.column}' with the next date by '<' or '>='"
        )


def _with_periods(expression: Expression, periods: Mapping[Comparison, QuotedDate]) -> Expression:
    builder, moved = Builder(), list[int]()
    dated = {comparison.step: comparison for comparison in periods}
    for i, (operation, arguments, leaf) in enumerate(expression.steps):
        if i in dated:
            moved.append(_compare_times(builder, dated[i], periods[dated[i]]))
        else:
            moved.append(builder.add(operation, *(moved[a] for a in arguments), leaf=leaf))
    return builder.finish(moved[-1], expression.source)


def _compare_times(builder: Builder, comparison: Comparison, period: QuotedDate) -> int:
    """A time equals a period if it lies within it. Other comparisons are with its start."""

    def compare(operation: str, text: str) -> int:
        column = builder.add("name", leaf=COLUMN + comparison.column)
        return builder.add(operation, column, builder.add("text", leaf=text))

    start = period.start.removesuffix(" 00:00:00.000000")  # a column of dates has no clock
    if comparison.operation in ("<", ">="):
        return compare(comparison.operation, start)
    if comparison.operation in ("<=", ">"):
        return compare(comparison.operation, period.start + _LAST)
    within = builder.add("and", compare(">=", start), compare("<", period.prefix + _LAST))
    return within if comparison.operation == "==" else builder.add("not", within)
