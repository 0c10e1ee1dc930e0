# Needs OpenSeesPy beside reliab (pip install openseespy), and on Debian libblas3 and liblapack3.
# OpenSeesPy is free for research, teaching and internal use. Read its licence before any other.
title: A subsiding jacket, in OpenSeesPy
description: >
  Pushovers by heading and subsidence give the reserve strength, and from that the annual
  probability of collapse. The jacket, its wave and its steel are assumed, and describe no real
  platform. One hazard curve serves all states, which flatters those in which waves reach the deck.

constants:
  yield_strength: 380   # MPa, the mean

derived:
  pushovers:
    model: solver_runs
    grid:
      heading: [0, 22.5, 45]    # the jacket is square, so these stand for all
      subsidence: [0, 2, 4]
    units: {heading: deg, subsidence: m}
    solver:
      python: jacket_model.py
      function: pushover
      outputs:
        peak: {unit: MN}
        curve: {format: table}
      timeout: 5 minutes
      memory: 500 MB
    show:
      plots: [{table: curve, x: step, y: shear, by: heading, panels: subsidence}]

  reserve:
    model: reserve_strength
    from: pushovers.curve
    heading: heading
    subsidence: subsidence
    curve: {step: step, shear: shear, load_factor: factor}
    exposure: [l1_manned, l2_unmanned]

  annual:
    model: collapse_probability
    from: reserve
    rsr: rsr
    hazard: northern_north_sea
    target_beta: iso19902_l1
