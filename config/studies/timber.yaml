title: Format conversion and reliability normalisation for timber
source: >-
  After Liliefna, Nugroho, Karlinasari and Sadiyo (2018), "Modification of format conversion factor
  and reliability normalization factor in the ASTM D 5457 standard applicable for SNI 7973:2013".
description: >-
  ASTM D5457 converts allowable stresses to LRFD resistances with the load duration of snow. The
  paper replaces it with that of occupancy, and solves K_R again for softwood and for hardwood.

  Loads and resistance are divided by the nominal dead load. The paper prints its curves only as
  figures, so the checks are on the numbers in its text. Only the entries that go from bending
  tests to a reference resistance rest on synthetic data.

constants:
  rho: 3          # nominal live load over nominal dead load
  phi: 0.85       # the specified resistance factor in bending
  factored: 1.2 + 1.6 * rho

inputs:
  durations:
    source: &paper Liliefna et al. 2018
    rows:
      - {load: snow, C_D: 1.15}
      - {load: occupancy, C_D: 1.0}
  variants:
    description: K_F times phi, rounded as in the standard, and the adjustment Ca of ASTM D245.
    source: *paper
    rows:
      - {variant: snow, KF_phi: 2.16, Ca: 2.1}
      - {variant: occupancy softwood, KF_phi: 1.875, Ca: 2.1}
      - {variant: occupancy hardwood, KF_phi: 1.875, Ca: 2.3}
  bending_tests:
    title: Synthetic bending tests
    description: >-
      The paper has no test data. These 120 strengths were drawn for the example from a Weibull
      distribution of shape 5.5 and scale 60 MPa.
    path: data/timber_synthetic_tests.csv
    synthetic: true

fits:
  all_tests:
    title: A Weibull fit of all the tests
    <<: &weibull
      data: bending_tests
      column: strength
      distributions: [weibull]
      fractiles: [0.05]
      confidence: 0.5   # two-sided, so the lower end is a one-sided 75% bound

  weakest_tests:
    title: A Weibull fit of the weakest 60, with the rest censored
    <<: *weibull
    lower_tail: 60

derived:
  conversion:
    title: The format conversion factor
    model: table
    from: durations
    add:
      K_F: factored / (1 + rho) * C_D / (0.8 * phi)
      KF_phi: K_F * phi

  K_R_snow:
    model: table
    from: K_R
    where: variant == 'snow'
    add: {K_R_snow: K_R}
    select: [CV, K_R_snow]

  rise:
    title: The mean rise of K_R over the snow-based one
    model: table
    from: K_R
    join: K_R_snow
    where: variant != 'snow'
    by: [variant]
    aggregate: {rise: {mean: K_R / K_R_snow - 1}}

  exact:
    model: table
    from: snow
    where: method == 'integration'
    add: {beta_exact: beta}
    select: [CV, beta_exact]

  form_error:
    title: FORM's mean error in beta
    model: table
    from: snow
    join: exact
    where: method == 'form'
    aggregate: {error: {mean: beta / beta_exact - 1}}

  resistance:
    title: The reference resistance from all the tests
    description: &bound >-
      The wood is taken as softwood. A one-sided 75% confidence bound on the 5% fractile stands in
      for the standard's data confidence factor.
    <<: &reference
      model: timber_resistance
      property: bending
      wood: softwood
      rho: rho
      durations: [snow, occupancy]
    fit: all_tests

  tail_resistance:
    title: The reference resistance from the lower tail
    description: *bound
    <<: *reference
    fit: weakest_tests

analyses:
  snow:
    title: Beta of the standard's own design, in softwood
    grid: &cv {CV: {from: 0.10, to: 0.30, step: 0.05}}
    constants: {lambda: 1, phi_c: phi, KF_phi: 2.16, Ca: 2.1}
    <<: &bending
      define:
        Rn: factored / (lambda * phi_c)
        R_05: Rn * Ca * phi / KF_phi
        k: CV**(-1 / 0.92)
      variables:
        R: {distribution: weibull, shape: k, scale: R_05 / (-log(0.95))**(1 / k)}
        D: {distribution: normal, mean: 1.05, cov: 0.10}
        L: {distribution: gumbel, mean: rho, cov: 0.25}
      limit_state: R - D - L
      target_beta: 2.4
    methods: [form, {monte_carlo: {samples: 1000000}}, integration]

  bending:
    title: Beta of each variant, before normalisation
    cases: variants
    grid: *cv
    constants: {lambda: 0.8, phi_c: phi}
    <<: *bending
    methods: [form]

calibrations:
  K_R:
    title: The reliability normalisation factor
    analysis: bending
    solve: {phi_c: [0.3, 2.5]}
    target_beta: 2.4
    by: [variant, CV]
    outputs: {K_R: phi_c / phi}

checks:
  printed_K_F:
    title: K_F
    table: conversion
    column: K_F
    expected: [2.54, 2.21]
    tolerance: 0.005
    source: *paper

  printed_KF_phi:
    title: K_F times phi
    table: conversion
    column: KF_phi
    expected: [2.16, 1.875]
    tolerance: 0.005
    source: *paper

  printed_rise:
    title: Rise of K_R
    table: rise
    column: rise
    expected: [0.15, 0.26]
    tolerance: 0.005
    source: *paper

  printed_form_error:
    title: FORM against simulation
    table: form_error
    column: error
    expected: 0.02
    tolerance: 0.005
    source: *paper
    differs: >-
      The paper compares with a million draws, and does not list the CVs that it averages over.
      This is the mean of five, against exact integration.
