"""The bundled Eurocode calibration, beside OpenTURNS and beside reliab's first release.

The first release is taken from this repository's history, and runs on the libraries installed here.
"""

from __future__ import annotations

import compileall
import copy
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

import eurocode_cases
import numpy as np
import openturns as ot
import pyarrow.parquet as pq
import yaml
from measuring import Usage, figure, heading, run, timed

from reliab.study.document import read_document

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "460669f"
STUDY = ROOT / "config" / "studies" / "eurocode.yaml"
OPENTURNS_FAMILIES = {
    "lognormal": lambda mean, std: ot.LogNormalMuSigma(mean, std).getDistribution(),
    "normal": ot.Normal,
    "gumbel": lambda mean, std: ot.GumbelMuSigma(mean, std).getDistribution(),
}


def first_release(folder: Path) -> Path:
    command = ["git", "-C", str(ROOT), "archive", FIRST_RELEASE]
    archive = subprocess.run(command, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def stated_study() -> dict[str, Any]:
    study = copy.deepcopy(read_document(STUDY.read_text(encoding="utf-8"), STUDY.name).data)
    study["inputs"]["materials"]["path"] = str(STUDY.parent / study["inputs"]["materials"]["path"])
    return dict(study)


def for_first_release(study: dict[str, Any]) -> dict[str, Any]:
    """The same cases and calibrations, without the keys that came later."""
    del study["derived"]["members"]["show"]
    ratio = "lowest_ratio + (highest_ratio - lowest_ratio) * i / 9"
    for analysis in study["analyses"].values():
        weight = analysis.pop("weight")
        del analysis["show"]
        analysis["grid"] = {"i": {"from": 0, "to": 9}, "a_G": analysis["grid"]["a_G"]}
        analysis["define"] = {**analysis["define"], "load_ratio": ratio}
    for calibration in study["calibrations"].values():
        calibration["weight"] = weight
    checks = {name: c for name, c in study["checks"].items() if "summary" not in c["table"]}
    return study | {"checks": checks}


def cold_run(study: dict[str, Any], folder: Path, code: Path, cores: int = 2) -> Usage:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    return run(["run", "study.yaml", "--cores", cores], folder, code=code)


def whole_study(folder: Path, first: Path) -> Path:
    """Returns the folder of its results."""
    before = cold_run(stated_study(), folder / "now", ROOT)
    earlier = cold_run(for_first_release(stated_study()), folder / "earlier", first)
    after = cold_run(stated_study(), folder / "now", ROOT)
    seconds = (before.seconds + after.seconds) / 2
    figure("The whole study on two cores, with its checks and report", seconds, "s")
    figure("  the first release", earlier.seconds, "s")
    figure("  speed over it", earlier.seconds / seconds, "times", least=8)
    cold_run(stated_study(), folder / "alone", ROOT, cores=1)
    results, alone = (folder / name / "results" / "study" for name in ("now", "alone"))
    differing = sum(
        not pq.read_table(file).equals(pq.read_table(alone / file.relative_to(results)))
        for file in results.glob("*/*.parquet")
    )
    checked = [pq.read_table(file)["status"].to_pylist() for file in results.glob("checks/*")]
    figure(
        "  published values missed", sum(len(each) - each.count("ok") for each in checked), most=0
    )
    figure("  tables that differ on one core", differing, most=0)
    return results


def openturns_form(case: dict[str, Any], margin: ot.Function) -> float:
    """By Abdo-Rackwitz, on exact gradients, from the mean alone."""
    marginals = [
        OPENTURNS_FAMILIES[family](mean, mean * cov)
        for family, mean, cov in eurocode_cases.statistics(case).values()
    ]
    joint = ot.JointDistribution(marginals)
    values = [case[name] for name in eurocode_cases.CONSTANTS]
    of_case = ot.ParametricFunction(margin, [7, 8, 9], values)
    output = ot.CompositeRandomVector(of_case, ot.RandomVector(joint))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    form = ot.FORM(solver, ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0))
    form.run()
    return float(form.getResult().getGeneralisedReliabilityIndex())


