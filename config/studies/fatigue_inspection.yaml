title: From a scatter diagram to an inspection plan
description: >-
  Four tubular joints of an imaginary jacket. The scatter diagram, the transfer functions and the
  hot spots were made for this example, and every uncertainty is an assumed value. Replace them
  with your own before drawing any conclusion.

inputs:
  sea:
    title: Scatter diagram
    description: Made from a Weibull distribution of Hs and a lognormal one of Tz.
    path: data/example_scatter.csv
    format: scatter
    period: tz
    synthetic: true
  rao:
    title: Transfer functions of nominal stress
    description: Made from one mode at 0.33 Hz with 5% damping. Opposite headings are taken as one.
    path: data/example_transfer.csv
    synthetic: true
  details:
    title: Hot spots
    path: data/example_hotspots.csv
    synthetic: true

derived:
  damage:
    title: Spectral damage
    model: spectral_damage
    scatter: sea
    transfer: rao
    hotspots: details                 # its columns scf and thickness are applied
    frequency_unit: Hz
    headings: {0: 40, 45: 25, 90: 15, 135: 20}
    spectrum: {type: jonswap, gamma: 3.3}
    sn_curve: dnv_2016_t_cp
    method: dirlik

  life:
    title: Reliability over the service life, without inspection
    description: >-
      Each joint is judged at its governing hot spot, against the cumulative target of its class.
      A design curve lies two standard deviations of 0.2 in log10 N below the mean, which gives A.
    model: fatigue_life
    damage: damage.joints
    service_life: 25 years
    variables:
      Delta: {distribution: lognormal, mean: 1, cov: 0.3}
      A: {distribution: lognormal, mu_log: 0.4 * log(10), sigma_log: 0.2 * log(10)}
      Bscf: &scf {distribution: lognormal, mean: 1, cov: 0.15}
      Bglob: &global {distribution: lognormal, mean: 1, cov: 0.1}
    target_beta: importance

  inspections:
    title: Inspection plan
    description: >-
      A crack grows through the wall. A diver inspects the joint whenever its annual beta would
      otherwise fall below the target. The plan holds for as long as nothing is found.
    model: inspection
    joints: damage.joints
    service_life: 25 years
    variables:
      a0: {distribution: exponential, mean: 0.11, unit: mm}
      C: {distribution: lognormal, mean: 2.5e-13, cov: 0.5}
      S: {distribution: normal, mean: equivalent_stress, std: 0, unit: MPa}
      Y: {distribution: lognormal, mean: 1, cov: 0.1}
      Bscf: *scf
      Bglob: *global
    m: 3
    critical_depth: thickness
    pod: dnv_2015_under_water
    target_beta: jcss_normal_minor
