"""Numbers as programs print them."""

import pytest

from reliab.errors import InputError
from reliab.files.runs import KeptRun
from reliab.pipeline.solvers.outputs import outputs_of
from reliab.study.solvers import Solver


def read(folder, content, **keys):
    run = KeptRun.of(folder, "one")
    run.path.mkdir(parents=True)
    (run.path / "out").write_bytes(content if isinstance(content, bytes) else content.encode())
    run.write_record({})
    keys = keys if "pattern" in keys or "names" in keys else {"pattern": r"w = *(\S+)", **keys}
    return outputs_of(
        run, Solver(command=["fe"], outputs={"w": {"file": "out", **keys}}), tables=True
    )


@pytest.mark.parametrize(
    ("content", "keys", "expected"),
    [
        ("w = -7.783600E-02", {}, -0.077836),
        ("w = 1.5D+03", {}, 1500),
        ("w = .25-100", {}, 0.25e-100),
        ("w = 3\nw = 3", {}, 3),
        ("w = 1\nw = 4\nw = 2", {"take": "last"}, 2),
        ("w = 1\nw = 4\nw = 2", {"take": "max"}, 4),
        ("w = 2.5\r\n".encode("utf-16"), {}, 2.5),
        ("\xb5 w = 2.5\r\n".encode("latin-1"), {"pattern": r"= (.+)$"}, 2.5),
        ("1.0E+00-2.0E+00", {"pattern": r"^.{7}(.{8})"}, -2),
    ],
)
def test_a_number(tmp_path, content, keys, expected):
    assert read(tmp_path, content, **keys).numbers == {"w": expected}


@pytest.mark.parametrize(
    ("content", "keys", "status"),
    [
        ("w = -nan(ind)", {}, "not_finite"),
        ("w = ******", {}, "not_finite"),
        ("w = 1e999", {}, "not_finite"),
        ("w = 1\nw = NaN\nw = 2", {"take": "max"}, "not_finite"),
        ("w = 1,5", {}, "no_output"),
        ("w = 1\nw = NaN", {"pattern": r"w = ([-+\d.E]+)", "take": "last"}, "not_finite"),
        ("w = 1\nw = *****", {"pattern": r"w = ([-+\d.E]+)", "take": "last"}, "not_finite"),
        (
            "STEPS\n\n i  d\n 1  1.000\n 2  2.000\n 3  NaN\n",
            {"format": "listing", "names": ["i", "d"]},
            "not_finite",
        ),
        ("1 2.5\n2 nan\n3 3.5\n", {"names": ["i", "f"]}, "not_finite"),
        (
            "1 2.5\n2 inf\n3 3.5\n",
            {"names": ["i", "f"], "column": "f", "take": "min"},
            "not_finite",
        ),
        ("", {"names": ["i", "f"]}, "no_output"),
    ],
)
def test_no_number(tmp_path, content, keys, status):
    finished = read(tmp_path, content, **keys)
    assert (finished.status, finished.numbers) == (status, {})


@pytest.mark.parametrize(
    ("content", "pattern", "words"),
    [
        ("w = 1\nw = 2", r"w = (\S+)", "Say which with 'take'"),
        ("w = 7.78E-02", r"w = ([\d.]+)", "only a part"),
        ("w = -7.78", r"w = .*?([\d.]+)", "only a part"),
        ("w = 2,5", r"w = ([\d.]+)", "only a part"),
        ("w = 17.78", r"w = .*(\d\.\d+)", "only a part"),
    ],
)
def test_a_pattern_that_would_misread(tmp_path, content, pattern, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content, pattern=pattern)


def test_a_number_from_a_table_keeps_the_readers_doubts_and_its_unit(tmp_path):
    keys = {"names": ["i", "F (kN)"], "column": "F", "take": "last"}
    finished = read(tmp_path / "a", "1 5\n2 10\nERROR: diverged at step 3\n", **keys)
    assert finished.numbers == {"w": 10}
    assert "read in kN" in finished.warnings[0] and "left out 1 row" in finished.warnings[1]
    with pytest.raises(InputError, match="is in kN"):
        read(tmp_path / "b", "1 5\n2 10\n", **keys, unit="MN")
    assert read(tmp_path / "c", "1 5\n2 10\n", **keys, unit="MN", convert={"F": "MN"}).numbers == {
        "w": 0.01
    }
