title: Suspension footbridge under pedestrians and motorcycles
source: >-
  After Widyaningsih (2020), "Evaluasi keandalan jembatan gantung pejalan kaki dengan variasi letak
  dan jenis beban lalu lintas".
description: >-
  A 100 m main span, designed for 5 kPa. The paper fitted the responses to 80 load combinations in
  four positions, and published the fits.

  Probabilities this small mean that a mode does not govern. They are not forecasts.

constants:
  pylon_area: 11980       # mm2
  pylon_inertia: 2.04e8   # mm4
  pylon_fibre: 150        # mm

inputs:
  design:
    title: The design check at 5 kPa
    source: &paper Widyaningsih 2020
    rows:
      - {check: deflection (mm), response: 433.63, allowed: 500}
      - {check: cable (MPa), response: 167.41, allowed: 372.96}
      - {check: hanger (MPa), response: 172.93, allowed: 200}
      - {check: pylon (MPa), response: 88.81, allowed: 200}
  tension_members:
    title: Published fits of stress and strength, in MPa
    source: *paper
    rows:
      - {element: hanger, stress_mean: 27.68, stress_std: 0.29, strength_mu_log: 5.516}
      - {element: cable, stress_mean: 44.79, stress_std: 4.09, strength_mu_log: 6.209}
  pylon_forces:
    title: Published fits of the pylon's forces, in N and N mm
    source: *paper
    rows:
      - {N_mu_log: 12.647, N_sigma_log: 0.059, M_mu_log: 16.044, M_sigma_log: 0.0911}

derived:
  utilisation:
    title: Utilisation at 5 kPa
    model: table
    from: design
    add: {utilisation: response / allowed}

  pylon_margin:
    title: The pylon's margin against 250 MPa, at the median forces
    model: table
    from: pylon_forces
    add:
      margin: 250 - exp(N_mu_log) / pylon_area - exp(M_mu_log) * pylon_fibre / pylon_inertia
    select: [margin]
    units: {margin: MPa}

  loads:
    title: The 80 load combinations in four positions, by statics
    description: >-
      Each of four motorcycles carries one of five riders, or one of 15 pairs. The paper gives the
      masses, the span, the 10 mm hangers and the design load, here on a class I deck of 1.8 m.

      Everything else is assumed, and is marked so in the table of dimensions. The number of strands
      and the headway were chosen to bring the cable's stresses near the published ones, so their
      agreement confirms nothing.
    model: footbridge_loads
    people: [60, 70, 80, 90, 100]
    motorcycles: [100.6, 105.5, 134.3, 178.7]
    span: 100
    hanger_area: pi / 4 * 10**2
    design_load: 5 * 1.8
    # Assumed from here on.
    positions:
      whole span: [[0, 1]]
      one half: [[0, 0.5]]
      middle half: [[0.25, 0.75]]
      outer quarters: [[0, 0.25], [0.75, 1]]
    sag: 10
    hanger_spacing: 2.5
    deck_weight: 0.8
    cable_weight: 0.65
    cable_area: 42 * 98.7   # strands of 12.7 mm
    wheelbase: 1.3
    headway: 2
    files: 1
    assumed: [positions, sag, hanger_spacing, deck_weight, cable_weight, cable_area, wheelbase, headway, files]

  beta_from_published:
    model: table
    from: tension
    where: method == 'integration'
    add: {beta_published_fit: beta}
    select: [element, beta_published_fit]

  side_by_side:
    title: The fits from statics beside the published ones
    description: >-
      The published hanger stress hardly varies: its 0.29 MPa is a force of 23 N, while the
      combinations differ by up to 2.1 kN. By statics a hanger takes the wheels that stand beside it,
      so its stress varies far more.
    model: table
    from: tension_from_statics
    where: method == 'integration'
    join:
      - {table: stress, on: element}
      - {table: beta_from_published, on: element}
    add:
      mean_statics: mean
      mean_published: stress_mean
      std_statics: std
      std_published: stress_std
      beta_statics: beta
    select: [element, mean_statics, mean_published, std_statics, std_published, beta_statics, beta_published_fit]
    units: {mean_published: MPa, std_published: MPa}

fits:
  stress:
    title: Normal fits of the stresses from statics
    description: >-
      As in the paper, the 80 combinations count as equally likely. Each stands in its worst position.
    data: loads.envelope
    column: stress
    by: [element]
    distributions: [normal]

analyses:
  deflection:
    title: Deflection against 500 mm
    variables:
      w: {distribution: normal, mean: 124.54, std: 22.599, unit: mm}
    limit_state: 500 - w
    methods: [fosm, form, integration]

  tension:
    title: Hanger and cable
    cases: tension_members
    variables:
      R: {distribution: lognormal, mu_log: strength_mu_log, sigma_log: 0.1, unit: MPa}
      S: {distribution: normal, mean: stress_mean, std: stress_std, unit: MPa}
    limit_state: R - S
    methods: [form, integration]

  pylon:
    title: Pylon
    description: >-
      The paper's variance uses the logarithmic standard deviations as variances. Here they are
      read as sigma_log.
    cases: pylon_forces
    variables:
      R: {distribution: lognormal, mu_log: 5.516, sigma_log: 0.1, unit: MPa}
      N: {distribution: lognormal, mu_log: N_mu_log, sigma_log: N_sigma_log, unit: N}
      M: {distribution: lognormal, mu_log: M_mu_log, sigma_log: M_sigma_log, unit: N mm}
    limit_state: R - N / pylon_area - M * pylon_fibre / pylon_inertia
    methods: [form, integration]

  tension_from_statics:
    title: Hanger and cable, with the stresses from statics
    cases: tension_members
    variables:
      R: {distribution: lognormal, mu_log: strength_mu_log, sigma_log: 0.1, unit: MPa}
      S: {fit: stress, unit: MPa}
    limit_state: R - S
    methods: [form, integration]

checks:
  printed_deflection:
    title: Beta for deflection
    table: deflection
    column: beta
    expected: 16.61
    tolerance: 0.005
    source: *paper

  printed_tension:
    title: pf of the hanger and the cable
    table: tension
    where: method == 'integration'
    column: pf
    expected: 0
    tolerance: 1e-15
    source: *paper
    description: &zero The paper prints 0, which is anything below its arithmetic's resolution.

  printed_pylon:
    title: pf of the pylon
    table: pylon
    where: method == 'integration'
    column: pf
    expected: 0
    tolerance: 1e-15
    source: *paper
    description: *zero

  printed_margin:
    title: The pylon's margin
    table: pylon_margin
    column: margin
    expected: 217.206
    tolerance: 0.05
    source: *paper
    description: The paper works from median forces with more digits than their printed logarithms.
