"""Searches of the bytes behind cells, which are far quicker than those of the cells."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.probability.arrays import Array, chunks


def line_feeds(text: bytes) -> int:
    """How many there are. This is several times as fast as ``bytes.count``."""
    characters = np.frombuffer(text, np.uint8)
    parts = (characters[part] for part in chunks(len(text), 1 << 18))  # each stays in the cache
    return sum(int(np.count_nonzero(part == ord("\n"))) for part in parts)


def float_slots(chunk: pa.Array) -> Array:
    """The memory of a float64 array, in which the slot of a null may hold anything."""
    return np.frombuffer(chunk.buffers()[1], np.float64, len(chunk), 8 * chunk.offset)


def is_present(chunk: pa.Array) -> Array:
    """Whether each cell is not null."""
    if chunk.null_count in (0, len(chunk)):
        return np.full(len(chunk), not chunk.null_count)
    flags = chunk.is_valid()
    bits = np.unpackbits(np.frombuffer(flags.buffers()[1], np.uint8), bitorder="little")
    return bits[flags.offset : flags.offset + len(flags)].view(bool)


def _chunks(column: pa.ChunkedArray) -> Iterator[tuple[Array, Array]]:
    """For each chunk that holds any text, the edges of its cells and the bytes that they index."""
    for chunk in column.chunks:
        _, offsets, data = chunk.buffers()
        if len(chunk) and data is not None and data.size:
            edges = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
            yield edges, np.frombuffer(data, np.uint8)


def bytes_of(column: pa.ChunkedArray) -> Iterator[bytes]:
    return (data[edges[0] : edges[-1]].tobytes() for edges, data in _chunks(column))


def holds(column: pa.ChunkedArray, wanted: bytes) -> bool:
    """Whether any of these bytes is in any cell."""
    return any(byte in part for part in bytes_of(column) for byte in wanted)


def lowest_byte(column: pa.ChunkedArray) -> int:
    """Negative if any is beyond ASCII."""
    return min((int(data.view(np.int8).min()) for _, data in _chunks(column)), default=127)


def single_digits(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """The numbers, if each cell is one digit, as lanes and counts of axles are."""
    parts = []
    for edges, data in _chunks(column):
        if edges[-1] - edges[0] != len(edges) - 1 or not (edges[1:] > edges[:-1]).all():
            return None
        if (digits := data[edges[0] : edges[-1]] - ord("0")).max() > 9:
            return None
        parts.append(pa.array(digits).cast(pa.int64()))
    numbers = pa.chunked_array(parts, pa.int64())
    return numbers if len(numbers) == len(column) and not column.null_count else None


def _filled(edges: Array) -> tuple[Array, Array]:
    """Where the cells that are not empty start and stop."""
    filled = edges[1:] > edges[:-1]
    return (edges[:-1], edges[1:]) if filled.all() else (edges[:-1][filled], edges[1:][filled])


def initials_span(column: pa.ChunkedArray) -> tuple[int, int]:
    """Bounds on the bytes that the cells start with, exact unless all bytes are letters."""
    lowest, highest = 255, 0
    for edges, data in _chunks(column):
        some = data if data.min() >= ord("A") and data.max() < 128 else data.take(_filled(edges)[0])
        lowest, highest = int(some.min(initial=lowest)), int(some.max(initial=highest))
    return lowest, highest


def zero_padded(column: pa.ChunkedArray) -> bool:
    """Whether a cell starts with a zero and goes on."""
    for edges, data in _chunks(column):
        zeros = np.flatnonzero(data.take(edges[:-1], mode="clip") == ord("0"))
        if (edges[zeros + 1] - edges[zeros] > 1).any():
            return True
    return False


def may_pad(text: pa.Buffer, delimiter: str) -> bool:
    """Whether a cell after the first byte of delimited text may be a number with a leading zero."""
    everything, size, between = np.frombuffer(text, np.uint8), 1 << 17, ord(delimiter)
    for start in range(0, len(everything), size):  # each part stays in the cache
        part = everything[start : start + size + 3]
        before, after = part[:-2], part[2:]
        # Line ends, spaces and quotation marks all come before the comma.
        found = before <= (between if delimiter == "," else ord('"'))
        if between > ord('"') and delimiter != ",":
            found |= before == between
        found &= part[1:-1] == ord("0")
        found &= after >= ord("0")
        if found.any():
            found &= after != between
            found[:-1] &= part[3:] != ord(":")  # an hour
            if found[:size].any():
                return True
    return False


def trimmed(column: pa.ChunkedArray, lowest: int) -> pa.ChunkedArray:
    """Without outer spaces, and null where that leaves nothing, given its ``lowest_byte``."""
    padded = lowest < 0 and holds(column, b"\xc2\xe1\xe2\xe3")  # these lead the other spaces
    empty = len(column) - column.null_count
    for edges, data in _chunks(column):
        starts, stops = _filled(edges)
        empty -= len(starts)
        if len(starts) and lowest <= ord(" ") and not padded and data.min() <= ord(" "):
            padded = min(data.take(starts).min(), data.take(stops - 1).min()) <= ord(" ")
    if padded:
        column = pc.utf8_trim_whitespace(column)
    return pc.if_else(pc.equal(column, ""), None, column) if padded or empty else column
