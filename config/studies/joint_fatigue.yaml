title: Fatigue of jacket joints over their service life
source: >-
  After Tawekal and Heriana (2007), "Analisis kehandalan anjungan lepas pantai tipe jacket
  berdasarkan kapasitas fatigue pada sambungan".
description: >-
  The paper publishes the spectral fatigue damage of five joints in 25 years, on the API X' curve.
  Its targets, after Onoufriou (1999), are 4.2 for a main leg, 3.7 for a vertical brace and 3.1
  for a horizontal brace. It takes 3.1 for joint 270, and so does this study for all five.

constants:
  m: 3.74             # slope of the API X' curve
  A_mean: 1.794e10    # its constant, in ksi: 11.4 ksi at two million cycles
  target: 3.1

inputs:
  joints:
    path: data/fatigue_joints.csv
    source: &paper Tawekal and Heriana 2007
    units: {life_printed: years}
  printed:
    title: Printed results for chord 201-270
    source: *paper
    rows:
      - {T: 1, beta_printed: 3.22}
      - {T: 2, beta_printed: 2.45}
      - {T: 3, beta_printed: 2.01}
      - {T: 4, beta_printed: 1.69}
      - {T: 5, beta_printed: 1.45}
      - {T: 6, beta_printed: 1.24}
      - {T: 7, beta_printed: 1.08}
      - {T: 8, beta_printed: 0.93}
      - {T: 9, beta_printed: 0.80}
      - {T: 10, beta_printed: 0.68}
      - {T: 11, beta_printed: 0.58}
      - {T: 12, beta_printed: 0.48}
      - {T: 13, beta_printed: 0.39}
      - {T: 14, beta_printed: 0.31}
      - {T: 15, beta_printed: 0.23}
      - {T: 16, beta_printed: 0.16}
      - {T: 17, beta_printed: 0.10}
      - {T: 18, beta_printed: 0.03}

derived:
  chord_beside_printed:
    title: Chord 201-270 beside the printed values
    model: table
    from: printed
    join: service_life
    where: member == '201-270'
    select: [T, beta, beta_printed, pf]

analyses:
  service_life:
    title: Every joint, year by year
    cases: joints
    grid: {T: {from: 1, to: 25, step: 1}}
    <<: &miner
      define: {d: damage_25_years / 25}
      variables:
        Delta: {distribution: normal, mean: 1, cov: 0.2}
        Bscf: {distribution: lognormal, mean: 1, cov: 0.2}
        Bglob: {distribution: lognormal, mean: 1, cov: 0.1}
        A: {distribution: lognormal, mean: A_mean, cov: 0.3}
      limit_state: Delta - (Bscf * Bglob)**m * T * d * A_mean / A
      target_beta: target
    methods: [form]

  design_life:
    title: Every joint at 25 years, with FORM checked
    description: >-
      Chord 281-3004 has two design points. A single search from the mean can stop at the farther
      one, where Delta is near zero, and give an unsafe beta of 4.91.
    cases: joints
    constants: {T: 25}
    <<: *miner
    methods: [form, integration, auto]

calibrations:
  safe_life:
    title: The year in which each joint reaches the target
    analysis: design_life
    solve: {T: [0.1, 500]}
    target_beta: target
    by: [member]
    outputs: {design_fatigue_factor: 1 / (d * T)}

checks:
  printed_life:
    title: Fatigue life
    table: joints
    column: 25 / damage_25_years
    expected: life_printed
    relative_tolerance: 0.0002
    source: *paper

  printed_beta:
    title: Beta of chord 201-270
    table: chord_beside_printed
    column: beta
    expected: beta_printed
    tolerance: 0.01
    source: Tawekal and Heriana 2007, table 5

  printed_alpha:
    title: Sensitivity to Bscf at 5 years
    table: service_life
    where: member == '201-270' and T == 5
    column: alpha_Bscf
    expected: 0.819
    tolerance: 0.002
    source: *paper

  printed_pf_4_years:
    title: pf at 4 years
    table: chord_beside_printed
    where: T == 4
    column: pf
    expected: 0.0740
    tolerance: 0.0005
    source: Tawekal and Heriana 2007, table 5
    differs: The printed value repeats that of the next row, for 5 years.