def form(results: Path) -> None:
    cases = eurocode_cases.situations(results)
    names = [*eurocode_cases.statistics(cases), *eurocode_cases.CONSTANTS]
    margin = ot.SymbolicFunction(names, [eurocode_cases.LIMIT_STATE])
    columns = {name: values.tolist() for name, values in cases.items()}
    sample = [{name: values[i] for name, values in columns.items()} for i in range(0, 810, 4)]
    ours, theirs = [], []
    for _ in range(3):
        seconds, result = timed(lambda: eurocode_cases.solved(cases, "form"), 10)
        ours.append(seconds / 810)
        seconds, betas = timed(lambda: [openturns_form(case, margin) for case in sample])
        theirs.append(seconds / len(sample))
    figure("FORM on its 810 cases, for each", min(ours) * 1e6, "µs")
    figure("  OpenTURNS", min(theirs) * 1e3, "ms")
    figure("  speed over it", min(theirs) / min(ours), "times", least=400)
    figure("  largest difference in beta", np.abs(betas - result.beta[::4]).max(), most=2e-3)


def auto(results: Path, folder: Path, first: Path) -> None:
    def by(code: Path) -> tuple[float, Any]:
        command = [sys.executable, eurocode_cases.__file__, results, "auto", folder / "pf.npy"]
        environment = os.environ | {"PYTHONPATH": str(code)}
        printed = subprocess.check_output(command, env=environment, cwd=folder)
        return float(printed), np.load(folder / "pf.npy")

    (before, pf), (earlier, earlier_pf), (after, _) = by(ROOT), by(first), by(ROOT)
    seconds = (before + after) / 2
    figure("auto on a quarter of them, for each", seconds * 1e3, "ms")
    figure("  speed over the first release", earlier / seconds, "times", least=4)
    figure(
        "  largest difference from it in pf", 100 * np.abs(pf / earlier_pf - 1).max(), "%", most=7
    )


def cores_in_use(folder: Path) -> None:
    """Calibrations by auto of the steel members alone, which are nearly all mathematics."""
    for names in (["one"], ["one", "one_by_load"]):
        study = stated_study()
        study["analyses"] = {"one_equation": study["analyses"]["one_equation"]}
        study["analyses"]["one_equation"]["where"] = "material == 'steel bending'"
        by_auto = {"method": "auto", "round": None}
        study["calibrations"] = {name: study["calibrations"][name] | by_auto for name in names}
        usage = cold_run(study | {"checks": {}}, folder / "heavy", ROOT)
        what = f"Cores in use, of two, with {len(names)} heavy calibration{'s' * (len(names) > 1)}"
        figure(f"{what} ({usage.seconds:.0f} s)", usage.cores)


def edit_to_report(folder: Path, first: Path) -> None:
    """A cov of the starter study is changed, for both releases in turn."""
    places = {ROOT: folder / "starter_now", first: folder / "starter_earlier"}
    for place in places.values():
        shutil.copytree(ROOT / "config" / "starter", place)
    text = (places[ROOT] / "study.yaml").read_text()
    seconds: dict[Path, list[float]] = {code: [] for code in places}
    for edit in range(6):
        for code, place in places.items():
            (place / "study.yaml").write_text(text.replace("cov: 0.25", f"cov: 0.2{edit}"))
            seconds[code].append(run(["run", "study.yaml"], place, code=code).seconds)
    now, earlier = (float(np.median(each[1:])) for each in seconds.values())
    figure("From an edit of the starter study to its report", now, "s")
    figure("  over the first release's time", now / earlier, most=0.7)


if __name__ == "__main__":
    ot.Log.Show(ot.Log.NONE)
    heading(f"The Eurocode calibration, beside OpenTURNS {ot.__version__} and the first release")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        release = first_release(scratch / "first")
        for package in (ROOT / "reliab", release / "reliab"):
            compileall.compile_dir(package, quiet=1)
        stored = whole_study(scratch, release)
        form(stored)
        auto(stored, scratch, release)
        cores_in_use(scratch)
        edit_to_report(scratch, release)
