"""How much time a fit's groups stand for.

Groups may be records of their own, such as sites, each of which has a value in every block. Or they
may share one record, as the sectors of a wave climate do, and then each occurs in only some blocks.
"""

from __future__ import annotations

import numpy as np

from reliab.errors import InputError, suggest
from reliab.probability.arrays import Array
from reliab.probability.durations import YEAR
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import Scope
from reliab.stages.columns import year_column
from reliab.stages.context import Context
from reliab.stages.doubts import has_effects
from reliab.stages.facts import BLOCK_SECONDS, GIVES_BLOCK
from reliab.study.fits import FitEntry
from reliab.study.keys import Period
from reliab.tables.grouping import Groups, differs_within, grouped
from reliab.tables.table import Table

#: By its dates, a group is a record of its own if its rows fill this share of the time it spans.
FILLED = 0.8
#: Without a threshold the rows may be maxima with gaps, so only a thinner group is doubted.
SPARSE = 0.5
#: 'where' thins a record, rather than cuts it short, if it leaves more gaps than this.
MOST_GAPS = 5
#: The dates contradict 'block' if, over so many steps, they are off by more than this factor.
FEWEST_STEPS, MOST_OFF = 5, 1.5
#: Without a threshold, 'where' may leave out this share of the blocks by their values, as faulty.
FEW_LEFT_OUT = 0.1
#: Exceedances cluster if, beyond chance, this share of at least so many follows another at once.
CLUSTERED, FEWEST_EXCEEDANCES = 0.25, 10
_BY_YEAR = "For one season's levels, take its maxima in blocks of '1 year'"
_SPREAD_OUT = "Give as 'block' a year over the number of rows in it, or fit the annual maxima"


def blocks_of_records(
    entry: FitEntry, table: Table, groups: Groups, counts: Array, context: Context
) -> Array:
    """For each group, the blocks of the record to which it belongs. ``counts`` are each row's."""
    records = groups if entry.records is None else grouped(table, entry.records)
    for name in set(records.names) - set(groups.names):
        raise InputError(f"'{name}' is not under 'by'. {suggest(name, groups.names)}")
    if has_effects(table) and differs_within(table, records, "effect"):
        key = "by" if entry.records is None else "records"
        context.warn(f"several effects are taken as one record of blocks. Add 'effect' to '{key}'")
    return np.bincount(records.of_row, counts, len(records))[records.of_row[groups.first]]


def warn_of_blocks(
    entry: FitEntry, every_row: Table, table: Table, groups: Groups, used: Array, scope: Scope
) -> None:
    """``table`` has those of ``every_row`` that the fit picks, of which it fits the ``used``."""
    if not entry.weight:  # or else a row is no single block
        _warn_if_dates_disagree(entry, table, groups, scope)
    if entry.records is not None:
        return
    _warn_if_time_is_shared(entry, every_row, table, groups, scope)
    if entry.threshold and len(table) and used.all():
        _warn_of_peaks_alone(entry, groups, scope.context)


def _warn_if_time_is_shared(
    entry: FitEntry, every_row: Table, table: Table, groups: Groups, scope: Scope
) -> None:
    assert entry.block is not None
    gaps = np.count_nonzero(np.diff(np.asarray(table.rows)) > 1) if entry.where else 0
    split = len(groups) > 1 or gaps > MOST_GAPS
    if not split or BLOCK_SECONDS in every_row.facts:
        return
    filled = _least_filled(table, groups, scope.seconds(entry.block))
    subject = "each group" if groups.names else "what 'where' leaves"
    if entry.threshold and (filled is None or filled < FILLED):
        remedy = (
            "say 'records: []'"
            if groups.names
            else "fit all rows 'by' the part, with 'records: []'"
        )
        scope.context.warn(
            f"{subject} is taken to have a value every {entry.block}, as a site of its own would. "
            f"If so, say {_own_records(groups)}. If it is a part of one record, such as a sector, "
            f"the levels are too high: {remedy}"
        )
    elif filled is not None and filled < SPARSE:
        scope.context.warn(
            f"{subject} is taken to have a value every {entry.block}, but by the dates one has "
            f"it in {filled:.0%} of the time. Fit over a 'threshold' with 'records', or fit the "
            "maxima of longer blocks"
        )


def _warn_if_dates_disagree(entry: FitEntry, table: Table, groups: Groups, scope: Scope) -> None:
    """Gaps lengthen the mean time between rows, and clusters shorten the median. Not both."""
    assert entry.block is not None
    if BLOCK_SECONDS in table.facts:
        if GIVES_BLOCK in table.facts and (starts := _seconds(table)) is not None:
            for rows in groups.members():
                _warn_of_one_season(entry.block, starts[rows], scope, _BY_YEAR)
                if len(np.unique(starts[rows])) < len(rows):
                    scope.context.warn(_repeated("block_start", entry.block))
        return
    if (seconds := _seconds(table)) is None:
        _warn_if_years_disagree(entry, table, groups, scope)
        return
    if entry.records is None and scope.seconds(entry.block) <= YEAR / 12:
        _warn_of_one_season(entry.block, seconds, scope, _SPREAD_OUT)
    for rows in groups.members():
        steps = np.diff(np.sort(seconds[rows]))
        if len(steps) < FEWEST_STEPS or not steps.any():
            continue
        block = scope.seconds(entry.block)
        usual_steps = steps.mean(), np.median(steps)
        too_often = max(usual_steps) < block / MOST_OFF
        too_seldom = len(groups) == 1 and min(usual_steps) > block * MOST_OFF
        if too_often or too_seldom:
            scope.context.warn(
                f"each row is taken as a block of {entry.block}, but by the dates there is one "
                f"every {steps.mean() / 3600:.4g} hours. Give that as 'block', or fit the maxima"
            )
            return
        # Dates without a clock repeat rightly under a block that is shorter than a day.
        if not steps.all() and np.median(steps[steps > 0]) < block * MOST_OFF:
            scope.context.warn(_repeated("date", entry.block))
            return


