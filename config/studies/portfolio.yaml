title: Partial factors for steel, concrete and timber buildings
description: >-
  Dead, imposed and wind factors common to three materials, and a resistance factor for concrete and
  for timber, over a weighted portfolio of load ratios. Members are designed by the larger of
  EN 1990's combinations 6.10a and 6.10b, and checked under Turkstra's rule for 50 years.

  Every statistic, weight and combination factor here is ASSUMED for the example, in the range that
  is usual in the literature. The result is no proposal for any code.

  Scaling all factors together changes nothing, so steel's resistance factor is held at 1.0.

constants:
  psi_imposed: 0.7      # assumed
  psi_wind: 0.6         # assumed
  xi: 0.85              # assumed reduction of the dead load in 6.10b
  target: en1990_rc2_50_years

inputs:
  materials:
    title: Assumed statistics of the materials
    description: ASSUMED. The strength includes model uncertainty, and is characterised at 5%.
    synthetic: true
    rows:
      - {material: steel, strength_cov: 0.07, strength_bias: 1.10, gamma_M_now: 1.0, share: 0.40}
      - {material: concrete, strength_cov: 0.15, strength_bias: 1.00, gamma_M_now: 1.3, share: 0.45}
      - {material: timber, strength_cov: 0.22, strength_bias: 1.00, gamma_M_now: 1.3, share: 0.15}

analyses:
  members:
    title: Members designed with today's factors
    description: >-
      chi is the variable loads' share of the total characteristic load, and w is the wind's share of
      the variable loads. All distributions are ASSUMED.
    cases: materials
    grid:
      chi: {from: 0.1, to: 0.8, step: 0.1}
      w: [0, 0.5, 1]
    constants: {gamma_G: 1.35, gamma_Q: 1.5, gamma_W: 1.5, gamma_M: gamma_M_now}
    define:
      G_k: 1 - chi
      Q_k: chi * (1 - w)
      W_k: chi * w
      E_a: gamma_G * G_k + gamma_Q * psi_imposed * Q_k + gamma_W * psi_wind * W_k
      E_bQ: xi * gamma_G * G_k + gamma_Q * Q_k + gamma_W * psi_wind * W_k
      E_bW: xi * gamma_G * G_k + gamma_Q * psi_imposed * Q_k + gamma_W * W_k
      R_k: gamma_M * max(E_a, E_bQ, E_bW)
    variables:
      R: {distribution: lognormal, characteristic: strength_bias, fractile: 0.05, cov: strength_cov}
      G: {distribution: normal, mean: 1, cov: 0.10}
      Q: {distribution: gumbel, mean: 0.4, cov: 0.50, block: 5 years, maximum_over: 50 years}
      W: {distribution: gumbel, characteristic: 1, fractile: 0.98, cov: 0.25, block: 1 year, maximum_over: 50 years}
    combination: turkstra
    limit_state: R_k * R - G_k * G - Q_k * Q - W_k * W
    methods: [form]
    target_beta: target

calibrations:
  least_squares:
    title: Least squares in beta
    <<: &portfolio
      analysis: members
      solve:
        gamma_G: [1.0, 1.8]
        gamma_Q: [1.0, 2.5]
        gamma_W: [1.0, 2.5]
        gamma_M: {bounds: [0.9, 1.8], per: material, where: material != 'steel'}
      target_beta: target
      weight: share * chi * (1 - chi)     # assumed: middling load ratios are the commonest
      resistance: R_k
      round: 0.05

  cautious:
    title: An asymmetric penalty, with no member below 3.5
    <<: *portfolio
    objective: asymmetric
    floor: 3.5
