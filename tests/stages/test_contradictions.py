"""One part of a study that contradicts another is told of, and its mended form is not."""

import pytest
from support import compute

NORMAL = "{distribution: normal, mean: 3, std: 1}"
LOGNORMAL = "{distribution: lognormal, mean: 1, cov: 0.3}"
FILES = {
    "tests.csv": "grade,f\n" + "".join(f"C{24 + i % 2 * 6},{30 + i}\n" for i in range(12)),
    "g.py": "def limit_state(R, E=1):\n    return R - E\n",
    "days.csv": "year,hs\n" + "".join(f"{2000 + i // 20},{i % 7}\n" for i in range(65)),
    "trucks.csv": "timestamp,lane,speed,w1,w2,a1\n2024-03-01 08:15:02,1,62,6,11,4\n",
    "lives.csv": "N,T\n50,-999\n" + "".join(f"{min(60 + 15 * i, 200)},{i}\n" for i in range(13)),
    "seas.csv": "hs,tz,occurrence\n2,6,1\n",
    "transfer.csv": "hotspot,frequency (Hz),stress\nA,0.02,10\nA,1,10\n",
}
#: A study with a gap, what fills it wrongly and rightly, and words of entry a's warning.
SLIPS = {
    "a fit of another grade": (
        """
        inputs: {tests: tests.csv}
        fits: {f: {data: tests, column: f, GAP, distributions: normal, predictive: false}}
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
    "a fit of another grade, picked earlier": (
        """
        inputs: {tests: tests.csv}
        derived: {some: {model: table, from: tests, where: grade == 'GAP', select: f}}
        fits: {f: {data: some, column: f, distributions: normal, predictive: false}}
        analyses: {a: {grid: {grade: [C30]}, variables: {R: {fit: f}}, limit_state: R - 20}}
        """,
        "C24", "C30", "fitted for grade C24 alone",
    ),
    "a std given as a cov": (
        """
        inputs: {m: {rows: [{sd: 0.5}], units: {sd: mm}}}
        analyses: {a: {cases: m, variables: {t: {distribution: normal, mean: 8, GAP: sd}}, limit_state: t - 6}}
        """,
        "cov", "std", "the cov is a plain number, but 'sd' is in mm",
    ),
    "a probability as the target": (
        f"analyses: {{a: {{variables: {{R: {NORMAL}}}, limit_state: R, target_beta: GAP}}}}",
        "7.2e-5", "-Phi_inv(7.2e-5)", "looks like a probability",
    ),
    "a target for another period, in a table": (
        """
        derived:
          storm: {model: collapse_probability, rsr: 2, hazard: gulf_of_mexico}
          a: {model: table, from: storm, add: {ok: "GAP >= en1990_rc2_50_years"}}
        """,
        "beta", "beta_over(beta, 50)", "beta here is for 1 year",
    ),
    "the maximum of a part of a year": (
        """
        inputs: {days: days.csv}
        derived: {a: {model: table, from: days, where: year < GAP, by: year, aggregate: {top: {max: hs}}}}
        """,
        "2010", "2003", "year 2003 has 5 rows where most have 20",
    ),
    "one effect with two lines": (
        """
        inputs: {trucks: {path: trucks.csv, format: wim, units: {weight: t, spacing: m, speed: km/h}}}
        derived:
          daily: {model: traffic_maxima, vehicles: trucks, block: 1 day, effects: {M: {line: {beam: moment, span: 20}}}}
          code: {model: nominal_effects, codes: lm1, effects: {M: {line: {beam: moment, span: GAP}}}}
          a: {model: table, from: daily, join: {table: code, on: effect}}
        """,
        "40", "20", "'M' has one line in 'daily' and another in 'code'",
    ),
    "a line in millimetres": (
        "derived: {a: {model: nominal_effects, codes: lm1, effects: {M: {line: {beam: moment, span: GAP}}}}}",
        "20000", "20", "20,000 m long",
    ),
    "a key beside a column of its name": (
        f"""
        inputs: {{joints: {{rows: [{{damage_per_year: 0.004, service_life: 40}}]}}}}
        derived: {{a: {{model: fatigue_life, damage: joints, service_life: GAP years, variables: {{Delta: {LOGNORMAL}, A: {LOGNORMAL}}}}}}}
        """,
        "25", "service_life", "for service_life the entry's own value is used",
    ),
    "sea states added up without their weights": (
        f"""
        inputs: {{seas: {{rows: [{{joint: A, damage_per_year: 0.004, probability: 0.9}}, {{joint: A, damage_per_year: 0.04, probability: 0.1}}]}}}}
        derived: {{a: {{model: fatigue_life, damage: seas, by: joint, GAP, service_life: 20 years, variables: {{Delta: {LOGNORMAL}, A: {LOGNORMAL}}}}}}}
        """,
        "basis: annual", "weight: probability", "without the column 'probability'",
    ),
    "a row that a lookup table holds twice": (
        """
        inputs: {m: {rows: [{section: A}]}, s: {rows: [{section: A, W: 1}, {section: GAP, W: 1}]}}
        derived: {a: {model: table, from: m, join: s}}
        """,
        "A", "B", "holds some rows twice",
    ),
    "a system of fosm's results": (
        f"""
        analyses: {{b: {{variables: {{R: {NORMAL}}}, limit_state: R, methods: GAP}}}}
        systems: {{a: {{components: b, structure: series}}}}
        """,
        "[form, fosm]", "[fosm, form]", "by fosm",
    ),
    "a stress concentration that is not read": (
        """
        inputs: {seas: {path: seas.csv, format: scatter, period: tz}, transfer: transfer.csv, spots: {rows: [{hotspot: A, SCF_axial: 2}]}}
        derived: {a: {model: spectral_damage, scatter: seas, transfer: transfer, hotspots: spots, spectrum: pm, sn_curve: {m: 3, log_a: 12}, GAP}}
        """,
        "paris_exponent: 3", "scf: SCF_axial", "SCF_axial is not used",
    ),
    "grades that are pooled": (
        """
        inputs: {tests: tests.csv}
        fits: {f: {data: tests, column: f, by: GAP, distributions: normal, predictive: false}}
        analyses: {a: {grid: {grade: [C24, C30]}, variables: {R: {fit: f}}, limit_state: R - 20}}
        """,
        "[]", "grade", "pools the rows of every grade",
    ),
    "a fit's mean against a target for another period": (
        """
        inputs: {tests: tests.csv}
        fits: {f: {data: tests, column: f, block: 1 year, distributions: gumbel, predictive: false}}
        analyses: {a: {cases: f, variables: {S: {distribution: gumbel, mean: mean, std: std}}, limit_state: 70 - S, target_beta: GAP}}
        """,
        "en1990_rc2_50_years", "en1990_rc2_1_year", "beta here is for 1 year",
    ),
    "a maximum that is projected twice": (
        """
        inputs: {tests: tests.csv}
        fits: {f: {data: tests, column: f, block: 1 year, distributions: gumbel, return_periods: 50 years}}
        analyses: {a: {cases: f.return_levels, variables: {S: {distribution: gumbel, mean: maximum_mean, std: maximum_std, block: GAP, maximum_over: 50 years}}, limit_state: 80 - S}}
        """,
        "1 year", "50 years", "that it reads are for 50 years",
    ),
    "a target that moves without the period": (
        """
        analyses: {a: {grid: {T: [1, 50]}, variables: {S: {distribution: gumbel, mean: 1, cov: 0.2, block: 1 year, maximum_over: GAP years}}, limit_state: 3 - S, target_beta: "beta_over(en1990_rc2_1_year, T)"}}
        """,
        "50", "T", "is for 1 year, but beta here is for 50",
    ),
    "each sea state as a joint": (
        f"""
        inputs: {{seas: {{path: seas.csv, format: scatter, period: tz}}, transfer: transfer.csv}}
        derived:
          d: {{model: spectral_damage, scatter: seas, transfer: transfer, spectrum: pm, sn_curve: {{m: 5, log_a: 15}}}}
          a: {{model: fatigue_life, damage: d.sea_states, GAP, service_life: 20 years, variables: {{Delta: {LOGNORMAL}, A: {LOGNORMAL}}}}}
        """,
        "basis: annual", "by: hotspot", "is judged as a joint",
    ),
    "a join on the numbers of other cases": (
        f"""
        analyses:
          b: {{grid: {{id: [p, q]}}, variables: {{R: {NORMAL}}}, limit_state: R, methods: form}}
          c: {{grid: {{id: [q]}}, variables: {{R: {NORMAL}}}, limit_state: R, methods: form}}
        derived: {{a: {{model: table, from: c, join: {{table: b, on: GAP}}}}}}
        """,
        "case", "id", "but differ in 'id'",
    ),
    "run-outs that are not censored": (
        """
        inputs: {lives: lives.csv}
        fits: {a: {data: lives, column: N, distributions: lognormal, GAP}}
        """,
        "method: mle", "censored: N >= 200", "3 values are all 200",
    ),
    "a code for a missing value": (
        """
        inputs: {lives: lives.csv}
        fits: {a: {data: lives, column: T, distributions: normal, where: T > GAP}}
        """,
        "-1000", "-999", "holds -999",
    ),
    "fractiles in opposite tails": (
        "analyses: {a: {variables: {R: {distribution: lognormal, characteristic: 10, fractile: GAP, cov: 0.1}}, limit_state: R - 6, partial_factors: {R: 0.05}}}",
        "0.95", "0.05", "in one tail",
    ),
    "a load that was survived, as the period": (
        """
        analyses:
          a:
            variables:
              R: {distribution: lognormal, mean: 3, cov: 0.2}
              S: {distribution: gumbel, mean: 1, cov: 0.2, block: 1 year, maximum_over: GAP years}
              past: {distribution: gumbel, mean: 1, cov: 0.2, block: 1 year, maximum_over: 50 years}
            limit_state: R - S
            given: R > past
            target_beta: en1990_rc2_50_years
        """,
        "1", "50", "beta here is for 1 year",
    ),
    "a system's target beside its components' own": (
        """
        inputs: {m: {rows: [{pf: 1e-5, target_beta: 4.3}]}}
        systems: {a: {components: m, structure: series, target_beta: GAP}}
        """,
        "3.8", "target_beta", "for target_beta the entry's own value is used",
    ),
    "a cov beside a column of them": (
        """
        inputs: {m: {rows: [{cov: 0.2}]}}
        analyses: {a: {cases: m, variables: {R: {distribution: normal, mean: 2, cov: GAP}}, limit_state: R - 1}}
        """,
        "0.1", "cov", "for cov the entry's own value is used",
    ),
    "grades that are pooled, under another name": (
        """
        inputs: {tests: tests.csv}
        fits: {f: {data: tests, column: f, distributions: normal, predictive: false}}
        analyses: {a: {grid: {concrete: GAP}, variables: {R: {fit: f}}, limit_state: R - 20}}
        """,
        "[C24, C30]", "[old, new]", "pools the rows of every grade",
    ),
    "a yield strength beside the members' own": (
        """
        inputs: {m: {rows: [{P: 100, Fy: 250}]}}
        derived: {a: {model: tubular_check, from: m, code: iso_19902_2007, units: si, diameter: 900, thickness: 20, length: 9, yield_strength: GAP, tension: P}}
        """,
        "355", "Fy", "not the column Fy",
    ),
    "a histogram": (
        """
        inputs: {t: {rows: [{f: 1, GAP: 5}, {f: 2, GAP: 9}, {f: 4, GAP: 2}]}}
        fits: {a: {data: t, column: f, distributions: normal}}
        """,
        "count", "age", "whatever its 'count'",
    ),
    "calm years that are left out": (
        """
        inputs: {tests: tests.csv}
        fits: {a: {data: tests, column: f, where: f > GAP, block: 1 year, distributions: gumbel}}
        """,
        "33", "0", "the others count as no time",
    ),
    "a column of units": (
        "inputs: {a: {rows: [{P: 1500, unit: kN}, {P: 1.5, unit: GAP}]}}",
        "MN", "m", "holds MN and kN",
    ),
    "units in the columns' names": (
        """
        inputs: {m: {rows: [{R_kN: 3000, P_MN: 1.5, P_kN: 1500}]}}
        analyses: {a: {cases: m, variables: {R: {distribution: normal, mean: R_kN, cov: 0.1}}, limit_state: R - GAP}}
        """,
        "P_MN", "P_kN", "kN meets MN",
    ),
    "a beta that is converted once too often": (
        """
        analyses: {b: {variables: {S: {distribution: gumbel, mean: 1, cov: 0.2, block: 1 year, maximum_over: GAP years}}, limit_state: 3 - S}}
        derived: {a: {model: table, from: b, add: {life: "beta_over(beta, 50)", ok: life >= en1990_rc2_50_years}}}
        """,
        "50", "1", "beta here is for 2500 years",
    ),
    "the largest of minima": (
        """
        inputs: {days: days.csv}
        derived: {ends: {model: table, from: days, where: year < 2003, by: year, aggregate: {v: {GAP: hs + year}}}}
        fits: {f: {data: ends, column: v, block: 1 year, distributions: normal, predictive: false}}
        analyses: {a: {variables: {V: {fit: f, maximum_over: 50 years}}, limit_state: 2012 - V, methods: form}}
        """,
        "min", "max", "the largest of the minima",
    ),
    "a key that a lookup table repeats": (
        """
        inputs: {m: {rows: [{section: A}, {section: B}]}, s: {rows: [{section: A, W: 1}, {section: B, W: 2}, {section: GAP, W: 3}]}}
        derived: {a: {model: table, from: m, join: s}}
        """,
        "B", "C", "but 2 for section B",
    ),
    "an axis beside a function's default": (
        f"analyses: {{a: {{grid: {{GAP: [1, 2]}}, variables: {{R: {NORMAL}}}, limit_state: {{python: g.py}}, methods: form}}}}",
        "stiffness", "E", "does not take stiffness",
    ),
    "a model's own labels that are pooled": (
        """
        derived: {codes: {model: nominal_effects, codes: [lm1, hl_93], effects: {A: {line: {beam: moment, span: 20}}, B: {line: {beam: moment, span: 21}}}}}
        fits: {f: {data: codes, column: nominal_max, by: GAP, distributions: normal}}
        analyses: {a: {grid: {code: [lm1]}, variables: {R: {fit: f}}, limit_state: 9000 - R, methods: form}}
        """,
        "[]", "code", "pools the rows of every code",
    ),
    "the maxima of months over all years": (
        """
        inputs: {t: {rows: [{year: 1, month: 1, v: 3}, {year: 2, month: 1, v: 4}]}}
        derived: {a: {model: table, from: t, by: GAP, aggregate: {top: {max: v}}}}
        """,
        "month", "[year, month]", "over several years",
    ),
    "one factor for two periods": (
        """
        analyses: {b: {grid: {T: [1, 50]}, constants: {z: 3}, variables: {S: {distribution: gumbel, mean: 1, cov: 0.2, block: 1 year, maximum_over: T years}}, limit_state: z - S}}
        calibrations: {a: {analysis: b, solve: {z: [1, 9]}, target_beta: "GAP"}}
        """,
        "en1990_rc2_50_years", "beta_over(en1990_rc2_1_year, T)", "fitted together to one target",
    ),
    "a definition that the limit state leaves out": (
        f"analyses: {{a: {{variables: {{R: {NORMAL}}}, define: {{net: 0.8 * R}}, limit_state: GAP - 1}}}}",
        "R", "net", "does not use net",
    ),
    "a cov given as a std": (
        """
        inputs: {m: {rows: [{cov: 0.07}]}}
        analyses: {a: {cases: m, variables: {R: {distribution: normal, mean: 2, GAP: cov}}, limit_state: R - 1.5}}
        """,
        "std", "cov", "Was 'cov: cov' meant",
    ),
    "a return level at another fractile": (
        """
        inputs: {tests: tests.csv}
        fits: {f: {data: tests, column: f, block: 1 year, distributions: gumbel, return_periods: 100 years}}
        analyses: {a: {cases: f.return_levels, variables: {S: {distribution: gumbel, characteristic: level, fractile: GAP, cov: 0.1}}, limit_state: 70 - S}}
        """,
        "0.98", "0.99", "another fractile",
    ),
    "a total among rows that are written out": (
        "inputs: {a: {rows: [{id: A, P: 4}, {id: B, P: 5}, {id: GAP, P: 9}]}}",
        "Total", "C", "looks like a sum",
    ),
    "a column of run-outs that is not read": (
        """
        inputs: {t: {rows: [{f: 1, censored: 0}, {f: 2, censored: 1}, {f: 4, censored: 0}, {f: 5, censored: 0}]}}
        fits: {a: {data: t, column: f, distributions: normal, GAP}}
        """,
        "method: mle", "censored: censored == 1", "every value counts as exact",
    ),
    "a load that is pasted twice": (
        """
        inputs: {t: {rows: [{member: A, load: Q, P: 4}, {member: A, load: GAP, P: 4}]}}
        derived: {a: {model: table, from: t, by: member, aggregate: {total: {sum: P}}}}
        """,
        "Q", "G", "summed twice",
    ),
    "specimens that a join repeats": (
        """
        inputs: {tests: tests.csv, uses: {rows: [{use: roof}, {use: floor}]}}
        derived: {both: {model: table, from: tests, join: {table: uses, on: []}, add: {g: 2 * f}}}
        fits: {a: {data: both, column: g, by: GAP, distributions: normal}}
        """,
        "grade", "[grade, use]", "repeated 12 rows to 24",
    ),
    "specimens that are looked up for each reading": (
        """
        inputs:
          readings: {rows: [{id: 1, w: 9}, {id: 1, w: 8}, {id: 2, w: 7}, {id: 2, w: 5}, {id: 3, w: 4}]}
          tests: {rows: [{id: 1, f: 30}, {id: 2, f: 34}, {id: 3, f: 41}]}
        derived: {both: {model: table, from: readings, join: tests}}
        fits: {a: {data: both, column: GAP, distributions: normal}}
        """,
        "f", "f / w", "repeated 3 rows to 5",
    ),
    "a constant in another spelling than the study's": (
        """
        constants: {Rm: 5}
        analyses: {a: {constants: {GAP}, variables: {R: {distribution: normal, mean: Rm, std: 1}}, limit_state: R - 1}}
        """,
        "rm: 3", "Rm: 0.6 * Rm", "nothing reads rm",
    ),
    "a column of families that is not read": (
        f"""
        inputs: {{m: {{rows: [{{id: A, distribution: normal}}, {{id: B, distribution: GAP}}]}}}}
        analyses: {{a: {{cases: m, variables: {{R: {NORMAL}}}, limit_state: R - 1}}}}
        """,
        "gumbel", "normal", "one family in all cases",
    ),
}  # fmt: skip


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_and_its_remedy(tmp_path, slip):
    study, wrong, right, words = SLIPS[slip]
    assert words in compute(tmp_path / "wrong", study.replace("GAP", wrong), FILES).warnings("a")
    assert not compute(tmp_path / "right", study.replace("GAP", right), FILES).warnings("a")
