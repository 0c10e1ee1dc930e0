"""One part of a study that contradicts another is told of, and its mended form is not."""

import pytest
from support import compute

NORMAL = "{distribution: normal, mean: 3, std: 1}"
LOGNORMAL = "{distribution: lognormal, mean: 1, cov: 0.3}"
FILES = {
    "tests.csv": "grade,f\n" + "".join(f"C{24 + i % 2 * 6},{30 + i}\n" for i in range(12)),
    "g.py": "def limit_state(R, E=1):\n    return R - E\n",
    "seas.csv": "hs,tz,occurrence\n2,6,1\n",
    "transfer.csv": "hotspot,frequency (Hz),stress\nA,0.02,10\nA,1,10\n",
}
#: A study with a gap, what fills it wrongly and rightly, and words of entry a's warning.
SLIPS = {
    "a fit of another grade": (
        """
        inputs: {tests: tests.csv}
        fits: {f: {data: tests, column: f, GAP, distributions: normal}}
        analyses: {a: {grid: {grade: [C24, C30]}, variables: {R: {fit: f}}, limit_state: R - 20}}
        """,
        "where: grade == 'C24'", "by: grade", "fitted for grade C24 alone",
    ),
    "a variable that the function does not take": (
        f"analyses: {{a: {{variables: {{R: {NORMAL}, GAP: {LOGNORMAL}}}, limit_state: {{python: g.py}}, methods: form}}}}",
        "Emod", "E", "does not use Emod",
    ),
    "a cov in percent": (
        "analyses: {a: {variables: {R: {distribution: lognormal, mean: 2, cov: GAP}}, limit_state: R - 1}}",
        "15", "0.15", "cov above 3",
    ),
    "a label that is nearly met": (
        """
        inputs: {m: {rows: [{kind: steel}, {kind: glulam timber}]}}
        derived: {a: {model: table, from: m, add: {gamma: "where(kind == 'GAP', 1.3, 1)"}}}
        """,
        "timber", "glulam timber", "though one is 'glulam timber'",
    ),
    "a misspelt label, but not another size": (
        """
        inputs: {m: {rows: [{kind: IPE330}, {kind: concrete}]}}
        derived: {a: {model: table, from: m, where: kind != 'GAP'}}
        """,
        "concrte", "IPE300", "though one is 'concrete'",
    ),
    "a moment that is not read": (
        """
        inputs: {m: {rows: [{P: 100, My: 50, Mz: 40}]}}
        derived:
          a: {model: tubular_check, from: m, code: iso_19902_2007, units: si, diameter: 900, thickness: 20, length: 9, yield_strength: 345, tension: P, moment_y: My, GAP}
        """,
        "K: 1", "moment_z: Mz", "the column Mz is not used",
    ),
    "another slope than the curve's": (
        f"""
        inputs: {{seas: {{path: seas.csv, format: scatter, period: tz}}, transfer: transfer.csv}}
        derived:
          d: {{model: spectral_damage, scatter: seas, transfer: transfer, spectrum: pm, sn_curve: {{m: 5, log_a: 15}}}}
          a: {{model: fatigue_life, damage: d, m: GAP, service_life: 20 years, variables: {{Delta: {LOGNORMAL}, A: {LOGNORMAL}, B: {LOGNORMAL}}}}}
        """,
        "3", "5", "to the power 5",
    ),
    "one solved value for two sizes": (
        f"""
        analyses:
          b: {{constants: {{z: 3}}, variables: {{R: {NORMAL}}}, limit_state: R + z, methods: form}}
          c: {{constants: {{z: GAP}}, variables: {{R: {NORMAL}}}, limit_state: R + z, methods: form}}
        systems: {{s: {{components: [b, c], structure: series}}}}
        calibrations: {{a: {{system: s, solve: {{z: [0, 5]}}, target_beta: 4}}}}
        """,
        "5", "3", "different values of z",
    ),
}  # fmt: skip


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_and_its_remedy(tmp_path, slip):
    study, wrong, right, words = SLIPS[slip]
    assert words in compute(tmp_path / "wrong", study.replace("GAP", wrong), FILES).warnings("a")
    assert not compute(tmp_path / "right", study.replace("GAP", right), FILES).warnings("a")
