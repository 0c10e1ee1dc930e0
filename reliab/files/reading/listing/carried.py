"""Values that stand in the captions above a printout's rows, such as a load case or a step."""

from __future__ import annotations

import bisect
from collections import defaultdict
from collections.abc import Mapping, Sequence

import pyarrow as pa

from reliab.errors import InputError
from reliab.files.reading.listing.lines import letters, phrase
from reliab.files.reading.listing.printout import Printout

#: A carried value has a digit, or follows a colon or =. Failing those, it is a line's last word.
_VALUES = (r"\s*(?:[:=]\s*|(?=\S{0,40}\d))(?P<value>\S+)", r"\s+(?P<value>\w\S*)[\s*]*$")


class Carried:
    """``words`` has, for each new column, those that its values follow."""

    def __init__(self, printout: Printout, words: Mapping[str, str]) -> None:
        self.by_column = {
            name: _values_after(printout, name, words[name]) for name in sorted(words)
        }
        by_line = defaultdict[int, dict[str, str]](dict)
        for name, found in self.by_column.items():
            for line, value in found.items():
                by_line[line][name] = value
        self.by_line = dict(by_line)

    def columns(self, lines: Sequence[int]) -> dict[str, pa.ChunkedArray]:
        return {name: latest(found, lines) for name, found in self.by_column.items()}

    def tells_apart(self, lines: Sequence[int]) -> bool:
        columns = (column.to_pylist() for column in self.columns(lines).values())
        return len(set(zip(*columns, strict=True))) == len(lines)


def _values_after(printout: Printout, column: str, words: str) -> dict[int, str]:
    """By line, the value that follows the words."""
    for value in _VALUES if letters(words) else ():
        pattern = phrase(words, then=value)
        matches = ((number, pattern.search(line)) for number, line in enumerate(printout.lines, 1))
        if found := {n: match["value"].rstrip(",;:*)") for n, match in matches if match}:
            return found
    raise InputError(
        f"no value follows '{words}' anywhere. It must hold a digit, follow ':' or '=', or end "
        "its line",
        key=("carry", column),
    )


def latest(by_line: Mapping[int, str], lines: Sequence[int]) -> pa.ChunkedArray:
    """For each line, the value of the last one that is not below it."""
    places, values = list(by_line), [None, *by_line.values()]
    return pa.chunked_array([[values[bisect.bisect(places, n)] for n in lines]], pa.string())
