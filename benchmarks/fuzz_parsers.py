"""Mutate valid inputs at random, and report each one that crashes or stalls a parser.

A refusal (InputError or StudyError) is a right answer. The same seed gives the same inputs. A long
table must also come out the same with and without the short cut for clean files.
"""

from __future__ import annotations

import argparse
import faulthandler
import gzip
import io
import random
import signal
import tempfile
import time
import traceback
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

from reliab.errors import InputError
from reliab.files import listing_format
from reliab.files.reading.decoding import decoded
from reliab.files.reading.reader import read_table
from reliab.files.table_format import TableInput
from reliab.pipeline.project import KINDS
from reliab.probability.expressions.parser import parse
from reliab.study.loading import load_study
from reliab.study.mistakes import StudyError
from reliab.subjects.fatigue.formats import scatter
from reliab.subjects.traffic.formats import wim
from reliab.tables.units import factor, split_heading

ROOT = Path(__file__).resolve().parents[1]
STALL = 5  # seconds of processor time for one input
WORDS = [
    *(mark.encode() for mark in ",;\t|\"'\n\r -+#%.:()[]{}*&!^/<>=~`\0\f\u2212²\u0663é"),
    *b"0 1e999 nan inf 1,234 1.234 99999999999999999999 1D5 Total Note: kN TOA5 null".split(),
    *b"<<: *a &a ** --- true 31/12/9999 24:00 +07:00 sep=; Hs Tz 0-1 >9 not max(".split(),
    b"***", b"PAGE 3", b"\xff", b"\xff\xfe", b"\n\n", b"   ", b"Heading 45\n",
]  # fmt: skip
TABLES = [
    b"id,P (kN),when,ok\n0698,1.5,2024-01-31 18:30,true\nB,-2e3,2024-02-01T01:00,false\n",
    b"Uji, Mei\n\nNo;b;F\n;mm;kN\n(1);(2);(3)\n1;1.200;2,5\n2;980;3,25\n\nSumber: lab\n",
    b" LOAD CASE 1\n\n JOINT   FX        FY\n -----  -----   -----\n 1  1.0D+03   2.5\n"
    b" 2            3.5\n 3  0.1+004   4.5\n",
    b't\tx\n14 Maret 2024 18:05 WIB\t"1,5"\n3/14/2024 6:05:09 PM +01:00\t2\n',
    b"x\n1,5\n2\n",
    b"#YY MM DD hh mm x\n#yr mo dy hr mn m\n1999 03 05 00 00 1.4\n1999 03 05 01 00 MM\n",
    b"TABLE:  T\nCase,t,x\nText,Unitless,Tonf\nMean,,2\nA,19450101,1\nB,1996-01-01-00,3\n",
    b"# r\nd\tx\n10d\t8s\n19450101\t-999\n19450102\t.25-3\n",
    b" STEP  x\n      @Loc 1\n  1  1.0\n *** BRACE 12 FAILS\n  2  1.5\n",
]
LONG_TABLES = [
    (head + "".join(row.format(i, i % 4, i / 4) for i in range(330)) + end).encode()
    for head, row, end in [
        ("id,lane,x,when\n", "B {0},{1},{2},2024-01-31 18:3{1}\n", ""),
        ("Uji\r\nn;x;ok\r\n;kN;\r\n", "{0};{1},25;true\r\n", "Sumber: lab\r\n"),
        ("x\tid\n", '{2}\t"{0:04d}"\n', "\n"),
        ("n,lane\n", "{0},{1}\n", ""),
        ("x\n", "{2}\n", ""),
    ]
]
VEHICLES = [
    line.encode() * 3
    for line in [
        "timestamp,lane,v (km/h),w1 (t),w2 (t),a1 (m)\n2024-02-29 13:05:07.25,1,72,6,11.5,4.2\n",
        "  123456729 2202413 5 7250 3 2 28000 72 5500111800 6000 420011500 130010500    0\n",
        "100129 22413 5 725200 280 55321 18 604211513105 0" + "  0 0" * 5 + "  0\n",
        "100129 22413 5 725200 280 55 311 18 60 42115 13105" + "  0" * 34 + "\n",
        "2024-02-29-13-05-07-250 0 s 7 008 1 20 2 51 12 170 60 110 4.2 4.2 21\n".replace(" ", "\t"),
    ]
]
LISTINGS = [
    b" RUN  PAGE 1\n\n * * D A M A G E * *\n STEP 1\n\n MEMBER   D   LIFE\n         CM\n"
    b" 1- 102 .25-5 1.+3\n        .50-3 ****\n *** JOINT FAILS\n\f RUN  PAGE 2\n\n"
    b" * * D A M A G E * *\n 3-4    1.0-2.000\n MAXIMUM 1.0 2\n\n ** OTHER **\n 1 2\n",
    b"\n damage for set A and time 0.1E+01\n\n 7 1.0E-03 2\n 8 2.0E-03 3\n",
]
LISTING_OPTIONS: list[dict[str, Any]] = [
    {},
    {"table": "damage"},
    {"table": "damage", "names": ["a", "b", "c"], "fill_down": "a", "missing": [2]},
    {"table": "damage", "names": ["a", "b", "c"], "carry": {"s": "step"}},
]
DIAGRAMS = [
    b"Hs/Tz,5,7,9,Sum\n0.5,10,20,5,35\n1.5,,30,10,40\nSum,10,50,15,75\n",
    b"Heading 0\nHs (m);4-6;6-8\n0-1;1,5%;2\n>1;3;4\nHeading 90\nHs;4-6;6-8\n0-1;1;2\n>1;3;5\n",
    b"hs (ft),tz,heading,count\n1,5,0,10\n2-3,7,45,20\n",
]
UNITS = [b"kN", b"N/mm^2", b"kip-ft", b"kg/cm2", b"1/s", b"km/h", b"MPa*m**0.5", b"degC", b"%"]
EXPRESSIONS = [
    b"R - max(S, 2.5e3) * -x^2",
    b"not 1 < `a b` <= 3 and k == 'c'",
    b"round(mod(x, 2), 1)/log((2))",
]
OPTIONS: list[dict[str, Any]] = [
    *[{}] * 8,
    *({"decimal": mark} for mark in ".,"),
    *({"delimiter": mark} for mark in (",", ";", "spaces")),
    {"header_row": 2},
    {"footer_rows": 1},
    {"day_first": True, "timezone": "Asia/Jakarta"},
    {"encoding": "utf-16"},
    {"names": ["a", "x (kN)"]},
    {"names": ["a", "b", "x"], "header_row": 2},
    {"range": "A2:B"},
    {"top_rows": 1},
    {"missing": ["MM", -999, 1.5], "bare_exponents": True},
    {"time_from": ["YY", "MM", "DD", "hh", "mm"]},
    *({"time_from": parts} for parts in (["d"], ["t", "x"], ["when", "x"])),
]


