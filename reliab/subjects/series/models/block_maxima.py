"""``model: block_maxima``: the greatest and least value of a record in each block of time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at, counted
from reliab.probability.arrays import Array, require
from reliab.probability.durations import SECOND, YEAR
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.columns import result_table
from reliab.stages.context import Context, Tables
from reliab.stages.facts import BLOCK_SECONDS, GIVES_BLOCK
from reliab.study.keys import Formula, Time, formula
from reliab.subjects.series.formulas.blocks import block_edges, even_edges, extremes_in
from reliab.subjects.series.formulas.seasons import coverage
from reliab.subjects.series.models.record import OfRecords, Records, Track, records_of
from reliab.subjects.series.models.time_warnings import warn_of_missing_seasons
from reliab.tables.table import Column

_ROUNDING = 1e-12


class Blocks(NamedTuple):
    """Those of one group that hold a value."""

    start: Array = np.zeros(0, np.int64)
    greatest: Array = np.zeros(0)
    least: Array = np.zeros(0)
    coverage: Array = np.zeros(0)
    coverage_of_empty: Array = np.zeros(0)  # of the other blocks


class BlockMaxima(OfRecords):
    """One row for each group and each block that holds a value."""

    model: Literal["block_maxima"]
    block: Time = Field(description="Such as `1 year`, `3 months` or `1 day`, by the calendar.")
    year_starts: int = Field(1, ge=1, le=12, description="The month in which a year begins.")
    min_coverage: Formula = Field(
        formula(0.8),
        description="The share of a block that must be observed for it to be complete.",
    )

    defaulted = ("min_coverage",)

    def check(self) -> None:
        if self.stated("year_starts") and self.block.unit not in ("month", "year"):
            raise InputError("this applies to blocks of months or years", key=("year_starts",))

    def likely_rows(self, rows_read: int) -> int:
        return min(rows_read, 100)


def run(entry: BlockMaxima, context: Context) -> Tables:
    records = records_of(entry, context)
    scope = records.scope
    with at("block"):
        seconds = scope.seconds(entry.block)
        _edges(entry, records, np.zeros(1, np.int64))  # refuses a block that cannot be laid out
        parts = [_blocks(entry, records, track) for track in records.tracks]
    with at("min_coverage"):
        needed = scope.number(entry.min_coverage, RATIO)
        require(0 <= needed <= 1, "give a share between 0 and 1", needed)
    for group, track in enumerate(records.tracks):
        if seconds >= YEAR and not records.clock.unit:
            warn_of_missing_seasons(track.timeline, records.name(group), context)

    blocks = Blocks(*map(np.concatenate, zip(Blocks(), *parts, strict=True)))
    results = {
        "block_start": records.clock.shown(blocks.start),
        "max": blocks.greatest,
        "min": blocks.least,
        "coverage": blocks.coverage,
        "complete": blocks.coverage >= needed - _ROUNDING,
    }
    about = {
        "block_start": records.clock.about("When the block begins"),
        "max": records.about.meaning_as(f"max of {entry.column} in the block"),
        "min": records.about.meaning_as(f"min of {entry.column} in the block"),
        "coverage": Column("", "The share of the block's time that the record has observed"),
        "complete": Column("", "Whether the coverage is enough. Fits leave out the other blocks"),
    }
    table = result_table(
        records.labels([len(part.greatest) for part in parts]),
        results,
        keys=["block_start"],
        about=about,
        notes=tuple(_doubts(records, parts, needed)),
        facts={BLOCK_SECONDS: seconds, GIVES_BLOCK: True},
    )
    return {"": table}


def _edges(entry: BlockMaxima, records: Records, times: Array) -> Array:
    first, last = int(times[0]), int(times[-1])
    if not records.clock.unit:
        amount = records.scope.amount(entry.block)
        return block_edges(first, last, amount, entry.block.unit, entry.year_starts)
    if entry.stated("year_starts"):
        raise InputError(
            f"'year_starts' needs dates, but '{entry.time}' is in {records.clock.unit}"
        )
    return even_edges(first, last, round(records.scope.seconds(entry.block) * SECOND))


def _blocks(entry: BlockMaxima, records: Records, track: Track) -> Blocks:
    if not len(track.times):
        return Blocks()
    edges = _edges(entry, records, track.timeline.times)
    found = extremes_in(edges, track.times, track.values)
    covered = coverage(track.timeline, edges, track.months)
    of_empty = np.delete(covered, found.block)
    return Blocks(edges[found.block], found.greatest, found.least, covered[found.block], of_empty)


def _doubts(records: Records, parts: list[Blocks], needed: float) -> Iterator[str]:
    """A gauge often fails in the worst storm, and fits would then leave that storm out."""
    for group, part in enumerate(parts):
        is_complete = part.coverage >= needed - _ROUNDING
        if not is_complete.any():
            best = part.coverage.max(initial=0)
            yield (
                f"no block of {records.name(group)} is complete; the best is covered to "
                f"{best:.0%}. Check 'block' and 'min_coverage', or give the record's 'step'"
            )
            return
        if part.greatest.max() > part.greatest[is_complete].max():
            yield (
                f"the greatest value of {records.name(group)}, {part.greatest.max():.6g}, lies in "
                "a block that is not complete, which fits leave out. Lower 'min_coverage' to keep "
                "it"
            )
            return
        if empty := np.count_nonzero(part.coverage_of_empty >= max(needed, _ROUNDING)):
            yield (
                f"{records.name(group)} has no value in {counted(int(empty), 'observed block')}, "
                "which a fit does not count, so that its levels are too high. Give a longer block"
            )
            return
