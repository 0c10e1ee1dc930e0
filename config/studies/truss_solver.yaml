# A small script stands in for a finite-element program. The examples truss_calculix and
# jacket_opensees drive real ones.
title: Deflection of a 23-bar truss, from the runs of a solver
description: One set of runs gives the probability of passing each of two limits.
source: The truss of Lee and Kwak (2006), as Blatman and Sudret use it

analyses:
  deflection:
    grid: {limit: [0.10, 0.12]}
    units: {limit: m}
    variables:
      E1: {distribution: lognormal, mean: 210e9, cov: 0.1}      # chords, Pa
      E2: {distribution: lognormal, mean: 210e9, cov: 0.1}      # diagonals
      A1: {distribution: lognormal, mean: 2e-3, cov: 0.1}       # m2
      A2: {distribution: lognormal, mean: 1e-3, cov: 0.1}
      P1: &load {distribution: gumbel, mean: 50e3, std: 7.5e3}  # on each top node, N
      P2: *load
      P3: *load
      P4: *load
      P5: *load
      P6: *load
    solver: &solver
      command: [python3, data/truss_stand_in.py, data/truss_deck.txt]
      templates: [data/truss_deck.txt]
      files: [data/truss_stand_in.py]
      outputs:
        w: {pattern: 'deflection = (\S+)', unit: m}
      timeout: 1 minute
    limit_state: limit - w

derived:
  means:
    title: One run at the means
    model: solver_runs
    define: {E1: 210e9, E2: 210e9, A1: 2e-3, A2: 1e-3, P1: 50e3, P2: 50e3, P3: 50e3, P4: 50e3, P5: 50e3, P6: 50e3}
    solver: *solver

checks:
  at_means:
    title: The deflection at the means, against virtual work
    table: means
    column: w
    expected: 0.077836
    tolerance: 1e-6
  probabilities:
    title: pf, against importance sampling of the closed form
    table: deflection
    column: pf
    expected: [4.307e-2, 1.518e-3]
    relative_tolerance: 0.1
