title: Three floor beams in bending
description: A study to edit. Its beams and statistics are made up for the example.

inputs:
  beams: {path: beams.csv, synthetic: true}   # remove `synthetic` once the data are yours

analyses:
  bending:
    cases: beams                # one case for each row; its columns are names in expressions
    constants: {z: 1}           # a factor on the resistance
    variables:
      R: {distribution: lognormal, nominal: z * resistance, bias: 1.05, cov: 0.12}
      D: {distribution: normal, nominal: dead, bias: 1.05, cov: 0.10}
      L: {distribution: gumbel, mean: live, cov: 0.25}
    limit_state: R - D - L      # fails at zero or below
    target_beta: 3.8

calibrations:
  needed:                       # the z at which each beam just meets the target
    analysis: bending
    solve: {z: [0.5, 2]}
    target_beta: 3.8
    by: [beam]
    outputs: {resistance_needed: z * resistance}
