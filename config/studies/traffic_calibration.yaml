title: From vehicle records to a calibrated live load
source: >-
  After the method of Nugraha, Sidi, Suarjana and Zulkifli (2022), "Reliability evaluation of steel
  truss bridge due to traffic load based on bridge weigh-in-motion measurement".
description: >-
  The paper's records are not public, so this traffic is synthetic: it is drawn from the nine
  vehicles of the one convoy that the paper prints. The results show the method, and describe no
  real road. To use your own records, read them with "format: wim" and name them under "vehicles".

  The study finds the daily maxima of the mid-span moment on four simple spans, fits them and
  projects them over 75 years. It then designs a girder to SNI 1725 and finds the multiple of the
  nominal live load that meets the target beta. Beyond the paper, it counts the stress cycles that
  the same vehicles cause at a welded detail, and finds its beta in fatigue.
seed: 2018

constants:
  dynamic: 1.125        # the paper's
  target: 3.72          # the paper's
  dead_per_metre: 60    # assumed: kN/m on one of two main girders
  phi: 0.9              # assumed resistance factor
  modulus: 50000        # assumed: cm3, at the bottom flange of the 20 m girder

inputs:
  convoy:
    title: The published convoy
    path: data/bridge_convoy.csv
    source: &paper Nugraha et al. 2022
    units: {w1: tonf, w2: tonf, w3: tonf, gvw: tonf, a1: m, a2: m, length: m}

derived:
  trucks:
    title: Synthetic traffic
    description: >-
      The number of days is the paper's. The flow, the speeds, the gaps and the scatter of the
      weights are assumed.
    model: synthetic_traffic
    like: convoy
    start: 2018-01-01
    days: 298
    vehicles_per_day: 1000
    lanes: 2
    weight_cov: 0.10
    speed: 40
    following: 0.3
    gap: 15

  daily:
    title: Daily maxima of the mid-span moment
    description: The girder is assumed to carry 70% of the near lane and 30% of the far one.
    model: traffic_maxima
    vehicles: trucks
    block: 1 day
    reversed_lanes: [2]
    dynamic_factor: dynamic
    effects: &effects
      span_20: {line: {beam: moment, span: 20}, lanes: &shares {1: 0.7, 2: 0.3}}
      span_40: {line: {beam: moment, span: 40}, lanes: *shares}
      span_60: &span_60 {line: {beam: moment, span: 60}, lanes: *shares}
      span_80: {line: {beam: moment, span: 80}, lanes: *shares}

  short_cut:
    title: The same for 60 m, from each day's three heaviest convoys
    description: The paper's short cut, which never adds vehicles that pass one another.
    model: traffic_maxima
    vehicles: trucks
    block: 1 day
    reversed_lanes: [2]
    dynamic_factor: dynamic
    method: heaviest_convoys
    effects: {span_60: *span_60}

  compared:
    title: The short cut's daily maximum over the exact one
    model: table
    from: short_cut
    join: {table: daily, on: [effect, block_start]}
    where: complete
    add: {ratio: max / max_daily}
    by: [effect]
    aggregate: {least_ratio: {min: ratio}, mean_ratio: {mean: ratio}, greatest_ratio: {max: ratio}}

  nominal:
    title: Nominal moments of three codes
    model: nominal_effects
    effects: *effects
    codes: [sni_1725, hl_93, lm1]

  bias:
    title: The mean 75-year maximum over each code's nominal moment
    model: table
    from: live.return_levels
    join: {table: nominal, on: [effect], many_to_many: true}
    where: return_period == '75 years'
    add: {bias: maximum_mean / nominal_max}
    select: [effect, code, span, maximum_mean, maximum_std, nominal_max, bias]

  girders:
    title: The girders to design
    model: table
    from: nominal
    where: code == 'sni_1725'
    select: [effect, span, nominal_max]

  weld:
    title: Stress cycles at a welded detail
    description: >-
      An attachment on the bottom flange of the 20 m girder, at mid-span. The detail and its
      category 71 of EN 1993-1-9 are assumed. The curve's cut-off is left out, which is on the safe
      side.
    model: traffic_damage
    vehicles: trucks
    reversed_lanes: [2]
    dynamic_factor: dynamic
    effects:
      flange: {line: {beam: moment, span: 20}, lanes: *shares, scale: 1000 / modulus}
    sn_curve: {name: en1993_2005_71, cutoff: 0}

  weld_life:
    title: The detail's beta in fatigue, over 75 years
    description: >-
      All three variables are assumed: Miner's sum at failure, the true endurance over the curve's
      (which lies two standard deviations of 0.2 in log N below the mean), and the error of the
      stresses. So is the target.
    model: fatigue_life
    damage: weld
    service_life: 75 years
    variables:
      Delta: {distribution: lognormal, mean: 1, cov: 0.3}
      A: {distribution: lognormal, mu_log: 0.4 * log(10), sigma_log: 0.2 * log(10)}
      B: {distribution: lognormal, mean: 1, cov: 0.10}
    target_beta: 3.1

fits:
  live:
    title: The daily maximum moment
    description: A Gumbel distribution, as in the paper.
    data: daily
    column: max
    by: [effect]
    distributions: [gumbel]
    block: 1 day
    return_periods: [75 days, 1 year, 75 years]

analyses:
  girder:
    title: A girder designed to SNI 1725, over 75 years
    description: >-
      The load factors, the statistics of the dead load and the cov of the resistance are the
      paper's. The bias of the resistance and the uncertainty Q of the load model are assumed.
    cases: girders
    constants: {k: 1}   # multiplies the nominal live load
    define:
      dead: dead_per_metre * span**2 / 8
      Rn: (1.2 * dead + 1.8 * k * nominal_max) / phi
    variables:
      R: {distribution: lognormal, nominal: Rn, bias: 1.10, cov: 0.12, unit: kNm}
      D: {distribution: normal, nominal: dead, bias: 1.05, cov: 0.10, unit: kNm}
      L: {fit: live, maximum_over: 75 years, unit: kNm}
      Q: {distribution: lognormal, mean: 1, cov: 0.10}
    limit_state: R - D - Q * L
    methods: [form]
    target_beta: target

calibrations:
  live_load:
    title: The nominal live load that meets the target
    description: >-
      k multiplies both parts of lane load D: the uniform load, in kPa, and the line load, in kN/m.
      The intervals show how sure k is from 298 days of traffic, if the Gumbel tail is right.
    analysis: girder
    solve: {k: [0.5, 5]}
    target_beta: target
    by: [span]
    uncertainty: {bootstrap: 500, confidence: 0.9}
    outputs:
      uniform_load: k * 9 * min(1, 0.5 + 15 / span)
      line_load: k * 49
