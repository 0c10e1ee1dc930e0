"""The examples that need CalculiX and OpenSeesPy. Run by `make test-solvers`."""

import numpy as np
import pytest
from scipy import integrate, stats
from support import Results, cli

pytestmark = pytest.mark.solvers


def example(folder, name):
    assert cli("init", ".", "--example", name, cwd=folder).returncode == 0
    done = cli("run", f"{name}.yaml", "--strict", cwd=folder)
    assert done.returncode == 0, done.stdout + done.stderr
    assert cli("verify", f"results/{name}", "--recompute", cwd=folder).returncode == 0
    return Results(folder / "results" / name)


def test_the_truss_in_calculix(tmp_path):
    results = example(tmp_path, "truss_calculix")
    runs = results["deflection.runs"]
    loads = runs[[f"P{i}" for i in range(1, 7)]].to_numpy()
    by_chords = loads @ [36, 100, 140, 140, 100, 36] / (runs.E1 * runs.A1)
    by_diagonals = 2 * np.sqrt(2) * loads @ [1, 3, 5, 5, 3, 1] / (runs.E2 * runs.A2)
    assert list(-runs.w) == pytest.approx(list(by_chords + by_diagonals), rel=1e-5)
    assert list(results["deflection"].pf) == pytest.approx(
        [4.307e-2, 8.81e-3, 1.518e-3, 3.335e-5, 6.13e-7], rel=0.1
    )
    assert len(runs) <= 200


def test_the_jacket_in_opensees(tmp_path):
    results = example(tmp_path, "jacket_opensees")
    runs, annual = results["pushovers"], results["annual"]
    peaks = results["pushovers.curve"].groupby(["heading", "subsidence"]).factor.max()
    assert list(annual.rsr) == pytest.approx(list(peaks.groupby("subsidence").min()))
    assert (np.diff(annual.rsr) < 0).all()

    # A rough band. End on, four braces of a bay carry the shear, with some help from the legs.
    at_yield = 380 * np.pi * 0.588 * 0.012 * 19 / np.hypot(19, 16)
    assert 2 * at_yield < runs.peak[0] < 1.5 * 4 * at_yield

    strength = stats.norm(annual.rsr[0], np.hypot(0.07, 0.05) * annual.rsr[0])

    def collapse(r):
        return strength.pdf(r) * min(11.9 * np.exp(-r / 0.1411), 1)

    assert annual.pf[0] == pytest.approx(integrate.quad(collapse, 0, 5, epsabs=0)[0], rel=1e-4)
