title: Steel truss bridge under measured traffic
source: >-
  After Nugraha, Sidi, Suarjana and Zulkifli (2022), "Reliability evaluation of steel truss bridge
  due to traffic load based on bridge weigh-in-motion measurement".
description: >-
  The mid-span top chord of a standard 60 m truss, in tonf. The paper ran each day's heaviest
  measured convoys over a structural model, and published a summary of the 298 daily maxima.

  This study repeats its calculation, traces the printed beta, and then projects the same daily
  maxima over a true 75 years, with a Gumbel tail and with a lighter one.

constants:
  dead: 431.93          # nominal dead-load force
  resistance: 1437.5    # mean, as in the paper's iteration table; its text also gives 1377.37
  live: 354.73          # the paper's mean live-load force: 315.3 times the dynamic factor
  dynamic: 1.125
  target: 3.72
  nominal_live_factored: resistance - 1.2 * dead    # if R = 1.2 D + 1.8 L

fits:
  daily:
    title: Daily maximum chord force
    description: >-
      The paper projects with a Gumbel distribution. The data are nearly symmetric, and their best
      fit was a gamma, so the Gumbel tail is a cautious one.
    summary: {n: 298, mean: 241.28, std: 25.424, skewness: -0.045, unit: tonf}
    distributions: [gumbel, gamma]
    block: 1 day
    return_periods: [2 days, 5 days, 25 days, 50 days, 75 days, 75 years]

derived:
  lifetime:
    title: The Gumbel fit's 75-year maximum
    model: table
    from: daily.return_levels
    where: distribution == 'gumbel' and return_period == '75 years'
    select: [return_period, maximum_mean, maximum_std]

analyses:
  chord:
    title: The paper's model
    constants: {z: 1, cov_R: 0.12}
    variables:
      R: &R {distribution: lognormal, mean: z * resistance, cov: cov_R, unit: tonf}
      D: &D {distribution: normal, nominal: dead, bias: 1.05, cov: 0.10, unit: tonf}
      L: &L {distribution: gumbel, mean: live, cov: 0.19, unit: tonf}
    limit_state: R - D - L
    methods: [form, integration]
    target_beta: target

  table_cov:
    title: The same, with the cov of R that the paper's table implies
    constants: {z: 1, cov_R: 0.11916}
    variables: {R: *R, D: *D, L: *L}
    limit_state: R - D - L
    methods: [form]
    target_beta: target

  printed_iteration:
    title: Where the printed iteration ends
    description: >-
      Each step of the printed iteration refits the Gumbel to the step before's equivalent normal,
      and so drifts to this normal live load. It reproduces the printed beta.
    grid: {cov_R: [0.12, 0.11916]}
    constants: {z: 1}
    variables:
      R: *R
      D: *D
      L: {distribution: normal, mean: 283.42, std: 163.21, unit: tonf}
    limit_state: R - D - L
    methods: [form]
    target_beta: target

  years_75:
    title: The true 75-year maximum, with the Gumbel tail
    constants: {z: 1, cov_R: 0.12}
    variables:
      R: *R
      D: *D
      L: {fit: daily, maximum_over: 75 years, unit: tonf}
    limit_state: R - D - dynamic * L
    methods: [form, integration]
    target_beta: target

  years_75_wide:
    title: The same mean, with the paper's cov of 0.19
    cases: lifetime
    constants: {z: 1, cov_R: 0.12}
    variables:
      R: *R
      D: *D
      L: {distribution: gumbel, mean: maximum_mean, cov: 0.19, unit: tonf}
    limit_state: R - D - dynamic * L
    methods: [form]
    target_beta: target

  years_75_gamma:
    title: The true 75-year maximum, with the lighter gamma tail
    constants: {z: 1, cov_R: 0.12}
    variables:
      R: *R
      D: *D
      L: {fit: daily, distribution: gamma, maximum_over: 75 years, unit: tonf}
    limit_state: R - D - dynamic * L
    methods: [form, integration]
    target_beta: target

calibrations:
  rise:
    title: The resistance that meets the target
    analysis: chord
    solve: {z: [0.8, 1.6]}
    target_beta: target
    outputs:
      mean_R: z * resistance
      live_load_rise: (z - 1) * resistance / nominal_live_factored

  rise_as_printed:
    title: The same, from where the printed iteration ends
    analysis: printed_iteration
    solve: {z: [0.8, 1.6]}
    target_beta: target
    by: [cov_R]
    outputs: {resistance_rise: z - 1}

  rise_75_years:
    title: The resistance for the true 75 years, and how sure it is
    description: >-
      The 90% interval is the sampling error of a fit to 298 days. It is much smaller than the
      difference between the Gumbel and the gamma tail.
    analysis: years_75
    solve: {z: [0.8, 1.6]}
    target_beta: target
    uncertainty: {bootstrap: 500, confidence: 0.9}
    outputs: {live_load_rise: (z - 1) * resistance / nominal_live_factored}

checks:
  printed_levels:
    title: Projected levels
    table: daily.return_levels
    where: distribution == 'gumbel' and blocks <= 75
    column: level
    expected: [237.26, 259.69, 293.30, 307.21, 315.30]
    tolerance: 0.2
    source: &paper Nugraha et al. 2022
    description: The paper fits on probability paper, and this study by moments.

  printed_75_years:
    title: The 75-year level
    table: daily.return_levels
    where: distribution == 'gumbel' and return_period == '75 years'
    column: level
    expected: 315.30
    tolerance: 0.2
    source: *paper
    differs: The printed value is the level for 75 blocks, and a block is one day.

  printed_beta:
    title: Beta
    table: chord
    where: method == 'form'
    column: beta
    expected: 3.04
    tolerance: 0.005
    source: *paper
    differs: &drift >-
      The printed iteration refits the Gumbel at every step, which widens the live load. The stated
      distributions give the value computed here.

  printed_pf:
    title: Failure probability
    table: chord
    where: method == 'form'
    column: pf
    expected: 1.18e-3
    tolerance: 0.005e-3
    source: *paper
    differs: *drift

  printed_beta_traced:
    title: Beta at the end of the printed iteration
    table: printed_iteration
    where: cov_R == 0.11916
    column: beta
    expected: 3.041
    tolerance: 0.0005
    source: *paper

  printed_rise:
    title: Rise of the nominal live load
    table: rise
    column: live_load_rise
    expected: 0.13
    tolerance: 0.005
    source: *paper
    differs: >-
      From the printed iteration the resistance must rise by about 13%, and the paper appears to
      apply that rise to the live load (6.75 to 7.60 kN/m2, and 49 to 55.15 kN/m).
