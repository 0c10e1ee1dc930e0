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
