"""Where it was not plain which lines of a printout belong to its table."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence

from reliab.errors import counted
from reliab.files.reading.listing.carried import Carried
from reliab.files.reading.listing.lines import Line
from reliab.files.reading.listing.printout import Printout, quoted
from reliab.files.reading.listing.sections import Section


def doubts_of_lines(sections: Sequence[Section], captions: Sequence[Line]) -> Iterator[str]:
    for line in [section.cut_off_by for section in sections if section.cut_off_by][:1]:
        yield (
            f"the table was taken to end at {line}, but rows like its own follow. If they belong "
            "to it, name that line's words under 'carry'"
        )
    for line in [section.passed_over for section in sections if section.passed_over][:1]:
        yield (
            f"{line} was taken for an event, and the rows below it for more of the table. If it "
            "names a group of them, give its words under 'carry'"
        )
    if captions:
        yield (
            f"{captions[0]} was taken for a "
            f"caption, not for data ({counted(len(captions), 'row')} in all); 'carry' settles it"
        )
    summaries = [line for section in sections for line in section.summaries]
    if summaries and not sections[0].rows[0].words[0].is_number:
        yield (
            f"left out {counted(len(summaries), 'row')} as summaries, first row "
            f"{summaries[0].number} ('{summaries[0].words[0].text}')"
        )


def mixed_captions(
    printout: Printout, sections: Sequence[Section], carried: Carried
) -> Iterator[str]:
    """A line that is passed over for its value may be the title of another table."""
    bounds = [n for section in sections for n in (section.first_line, section.rows[-1].number)]
    for found in carried.by_column.values():
        within_table = [n for n in found if bisect.bisect_left(bounds, n) % 2]
        if len(different := printout.kinds_of(within_table, carried.by_line)) > 1:
            yield f"the rows under {quoted(different[:2])} were read as one table"
            return