def _warn_if_years_disagree(entry: FitEntry, table: Table, groups: Groups, scope: Scope) -> None:
    """For a table without dates that has a column of years."""
    assert entry.block is not None
    column = year_column(table)
    if column is None or not table.is_numeric(column):
        return
    years = table.numbers(column, missing=True)
    for rows in groups.members():
        if len(rows) <= FEWEST_STEPS or np.isnan(years[rows]).any():
            continue
        counts = np.unique(np.floor(years[rows]), return_counts=True)[1]
        whole_years = counts[1:-1]
        usual = float(np.median(whole_years if whole_years.size else counts))
        in_a_year = YEAR / scope.seconds(entry.block)
        is_thin = whole_years.size and entry.records is None and usual * MOST_OFF < in_a_year
        if is_thin or usual > max(in_a_year, 1) * MOST_OFF:
            scope.context.warn(
                f"each row is taken as a block of {entry.block}, but by the column '{column}' a "
                f"year has {usual:g}. {_SPREAD_OUT}"
            )
            return
        if counts.max() > 1 and in_a_year < MOST_OFF:
            scope.context.warn(_repeated(column, entry.block))
            return


def _repeated(what: str, block: Period) -> str:
    return (
        f"some rows have the same {what}, yet each is taken as a block of {block}. Leave out rows "
        "that are repeated, or tell the records apart with 'by'"
    )


def _warn_of_one_season(block: Period, seconds: Array, scope: Scope, remedy: str) -> None:
    if not len(seconds) or np.ptp(seconds) < 2 * YEAR:
        return
    month_of_year = seconds.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12
    months = len(np.unique(month_of_year))
    in_a_year = min(YEAR / scope.seconds(block), 12)
    if months * MOST_OFF <= in_a_year:
        scope.context.warn(
            f"the dates lie in only {months} months of the year, but every {block} of the year is "
            f"taken to be like them. {remedy}"
        )


def _warn_of_peaks_alone(entry: FitEntry, groups: Groups, context: Context) -> None:
    context.warn(
        f"every row is over the threshold, so a peak is taken to come every {entry.block}. If so, "
        f"say {_own_records(groups)}. If lower values were left out, fit the whole record"
    )


def warn_of_clusters(
    entry: FitEntry, table: Table, groups: Groups, values: Array, exceeds: Array, context: Context
) -> None:
    """For a threshold on a record: one that has dates, or a ``block``."""
    seconds = _seconds(table)
    if seconds is None and not entry.block:
        return
    for members in groups.members():
        rows = members if seconds is None else members[np.argsort(seconds[members], kind="stable")]
        steps, above = np.diff(values[rows]), exceeds[rows]
        is_sorted_by_value = not ((steps < 0).any() and (steps > 0).any())
        count, following = above.sum(), (above[1:] & above[:-1]).sum()
        beyond_chance = following - count * above.mean()
        clear = max(CLUSTERED * count, 3 * np.sqrt(count * above.mean() * (1 - above.mean())))
        if count >= FEWEST_EXCEEDANCES and beyond_chance > clear and not is_sorted_by_value:
            context.warn(
                "the values above the threshold come in runs, of "
                f"{count / (count - following):.1f} rows on average, so each storm counts several "
                "times: the intervals are too narrow, and the levels off. Fit the peaks from "
                "'model: storm_peaks'"
            )
            return


def warn_if_picked_by_value(
    entry: FitEntry, fitted: Expression, rows: int, rows_picked: int, scope: Scope
) -> None:
    if rows_picked >= rows * (1 if entry.threshold else 1 - FEW_LEFT_OUT):
        return
    if entry.where and set(scope.columns_in(entry.where)) & set(scope.columns_in(fitted)):
        scope.context.warn(
            f"'{entry.where}' picks rows by the values that are fitted, and the others count as no "
            "time. Leaving out calm blocks makes the levels too high; 'threshold' alone does that"
            " rightly. Leave out faulty values in a 'table' entry"
        )


def _own_records(groups: Groups) -> str:
    return f"'records: [{', '.join(groups.names)}]'"


def _least_filled(table: Table, groups: Groups, block_seconds: float) -> float | None:
    """The least share of its own time span that a group's rows fill; None without dates."""
    if (seconds := _seconds(table)) is None:
        return None
    return min(
        len(rows) * block_seconds / (float(np.ptp(seconds[rows])) + block_seconds)
        for rows in groups.members()
    )


def _seconds(table: Table) -> Array | None:
    """The time of each row, if one column plainly gives it."""
    dated = list(filter(table.is_time, table.columns))
    if len(dated) != 1 or (column := table.column(dated[0])).null_count:
        return None
    return np.asarray(column.to_numpy().astype("datetime64[s]").astype(float))