def mutated(data: bytes, rng: random.Random) -> bytes:
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        start = rng.randint(0, len(data))
        stop, other = start + rng.choice((0, 0, 1, 1, 2, 6, 30)), rng.randint(0, len(data))
        word = rng.choice(WORDS)
        choices = (word, word, word, b"", rng.randbytes(1), data[other : other + 20])
        new = word * rng.choice((3, 3, 3000)) if rng.random() < 0.03 else rng.choice(choices)
        data = data[:start] + new + data[stop:]
    return data


def mutated_binary(data: bytes, rng: random.Random) -> bytes:
    """A zip file is changed inside, past its checksums; any other keeps its length."""
    if not data.startswith(b"PK"):
        changed = bytearray(data)
        for _ in range(rng.randint(1, 4)):
            changed[rng.randrange(len(data))] = rng.randrange(256)
        return bytes(changed)
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            chosen = "sheet1" in name or "content" in name or rng.random() < 0.05
            new.writestr(name, mutated(old.read(name), rng) if chosen else old.read(name))
    return out.getvalue()


def binary_samples() -> list[bytes]:
    with xlsxwriter.Workbook(book := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        for line, row in enumerate([["id", "x"], ["a", 1.5], ["b", 2]]):
            sheet.write_row(line, 0, row)
    pq.write_table(pa.table({"id": ["a", "b"], "x": [1.5, 2]}), stored := io.BytesIO())
    kept = [path.read_bytes() for path in sorted((ROOT / "tests/files").glob("for*.*"))]
    return [book.getvalue(), stored.getvalue(), gzip.compress(TABLES[1]), *kept]


def table(data: bytes, options: dict[str, Any], file: Path) -> None:
    found = read_table(data, "t", TableInput(path="t", **options))
    for column in found.columns:
        found.texts(column)


def long_table(data: bytes, options: dict[str, Any], file: Path) -> None:
    def outcome() -> object:
        try:
            found = read_table(data, "t", TableInput(path="t", **options))
        except InputError:
            return None
        return found.arrow(), found.origin, found.notes, found.details

    with mock.patch("reliab.files.reading.reader.typed_body", return_value=None):
        expected = outcome()
    assert outcome() == expected, "the short cut gives another table"


def vehicles(data: bytes, options: dict[str, Any], file: Path) -> None:
    list(wim.read(wim.WimInput(path="t", **options), "t", file))


def diagram(data: bytes, options: dict[str, Any], file: Path) -> None:
    list(scatter.read(scatter.ScatterInput(path="t", period="tz", **options), "t", file))


def listing(data: bytes, options: dict[str, Any], file: Path) -> None:
    list(listing_format.read(listing_format.ListingInput(path="t", **options), "t", file))


def study(data: bytes, options: dict[str, Any], file: Path) -> None:
    load_study(decoded(data)[0].decode(), "study.yaml", KINDS)


def unit(data: bytes, options: dict[str, Any], file: Path) -> None:
    split_heading(f"x ({(text := data.decode(errors='replace'))})")
    factor(text, "kN")


def expression(data: bytes, options: dict[str, Any], file: Path) -> None:
    parse(data.decode(errors="replace"))


def stalled(*_: object) -> None:
    raise KeyboardInterrupt("stalled")  # no parser catches this one


def fuzz(name: str, seconds: float, seed: int, folder: Path) -> int:
    """The number of different faults. The input in hand is on disk, in case the process dies."""
    studies = [path.read_bytes() for path in sorted((ROOT / "config/studies").glob("*.yaml"))]
    targets: dict[str, tuple[Callable[..., None], list[bytes]]] = {
        "table": (table, TABLES),
        "long": (long_table, LONG_TABLES),
        "wim": (vehicles, VEHICLES),
        "binary": (table, binary_samples()),
        "scatter": (diagram, DIAGRAMS),
        "listing": (listing, LISTINGS),
        "study": (study, studies),
        "unit": (unit, UNITS),
        "expression": (expression, EXPRESSIONS),
    }
    (target, samples), rng = targets[name], random.Random(seed)
    mutate = mutated_binary if name == "binary" else mutated
    choices = LISTING_OPTIONS if name == "listing" else OPTIONS
    faults, count, end, file = set(), 0, time.monotonic() + seconds, folder / "current"
    while time.monotonic() < end:
        data, options = mutate(rng.choice(samples), rng), rng.choice(choices)
        file.write_bytes(data)
        count += 1
        signal.setitimer(signal.ITIMER_PROF, STALL)
        try:
            target(data, options, file)
        except InputError, StudyError:
            pass
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) and not error.args:
                raise
            frames = traceback.extract_tb(error.__traceback__)
            last = [frame for frame in frames if frame.filename.startswith(str(ROOT))][-1]
            if (place := f"{Path(last.filename).name}:{last.lineno}") not in faults:
                faults.add(place)
                kept = file.rename(folder / f"{name}-{seed}-{count}")
                print(f"  {place} {repr(error)[:120]} {options} {kept}", flush=True)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    print(f"{name}: {count:,} inputs, {len(faults)} faults", flush=True)
    return len(faults)


def main() -> None:
    names = ["table", "long", "wim", "binary", "scatter", "listing", "study", "unit", "expression"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="for each parser")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    arguments = parser.parse_args()
    faulthandler.enable()
    signal.signal(signal.SIGPROF, stalled)
    folder = Path(tempfile.mkdtemp(prefix="reliab-fuzz-"))
    print(f"Inputs are kept in {folder}", flush=True)
    faults = sum(fuzz(name, arguments.seconds, arguments.seed, folder) for name in arguments.only)
    raise SystemExit(bool(faults))


if __name__ == "__main__":
    main()
