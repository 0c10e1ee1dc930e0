"""What differs on Windows, as far as it can be imitated here."""

import ntpath
import subprocess
import sys
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

import pyarrow as pa
import pytest
from support import cli, environment, refusal, write

from reliab.files import atomic, paths
from reliab.pipeline import launch
from reliab.study import schema
from reliab.tables.zones import as_text, on_clock_of

WINDOWS = SimpleNamespace(platform="win32")


def test_a_path_on_another_drive_is_given_whole(monkeypatch):
    monkeypatch.setattr(paths, "os", SimpleNamespace(path=ntpath, sep="\\"))
    assert paths.relative(r"D:\data\a.csv", r"C:\work") == "D:/data/a.csv"
    assert paths.relative(r"C:\data\a.csv", r"C:\work") == "../data/a.csv"


def test_no_file_is_read_in_the_locale_s_encoding_and_no_child_inherits_the_pipe(tmp_path):
    step = """
        import os, subprocess, sys, pandas

        def step(γ=1):
            look = "import os; print(os.path.samestat(os.fstat(0), os.stat(os.devnull)))"
            said = subprocess.check_output([sys.executable, "-c", look])
            return pandas.DataFrame({"x": [γ * (said.strip() == b"True")]})
    """
    study = """
        constants: {γ: 2}
        derived: {t: {model: python, file: step.py, function: step}}
        checks: {c: {table: t, column: x, expected: 2, tolerance: 0}}
    """
    write(tmp_path, {"study.yaml": study, "step.py": step})
    ascii_only = environment(LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    done = cli("run", "study.yaml", "--strict", cwd=tmp_path, env=ascii_only)
    assert (done.returncode, "checks: 1 ok" in done.stdout) == (0, True), done.stderr


def test_no_signal_is_sent_that_windows_lacks(monkeypatch):
    monkeypatch.setattr(launch, "sys", WINDOWS)
    monkeypatch.setattr(launch, "GRACE", 0.01)
    with subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"]) as process:
        launch._stop(process, patient=False)
    assert process.returncode == -9  # killed, and not interrupted


def test_a_file_that_is_held_open_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()], Path.replace

    def held_once(path, target):
        if refusals:
            raise refusals.pop()
        return replace(path, target)

    monkeypatch.setattr(atomic, "sys", WINDOWS)
    monkeypatch.setattr(Path, "replace", held_once)
    atomic.write_bytes(tmp_path / "a", b"new")
    assert (tmp_path / "a").read_bytes() == b"new"


def test_an_entry_cannot_have_a_device_s_name(tmp_path, monkeypatch):
    monkeypatch.setattr(schema, "sys", WINDOWS)
    assert "for a device" in refusal(tmp_path, "inputs: {aux: {rows: [{x: 1}]}}")


@pytest.mark.parametrize("unit", ["s", "us", "ns"])
@pytest.mark.parametrize(
    "zone", ["UTC", "Europe/Berlin", "Australia/Lord_Howe", "America/St_Johns"]
)
def test_time_zones_agree_with_arrow_s_own_database(zone, unit):
    start = int(datetime.fromisoformat("2024-03-30T00:00Z").timestamp())
    seconds = pa.array([*range(start, start + 9 * 86400, 599), None], pa.timestamp("s"))
    utc = pa.chunked_array([seconds.cast(pa.timestamp(unit))])
    zoned = utc.cast(pa.timestamp(unit, zone))
    assert as_text(zoned).to_pylist() == zoned.cast(pa.string()).to_pylist()
    clock = [time and time.replace(tzinfo=None) for time in zoned.to_pylist()]
    assert on_clock_of(utc, zone).to_pylist() == clock


def test_a_zone_may_be_an_offset():
    zoned = pa.chunked_array([pa.array([0], pa.timestamp("s", "-03:30"))])
    assert as_text(zoned).to_pylist() == ["1969-12-31 20:30:00-0330"]
