"""Files too large to hold at once, a piece at a time."""

from __future__ import annotations

import contextlib
import gzip
import io
import itertools
import re
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from reliab.errors import InputError
from reliab.files.reading.buffers import line_feeds
from reliab.files.reading.cells import HEAD
from reliab.files.reading.decoding import MAX_EXPANSION, MIN_UNPACKED, decoded
from reliab.files.reading.reader import read_table
from reliab.files.reading.times import looks_like_time, read_times
from reliab.files.reading.workbook import is_workbook
from reliab.study.inputs import Input
from reliab.tables.building import lines_of, stretches, with_columns
from reliab.tables.table import InMemory, Table

PIECE_BYTES, PIECE_ROWS = 1 << 24, 1 << 18
LARGE_BYTES = 150_000_000


def read_ahead[T](pieces: Iterator[T]) -> Iterator[T]:
    """The pieces, each parsed on a second thread while the one before is being stored."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(lambda: next(pieces, None))
        while (piece := coming.result()) is not None:
            coming = thread.submit(lambda: next(pieces, None))
            yield piece


def _blocks(path: Path) -> Iterator[bytes]:
    """At least one block of whole lines, unpacked. A workbook, or UTF-16 text, is one block."""
    with path.open("rb") as raw:
        file = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw
        limit = max(MAX_EXPANSION * path.stat().st_size, MIN_UNPACKED)
        try:
            block = _next_block(file)
            whole = is_workbook(block) or b"\0" in block[:4096]
            while True:
                parts = [block]
                while file.tell() <= limit and (whole or not parts[-1].endswith(b"\n")):
                    parts.append(file.read(PIECE_BYTES) if whole else file.readline(PIECE_BYTES))
                    if not parts[-1]:
                        break
                if file.tell() > limit:
                    raise InputError(
                        f"it unpacks to more than the limit of {MAX_EXPANSION} times its size. "
                        "Unpack it first"
                    )
                yield b"".join(parts)
                if not (block := _next_block(file)):
                    return
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(f"it is a damaged gzip file ({error}). Get a new copy") from None


def _next_block(file: io.BufferedIOBase) -> bytes:
    """A plain file is read up to the end of a line at once, which saves joining the two parts."""
    if isinstance(file, gzip.GzipFile):
        return file.read(PIECE_BYTES)
    start = file.tell()
    file.seek(start + PIECE_BYTES - 1)
    line_end = file.readline(PIECE_BYTES)
    file.seek(start)
    return file.read(PIECE_BYTES - 1 + len(line_end))


def lines_in_pieces(path: Path, encoding: str | None) -> Iterator[tuple[bytes, int]]:
    """Pieces of decoded text, each with the number of its first line."""
    line = 1
    for block in _blocks(path):
        text = decoded(block, encoding)[0]
        yield text, line
        line += line_feeds(text)


def is_large(path: Path) -> bool:
    """Whether a file may take too much memory if it is read at once."""
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"PAR1":
        with contextlib.suppress(pa.ArrowException, OSError, ValueError):
            footer = pq.read_metadata(path)
            return bool(footer.num_rows * footer.num_columns * 8 > LARGE_BYTES)
    usual_packing = 5 if start.startswith(b"\x1f\x8b") else 1
    return path.stat().st_size * usual_packing > LARGE_BYTES


def tables_in_pieces(
    path: Path, name: str, options: Input, *, as_stored: bool = False
) -> Iterator[Table]:
    """A table's rows in order. Parquet's times are put on one clock, unless kept ``as_stored``.

    Each later piece is read below the file's first rows, so that it gets the same columns,
    decimal mark and clock.
    """
    if options.range:  # its rows are counted in the whole file
        yield read_table(path.read_bytes(), name, options)
        return
    with path.open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    pieces = _parquet_pieces(path) if is_parquet else _text_pieces(path, options.header_row or 0)
    for data, repeated, skipped, last in pieces:
        settled = {} if last else {"footer_rows": 0}
        if repeated and not is_parquet:
            settled["top_rows"] = options.top_rows or 0
        try:
            table = read_table(data, name, options.model_copy(update=settled))
        except InputError as error:
            error.message = _moved(error.message, repeated, skipped)
            raise
        if repeated:
            table = _on_one_clock(table, options) if is_parquet and not as_stored else table
            lines = lines_of(table)
            again = int(lines.searchsorted(repeated, side="right"))
            table = replace(
                table,
                store=InMemory(table.take(slice(again, None)).arrow()),
                rows=range(len(table) - again),
                origin=stretches(name, lines[again:] + skipped),
                notes=tuple(_moved(note, repeated, skipped) for note in table.notes),
            )
        yield table


def _on_one_clock(table: Table, options: Input) -> Table:
    """With Parquet's zoned and written times read, while the first row can still set the clock."""
    times = {}
    for name, column in table.to_dict().items():
        first = column[0].as_py()
        if getattr(first, "tzinfo", None) or (isinstance(first, str) and looks_like_time(first)):
            with contextlib.suppress(InputError):  # it is raised again if the column is used
                times[name] = read_times(
                    column, name, table.place, options.day_first, options.timezone
                )
    return with_columns(table, times) if times else table


def _moved(message: str, repeated: int, skipped: int) -> str:
    """A message about a piece, with the row numbers of the file."""
    return re.sub(
        r"\b(row|line) (\d+)\b",
        lambda found: f"{found[1]} {int(found[2]) + skipped * (int(found[2]) > repeated)}",
        message,
    )


def _text_pieces(path: Path, header_row: int) -> Iterator[tuple[bytes, int, int, bool]]:
    """Each piece; the lines that it repeats; those left out after them; whether it is the last."""
    head, lines = b"", 0
    for block, following in itertools.pairwise(itertools.chain(_blocks(path), [b""])):
        if len(following) < PIECE_BYTES // 16:  # too little to stand alone: perhaps only notes
            block, following = block + following, b""
        repeated = head.count(b"\n")
        yield head + block, repeated, lines - repeated, not following
        if not following:
            return
        head = head or b"".join(itertools.islice(io.BytesIO(block), header_row + HEAD))
        lines += line_feeds(block)


def _parquet_pieces(path: Path) -> Iterator[tuple[bytes, int, int, bool]]:
    try:
        with pq.ParquetFile(path, pre_buffer=False) as file:
            if file.metadata.num_rows <= PIECE_ROWS:
                yield path.read_bytes(), 0, 0, True
                return
            head, rows = list[pa.RecordBatch](), 0
            for batch in file.iter_batches(PIECE_ROWS):
                piece, buffer = pa.Table.from_batches([*head, batch]), io.BytesIO()
                pq.write_table(piece, buffer, compression="none", use_dictionary=False)
                yield buffer.getvalue(), len(head), rows - len(head), True
                head, rows = head or [batch.take([0])], rows + len(batch)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"it is a damaged Parquet file ({error}). Get a new copy") from None
