title: The partial factors of the Eurocodes
source: >-
  CEN/TC 250/SC 10 ad-hoc group (2021), in the JRC report "Reliability background of the Eurocodes"
  (2024, CC BY 4.0). Values after JCSS CodeCal 2.0 (Köhler, MIT licence), which credits Köhler,
  Hingorani and Sørensen.
description: >-
  Members of nine kinds are designed to EN 1990 for one variable load: wind, snow or imposed. Each is
  tried at ten load ratios and three shares of self-weight, which gives 810 design situations. The
  reliability that today's factors give them is set against the target of 3.8 for 50 years, and the
  load factors are then calibrated in four ways.

  Each variable is scaled to a mean of 1, or is a model uncertainty theta. The load ratio is the
  variable load's share of the total, and a_G the self-weight's share of the permanent load. z is the
  size that the design equation asks for, so its change is what a calibration costs.

constants:
  target: 3.8

inputs:
  materials:
    title: Materials and modes of failure
    description: >-
      R_nominal is the code's strength over the mean, or 0 where the code takes the 5% fractile.
    path: data/eurocode_modes.csv
  loads:
    title: Variable loads
    description: Q_k is the characteristic value over the mean of Q.
    rows:
      - {load: wind, theta_Q_mean: 0.97, theta_Q_cov: 0.26, Q_cov: 0.14, Q_k: 1.083408, psi_0: 0.6, load_share: 0.4}
      - {load: snow, theta_Q_mean: 0.81, theta_Q_cov: 0.26, Q_cov: 0.20, Q_k: 0.820777, psi_0: 0.5, load_share: 0.1}
      - {load: imposed, theta_Q_mean: 1.0, theta_Q_cov: 0.10, Q_cov: 0.26, Q_k: 1.35, psi_0: 0.7, load_share: 0.5}

derived:
  members:
    title: Each material under each load
    model: table
    from: materials
    join: {table: loads, on: []}
    show: {rows: 3}

analyses:
  one_equation: &today
    title: Equation 6.10
    cases: members
    grid:
      load_ratio: {from: lowest_ratio, to: highest_ratio, count: 10}
      a_G: [0.6, 0.8, 1.0]
    weight: material_share * load_share
    constants: {gamma_G: 1.35, gamma_Q: 1.5}
    define: &design
      sigma_R: sqrt(log(1 + R_cov^2))
      R_k: where(R_nominal > 0, R_nominal, exp(Phi_inv(0.05) * sigma_R - sigma_R^2 / 2))
      G_d: gamma_G * (1 - load_ratio) * (a_G * G_k + 1 - a_G)
      Q_d: gamma_Q * load_ratio * Q_k
      z: (G_d + Q_d) * gamma_M / R_k
    variables:
      theta_R: {distribution: lognormal, mean: theta_R_mean, cov: theta_R_cov}
      R: {distribution: lognormal, mean: 1, cov: R_cov}
      theta_E: {distribution: lognormal, mean: 1, cov: 0.1}
      G: {distribution: normal, mean: 1, cov: G_cov}
      P: {distribution: normal, mean: 1, cov: 0.1}
      theta_Q: {distribution: lognormal, mean: theta_Q_mean, cov: theta_Q_cov}
      Q: {distribution: gumbel, mean: 1, cov: Q_cov}
    limit_state: >-
      z * theta_R * R - theta_E * ((1 - load_ratio) * (a_G * G + (1 - a_G) * P) + load_ratio * theta_Q * Q)
    methods: [form]
    target_beta: target
    show:
      columns: [material, load, load_ratio, a_G, z, beta, pf, alpha_R, alpha_theta_R, alpha_Q, alpha_theta_Q]
      pivot: {rows: material, columns: load, value: beta}

  two_equations:
    <<: *today
    title: Equations 6.10a and b
    constants: {gamma_G: 1.35, gamma_Q: 1.5, xi: 0.85}
    define:
      <<: *design
      z: max(G_d + psi_0 * Q_d, xi * G_d + Q_d) * gamma_M / R_k

calibrations:
  one: &calibration
    title: Factors for 6.10
    analysis: one_equation
    solve: {gamma_G: [1, 2], gamma_Q: [1, 3]}
    target_beta: target
    resistance: z
    round: 0.05
  one_by_load:
    <<: *calibration
    title: Factors for 6.10, by load
    solve: {gamma_G: [1, 2], gamma_Q: {bounds: [1, 3], per: load}}
  two:
    <<: *calibration
    title: Factors for 6.10a and b
    analysis: two_equations
    solve: {xi: [0.5, 1], gamma_G: [1, 2], gamma_Q: [1, 3]}
  two_by_load:
    <<: *calibration
    title: Factors for 6.10a and b, by load
    analysis: two_equations
    solve: {xi: [0.5, 1], gamma_G: [1, 2], gamma_Q: {bounds: [1, 3], per: load}}

checks:
  mean_beta_one:
    <<: &published {source: JCSS CodeCal 2.0}
    title: Weighted mean beta, 6.10
    table: one_equation.summary
    column: beta_mean
    expected: 3.7415
    tolerance: 0.0001
  mean_beta_two:
    <<: *published
    title: Weighted mean beta, 6.10a and b
    table: two_equations.summary
    column: beta_mean
    expected: 3.44
    tolerance: 0.01
  factors_one:
    <<: *published
    title: Factors for 6.10
    table: one.factors
    column: value
    expected: [1.215, 1.750]
    tolerance: 0.001
  penalty_one:
    <<: *published
    title: Penalty, 6.10
    table: one
    column: penalty
    expected: 0.1366
    tolerance: 0.0001
  factors_one_by_load:
    <<: *published
    title: Factors for 6.10 by load
    table: one_by_load.factors
    column: value
    expected: [1.19, 1.94, 2.35, 1.60]
    tolerance: 0.01
  factors_two:
    <<: *published
    title: Factors for 6.10a and b
    table: two.factors
    column: value
    expected: [0.89, 1.33, 1.78]
    tolerance: 0.01
  factors_two_by_load:
    <<: *published
    title: Factors for 6.10a and b by load
    table: two_by_load.factors
    column: value
    expected: [0.81, 1.33, 2.05, 2.52, 1.69]
    tolerance: 0.01
