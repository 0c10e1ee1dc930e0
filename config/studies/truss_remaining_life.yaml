title: Remaining life of the truss bridge's chord (assumed condition)
source: >-
  The dead load and the daily maxima of traffic are from Nugraha, Sidi, Suarjana and Zulkifli (2022).
  The age, corrosion, coupon tests, thickness readings and proof load are assumed, and say nothing
  of the real bridge.
description: >-
  The mid-span top chord of the study truss_bridge, in tonf, as if it had stood for 25 years and
  were corroding. Each day's heaviest convoy meets that day's section.

  Three analyses add what has been learnt, step by step: the coupons and the years survived, then
  the thickness readings, and then a proof load. The last is solved for the age at which the
  annual beta falls to the target.

constants:
  dead: 431.93          # nominal dead-load force
  dynamic: 1.125
  area: 365             # cm2, assumed, so that the resistance is near the paper's 1437.5 tonf
  plate: 20             # mm, assumed
  age: 25               # years, assumed
  last_year: 75
  proof: 560            # tonf on top of the dead load, assumed

inputs:
  coupons:
    title: Yield strengths of coupons (assumed)
    synthetic: true
    units: {fy: MPa}
    rows: [{fy: 371}, {fy: 402}, {fy: 388}, {fy: 364}, {fy: 409}, {fy: 380}, {fy: 395}, {fy: 377}]
  readings:
    title: Mean loss of thickness at two inspections (assumed)
    synthetic: true
    units: {loss: mm, inspected: years}
    rows: [{inspected: 15, loss: 0.9}, {inspected: 25, loss: 1.7}]

fits:
  steel:
    title: Yield strength, with the error of eight tests
    data: coupons
    column: fy
    distributions: [lognormal]
    predictive: true
    fractiles: [0.05]
  daily:
    title: Daily maximum chord force
    summary: {n: 298, mean: 241.28, std: 25.424, unit: tonf}
    distributions: [gumbel]
    block: 1 day

analyses:
  tested:
    title: With the coupons and the years survived
    variables: &variables
      fy: {fit: steel}
      model: {distribution: lognormal, mean: 1, cov: 0.1}           # assumed
      rate: {distribution: lognormal, mean: 0.05, cov: 0.6}         # mm a year, assumed
      D: {distribution: normal, nominal: dead, bias: 1.05, cov: 0.10, unit: tonf}
      L: {fit: daily}
    define: &define
      R: model * fy * area * (1 - rate * t / plate) / 98.0665
    units: &units {R: tonf}
    lifetime: &lifetime {years: last_year, survived: age, basis: annual}
    limit_state: &g R - D - dynamic * L
    target_beta: jcss_costly_moderate

  inspected:
    title: With the thickness readings too
    variables: *variables
    define: *define
    units: *units
    lifetime: *lifetime
    measured: &measured {from: readings, of: rate * t, value: loss, std: 0.2, at: inspected}
    limit_state: *g
    target_beta: jcss_costly_moderate

  proved:
    title: And after a proof load
    description: The column pf_test is the risk that the chord would have failed in the test.
    variables: *variables
    define: *define
    units: *units
    lifetime: *lifetime
    measured: *measured
    given: R > D + proof
    limit_state: *g
    target_beta: jcss_costly_moderate

calibrations:
  life:
    title: Remaining life after the proof load
    analysis: proved
    solve: {last_year: [26, 100]}
    target_beta: jcss_costly_moderate
    outputs: {remaining_life: last_year - age}
    units: {last_year: years, remaining_life: years}
