"""Small studies with made-up values, which between them use every key of the schema.

`~3` stands for a random number within 5% of 3. Names that start with `my` are the user's own, and
may be renamed; no one of them is a part of another. `STUDIES` makes each study from a seed.
"""

import re
import textwrap

import numpy as np

from reliab.study.document import read_document

MEMBERS = """
constants: {myFactor: ~1.5, myArm: ~1.2, myMoment: 0.9 * myArm, myYears: 50}
inputs:
  myMembers:
    rows:
      - {myId: a, myKind: steel, myMean: ~9, myDead: ~1.5, myShare: 2, myLife: 60}
      - {myId: b, myKind: steel, myMean: ~10, myDead: ~2.5, myShare: 1, myLife: 30}
      - {myId: c, myKind: wood, myMean: ~12, myDead: ~2, myShare: 1, myLife: 80}
    units: {myMean: kN, myDead: kN}
analyses:
  myBeams:
    cases: myMembers
    grid: {myAge: {from: 10, to: 50, step: 40}, myRatio: [0.8, 1.1]}
    where: myAge <= 1 * myLife
    constants: {myGamma: ~1.1, myPhi: 100}
    define: {myLoad: myMoment * myRatio * myLive + 1 * myWeight}
    units: {myLoad: kN, myPhi: "%"}
    variables:
      myStrength: {distribution: lognormal, nominal: myMean, bias: myPhi, cov: ~0.1, unit: kN}
      myWeight: {distribution: normal, mean: myDead, cov: 0.1, unit: kN}
      myLive: {distribution: gumbel, mean: 1.1 * myFactor, cov: 0.3, block: 2 years, maximum_over: 1 * myAge years, unit: kN}
    limit_state: myGamma * myStrength - 1 * myLoad
    methods: [{form: {tolerance: 1e-8 * 1}}]
    target_beta: 3.1
    weight: 2 * myShare
    partial_factors: {myStrength: {nominal: 9}, myLive: {fractile: 0.98, of: block}}
calibrations:
  myCode:
    analysis: myBeams
    solve: {myGamma: {bounds: [0.5, 3], per: myKind}, myPhi: {bounds: [50, 200], where: myShare > 1}}
    target_beta: 3.6 + 0.1 * myGamma
    weight: myShare * myGamma^0.5
    objective: asymmetric
    asymmetry: 2
    round: 0.5
    resistance: 2 * myGamma
    check_with_auto: false
  myEach:
    analysis: myBeams
    solve: {myAge: [0.5, 900]}
    by: [myId, myRatio]
    target_beta: beta_over(5.3, myAge^0.05)
    floor: 3.1
    method: form
    check_with_auto: false
    outputs: {myMonths: 12 * myAge, myNeeded: myGamma * myMean}
    units: {myMonths: months}
"""

LOADS = """
constants: {myPeriod: 50, myLevel: 2}
inputs:
  myRecords:
    rows: [RECORDS]
    units: {myPeak: kN}
    synthetic: true
  mySites: {rows: [{mySite: north, myRoom: ~22000}, {mySite: south, myRoom: ~24000}], units: {myRoom: N}, convert: {myRoom: kN}, drop_missing: myRoom}
fits:
  myMaxima: {data: myRecords, column: 1 * myPeak, unit: kN, where: myWave > 0.01, by: mySite, distributions: [gumbel], block: 1 year, return_periods: [myPeriod years], fractiles: [0.9], confidence: 0.8}
  myStorms: {data: myRecords, column: myWave, by: mySite, threshold: 0.5 * myLevel, records: [], distributions: [exponential], block: 1 day, return_periods: [10 years]}
  myTail: {data: myRecords, column: myWave, censored: myWave > 4, lower_tail: 0.6, distributions: [weibull], method: mle}
  myPrinted: {summary: {n: 40, mean: ~2, std: 0.3, skewness: 0.9, unit: kN}, distributions: [gumbel], block: 1 month}
  myOther: {summary: {n: 40, mean: ~2, cov: 0.1, unit: kN}, distributions: [normal]}
analyses:
  myRoofs:
    cases: mySites
    constants: {myScale: 1}
    variables:
      myCapacity: {distribution: lognormal, mean: myRoom, cov: 0.1, unit: kN}
      mySnow: {fit: myMaxima, distribution: gumbel, maximum_over: 1 * myPeriod years}
      myWind: {fit: myPrinted, maximum_over: 1 * myPeriod years}
    combination: ferry_borges_castanheta
    limit_state: myScale * myCapacity - mySnow - myWind
    methods: [form]
  myFloors:
    variables:
      myRest: {distribution: normal, mean: ~9, std: 1, unit: kN}
      myCrowd: {distribution: gumbel, mean: 3, cov: 0.2, point_in_time: {distribution: gamma, mean: 1, cov: 0.5}}
      myStore: {fit: myOther, point_in_time: {distribution: normal, mean: 1, cov: 0.1}}
    combination: turkstra
    limit_state: myRest - myCrowd - myStore
    methods: [form]
  myProved:
    variables: {myHeld: {distribution: normal, mean: ~9, std: 1, truncate: {lower: 0.1, upper: 90}}}
    limit_state: myHeld - 7
    given: myHeld > 6
    methods: [integration]
  myDoubted:
    constants: {myPlay: 0.05}
    variables: {myDrift: {fit: myOther}, myGap: {distribution: normal, mean: 2.8, std: 0.1}}
    correlation: [[myDrift, myGap, 0.1]]
    limit_state: myGap + myPlay - myDrift
    methods: [form]
    sensitivities: true
    grid: {myTry: {from: 1, to: 2, count: 2}}
    uncertainty: {bootstrap: 20, confidence: 0.8}
calibrations:
  myNeed: {analysis: myRoofs, solve: {myScale: [0.3, 3]}, by: mySite, target_beta: 3.8, check_with_auto: false, uncertainty: false}
"""

FRAME = """
constants: {myCount: 2, myAim: 3.5}
inputs:
  myLegs:
    rows:
      - {myLeg: 1-2, myDeck: upper, myStep: 1, mySize: ~9}
      - {myLeg: 2-3, myDeck: upper, myStep: 1, mySize: ~10}
      - {myLeg: 4-5, myDeck: upper, myStep: 2, mySize: ~11}
      - {myLeg: 6-7, myDeck: lower, myStep: 1, mySize: ~9.5}
      - {myLeg: 7-8, myDeck: lower, myStep: 2, mySize: ~10.5}
  myDecks: {rows: [{myDeck: upper, myArea: ~4}, {myDeck: lower, myArea: ~6}], units: {myArea: m2}}
analyses:
  myParts:
    cases: myLegs
    constants: {myGrowth: 1}
    variables:
      myOwn: {distribution: normal, mean: myGrowth * mySize, cov: 0.1}
      myStorm: {distribution: normal, mean: 5, std: 1}
    limit_state: myOwn - myStorm
    methods: [fosm, form]
derived:
  myRanked:
    model: table
    from: myParts
    join: {table: myDecks, on: myDeck, unmatched: refuse, many_to_many: false}
    where: method == 'form' and mySize > 1
    add: {myRisk: 2 * pf * myArea, myPlan: 1.2 * myArea}
    units: {myPlan: m2}
    by: myDeck
    least: 1 * beta
    aggregate: {myLow: {min: 1 * beta}, myHigh: {max: 1 * beta}, myMiddle: {mean: 1 * myRisk}, mySpread: {std: 1 * beta}, myTotal: {sum: 1 * pf}, myFew: {count: beta < 3.3}, myFair: {mean: beta, weight: 2 * mySize}}
    select: [myDeck, myLeg, pf, myLow, myHigh, myMiddle, mySpread, myTotal, myFew, myFair]
  myBest: {model: table, from: myLegs, greatest: 1 * mySize}
systems:
  myVotes: {components: myParts, id: myLeg, by: myDeck, where: mySize > 1, method: form, structure: {k_of_n: {failures: 1 * myCount}}, target_beta: 1 * myAim}
  myCollapse: {components: myParts, id: myLeg, by: myDeck, structure: {pushover: {step: myStep}}}
  myListed: {components: myRanked, column: myTotal, structure: series}
  myTied: {components: myParts, where: myDeck == 'lower', structure: parallel, shared: myStorm}
calibrations:
  myWhole: {system: myVotes, solve: {myGrowth: [0.5, 2]}, by: myDeck, target_beta: 1.5 * myAim, check_with_auto: false}
checks:
  myAgreement: {table: myRanked, where: myLow > 0, column: 2 * myLow, expected: 6.1, tolerance: 9, relative_tolerance: 0.1, source: none, differs: made up}
"""

JACKET = """
constants: {myYield: 355}
inputs:
  myTubes:
    rows:
      - {myName: a, myDia: ~1000, myWall: 20, myLong: ~16, myForce: ~8000, myBend: ~900, myListed: 9000, myLevel: 0}
      - {myName: b, myDia: ~800, myWall: 25, myLong: ~12, myForce: ~5000, myBend: ~500, myListed: 9000, myLevel: 1}
    units: {myDia: mm, myWall: mm, myLong: m, myForce: kN, myBend: kNm, myListed: kN}
  myRuns:
    rows:
      - {myLevel: 0, myWay: 0, myBase: ~5, myFirst: ~9, myPeak: ~12, myField: x}
      - {myLevel: 0, myWay: 90, myBase: ~5.8, myFirst: ~9, myPeak: ~12, myField: x}
      - {myLevel: 1, myWay: 0, myBase: ~6, myFirst: ~8, myPeak: ~11, myField: x}
      - {myLevel: 1, myWay: 90, myBase: ~7, myFirst: ~8, myPeak: ~11, myField: x}
    units: {myBase: MN, myFirst: MN, myPeak: MN}
  mySteps:
    rows: [{myWay: 0, myIndex: 1, myShear: ~4, myTimes: 0.8}, {myWay: 0, myIndex: 2, myShear: ~9, myTimes: 1.8}, {myWay: 0, myIndex: 3, myShear: ~7, myTimes: 2}]
    units: {myShear: MN}
  myPoints: {rows: [{myRatio: 1, myRate: 0.01}, {myRatio: ~1.5, myRate: 0.0003}, {myRatio: 3, myRate: 1e-8}]}
derived:
  myPressed:
    model: tubular_check
    from: myTubes
    where: myLevel >= 0
    id: myName
    code: iso_19902_2007
    units: si
    define: {myFactored: 1.1 * myForce}
    diameter: myDia
    thickness: myWall
    length: myLong
    yield_strength: 1 * myYield
    elastic_modulus: 205000
    K: 0.8
    K_z: 0.9
    Cm: 0.85
    Cm_z: 0.8
    compression: myFactored
    moment_y: myBend
    moment_z: 100
    capacities: {myListed: myForce}
  myPulled: {model: tubular_check, from: myTubes, code: api_rp2a_wsd, units: us, diameter: myDia, thickness: myWall, length: myLong, yield_strength: 50, tension: myForce, one_third_increase: true}
  myReserve:
    model: reserve_strength
    from: myRuns
    where: myWay >= 0
    heading: myWay
    by: [myField, myLevel]
    design_shear: myBase
    first_failure_shear: myFirst
    collapse_shear: myPeak
    exposure: l1_manned
    required_rsr: {myOwn: 1.7}
    members: {table: myTubes, capacities: {myListed: myForce}}
  mySunk: {model: reserve_strength, from: myRuns, heading: myWay, subsidence: myLevel, design_shear: myBase, collapse_shear: myPeak, exposure: l2_unmanned, unity_checks: {table: myPressed, value: unity_check}}
  myCurve: {model: reserve_strength, from: mySteps, heading: myWay, curve: {step: myIndex, shear: myShear, load_factor: myTimes, failed: myIndex > 1}}
  myAnnual: {model: collapse_probability, from: mySunk, where: rsr > 1, rsr: rsr, hazard: {A: 11.9, E0: 0.1411}, bias: 1.05, cov: 0.1, target_beta: 3.9}
  myTabled: {model: collapse_probability, rsr: 1.9, hazard: {table: myPoints, load: myRatio, exceedance: myRate}}
  myRegion: {model: collapse_probability, rsr: 1.9, hazard: west_africa}
"""

FATIGUE = """
constants: {myPower: 3}
inputs:
  mySeas: {rows: [{hs: 2, tz: 6, probability: 0.8}, {hs: 5, tz: 8, probability: 0.2}], units: {hs: m, tz: s}}
  myWaves:
    rows: [TRANSFER]
    units: {stress: MPa/m, frequency: Hz}
  mySpots: {rows: [{hotspot: a, myWall: ~30, myNotch: ~2}, {hotspot: b, myWall: ~40, myNotch: ~2.4}], units: {myWall: mm}}
  myStates:
    rows: [{myJoint: k, hs: 2, tz: 6, myHarm: ~0.004, myTime: 3}, {myJoint: k, hs: 5, tz: 8, myHarm: ~0.03, myTime: 1}]
    units: {hs: m, tz: s}
  myCracks:
    rows: [{myJoint: k, myRange: ~22, myDepth: ~30, myCycles: ~4e6, mySeen: 2, mySpan: 4}]
    units: {myRange: MPa, myDepth: mm, myCycles: 1/year, mySeen: years, mySpan: years}
derived:
  myDamage:
    model: spectral_damage
    scatter: mySeas
    transfer: myWaves
    hotspots: mySpots
    frequency_unit: Hz
    spectrum: {type: jonswap, gamma: 2}
    sn_curve: {m: 3, log_a: 12.164, m2: 5, log_a2: 15.606, knee: 1e7, cutoff: 5, t_ref: 25, k: 0.2}
    method: narrow_band
    headings: {0: 1}
    scf: myNotch
    thickness: myWall
    paris_exponent: 1 * myPower
  myNamed: {model: spectral_damage, scatter: mySeas, transfer: myWaves, spectrum: pm, sn_curve: dnv_2016_d_air}
  myLife:
    model: fatigue_life
    damage: myDamage
    service_life: 3 years
    variables: &miner {Delta: {distribution: lognormal, mean: 1, cov: 0.3}, A: {distribution: lognormal, mean: 2, cov: 0.4}, B: {distribution: lognormal, mean: 1, cov: 0.2}}
    target_beta: 3
    basis: cumulative
    method: integration
  myWeighted: {model: fatigue_life, damage: myStates, damage_per_year: myHarm, weight: myTime, by: myJoint, m: 3, service_life: 2 years, variables: *miner}
  myScattered: {model: fatigue_life, damage: myStates, damage_per_year: myHarm, scatter: mySeas, by: myJoint, m: 3, service_life: 2 years, variables: *miner}
  myPlan: &plan
    model: inspection
    joints: myCracks
    service_life: mySpan years
    variables: {a0: {distribution: lognormal, mean: 0.5, cov: 0.3}, C: {distribution: lognormal, mean: 5e-13, cov: 0.6}, S: {distribution: normal, mean: myRange, std: 0}}
    m: 3
    geometry_exponent: 0.01
    critical_depth: myDepth
    cycles_per_year: myCycles
    pod: {x0: 1.2, b: 0.9}
    inspected: [mySeen]
    age: 2
    target_beta: 2
  myRough: {<<: *plan, pod: {mean: 2}}
  myUsual: {<<: *plan, pod: dnv_2015_good}
"""

BRIDGES = """
constants: {myLength: ~30}
inputs:
  myKinds: {rows: [{w1: ~60, w2: ~110, a1: ~4}], units: {w1: kN, w2: kN, a1: m}}
  myShape: {rows: [{myPlace: 0, myHeight: 0}, {myPlace: ~15, myHeight: ~7}, {myPlace: 32, myHeight: 0}], units: {myPlace: m, myHeight: kNm/kN}}
derived:
  myTrucks: {model: synthetic_traffic, like: myKinds, days: 6.5, vehicles_per_day: 200, start: 2024-03-01, lanes: 2, weight_cov: 0.1, speed: 60, speed_cov: 0.1, following: 0.2, gap: 20}
  myDaily:
    model: traffic_maxima
    vehicles: myTrucks
    block: 1 day
    reversed_lanes: 2
    dynamic_factor: 1.1
    method: heaviest_convoys
    convoys: 2
    effects: {myGirder: {line: {table: myShape, x: myPlace, ordinate: myHeight, unit: kNm}, lanes: {1: 0.7, 2: 0.3}, scale: 1}}
  myWeld: {model: traffic_damage, vehicles: myTrucks, effects: {myFlange: {line: {beam: moment, span: 20}, scale: 0.1}}, sn_curve: {m: 3, log_a: 12}, duration: 7 days}
  myNominal:
    model: nominal_effects
    codes: hl_93
    lane_width: 3
    dynamic_allowance: true
    effects:
      myBeam: {line: {beam: shear, span: [myLength, 20], at: 10, side: left}}
      myChord: {line: {truss: warren, span: 60, panels: 6, height: 6, member: top_chord, number: 2}}
      myDrawn: {line: [[0, 0], [10, 4], [20, 0]]}
  myFoot:
    model: footbridge_loads
    people: [70]
    motorcycles: [110]
    positions: {myHalf: [[0, 0.5]]}
    span: 100
    sag: ~10
    hanger_spacing: 2.5
    deck_weight: 0.8
    cable_weight: 0.6
    cable_area: 4000
    hanger_area: 80
    wheelbase: 1.3
    headway: 2
    files: 1
    design_load: 9
    assumed: sag
fits:
  myTraffic: {data: myDaily, column: max, distributions: gumbel, method: moments, block: 1 day}
"""

SERIES = """
constants: {myLevel: ~3}
inputs:
  myBuoy: {rows: [HOURS], units: {myClock: h, myHeight: m, myPeriod: s, myBearing: deg, myGauge: MPa}}
  myDates: {rows: [{myDay: 20200630, myFlow: ~4}, {myDay: 20200701, myFlow: ~5}]}
derived:
  myBlocks: {model: block_maxima, from: myBuoy, where: myClock < 47, time: myClock, column: 1 * myHeight, unit: m, step: 1 hour, block: 6 hours, min_coverage: 0.9}
  myWinters: {model: block_maxima, from: myDates, time: myDay, column: myFlow, block: 1 year, year_starts: 7}
  myStorms: {model: storm_peaks, from: myBuoy, time: myClock, column: myHeight, by: mySide, records: [], threshold: 1 * myLevel, gap: 1 hour, duration: 2 days, return_period: 1 year}
  mySeas: {model: scatter_diagram, from: myBuoy, hs: myHeight, tz: myPeriod, heading: myBearing, sectors: 4, hs_step: 0.5, period_step: 1, time: myClock, step: 1 hour}
  myPeaked: {model: scatter_diagram, from: myBuoy, hs: myHeight, tp: myPeriod}
  myEnergetic: {model: scatter_diagram, from: myBuoy, hs: myHeight, te: myPeriod}
  myCycles: {model: rainflow, from: myBuoy, column: myGauge, time: myClock, step: 1 hour, by: mySide, sn_curve: dnv_2016_d_air, residue: repeat, scf: 1.2, thickness: 30, paris_exponent: 3}
fits:
  myTail: {data: myStorms, column: peak, threshold: 3.2, distributions: exponential, method: moments}
"""

TESTED = """
constants: {myScatter: ~0.07, myDemand: ~60}
inputs:
  mySpecimens:
    rows:
      - {myJoint: bolted, myTest: ~112, myModel: 100, mySpread: 0.04}
      - {myJoint: bolted, myTest: ~125, myModel: 120, mySpread: 0.04}
      - {myJoint: bolted, myTest: ~181, myModel: 150, mySpread: 0.04}
      - {myJoint: bolted, myTest: ~178, myModel: 180, mySpread: 0.04}
      - {myJoint: welded, myTest: ~241, myModel: 200, mySpread: 0.06}
      - {myJoint: welded, myTest: ~239, myModel: 240, mySpread: 0.06}
      - {myJoint: welded, myTest: ~332, myModel: 280, mySpread: 0.06}
      - {myJoint: welded, myTest: ~328, myModel: 320, mySpread: 0.06}
    units: {myTest: kN, myModel: kN}
  myPits:
    rows:
      - {myFrom: 1, myUpper: 2, myTally: 7, myFloor: 0.5, myRank: 1}
      - {myFrom: 2, myUpper: 3, myTally: 19, myFloor: 0.5, myRank: 2}
      - {myFrom: 3, myUpper: 4, myTally: 14, myFloor: 0.5, myRank: 3}
      - {myFrom: 4, myUpper: 5, myTally: 5, myFloor: 0.5, myRank: 4}
    units: {myFrom: mm, myUpper: mm, myFloor: mm}
derived:
  myFactor: {model: resistance_model, from: mySpecimens, where: myModel > 0, by: myJoint, tested: myTest, predicted: myModel, covs: [1 * myScatter, mySpread]}
fits:
  myDepths: {data: myPits, column: myFrom, censored_up_to: myUpper, left_censored: myRank < 1.5, weight: 2 * myTally, distributions: weibull, fixed: {shape: 2.5, loc: myFloor}, fractiles: [0.9]}
  myKnown: {data: mySpecimens, column: myTest / myModel, distributions: lognormal, predictive: true, known_cov: 0.09, fractiles: [0.05]}
  myUpdated: {data: mySpecimens, column: myTest / myModel, distributions: lognormal, predictive: true, prior: {mu: 0.1, n: 3, sigma: 0.1, dof: 10}}
analyses:
  myJoints:
    grid: {myJoint: [bolted, welded]}
    variables:
      myTheta: {fit: myFactor}
      myAction: {distribution: gumbel, mean: myDemand, cov: 0.1}
    limit_state: 100 * myTheta - myAction
    methods: form
"""

TIMBER = """
inputs:
  myTests:
    rows: [STRENGTHS]
    units: {myStrength: MPa}
fits:
  myFit: {data: myTests, column: myStrength, distributions: weibull}
derived:
  mySolved: {model: timber_resistance, fit: myFit, property: bending, wood: softwood, omega: 0.9, rho: 2.5, target_beta: 2.4, durations: snow}
  myTabled: {model: timber_resistance, fit: myFit, property: shear, Ca: 2.1, omega: 0.9, K_R: 1.1, durations: {name: wind, C_D: 1.6, time_effect: 1}}
"""

STANDING = """
constants: {myEnd: 6, myRate: ~0.02}
inputs:
  myBars:
    rows: [{myBar: a, myHold: ~90, myAged: 3}, {myBar: b, myHold: ~100, myAged: 2}]
    units: {myHold: kN, myAged: years}
  myGauges:
    rows: [{myBar: a, myRead: ~85, myError: 9, myWhen: 2}, {myBar: a, myRead: ~80, myError: 9, myWhen: 3}]
    units: {myRead: kN, myError: kN, myWhen: years}
analyses:
  myOld:
    cases: myBars
    variables:
      myFirst: {distribution: lognormal, mean: myHold, cov: 0.15, unit: kN}
      myTruck: {distribution: gumbel, mean: 50, cov: 0.2, block: 1 year, unit: kN}
    define: {myLeft: myFirst * (1 - myRate * myClock)}
    lifetime: {years: 1 * myEnd, time: myClock, survived: myAged, basis: annual}
    measured: [{from: myGauges, where: myWhen > 0, on: myBar, of: 1 * myLeft, value: myRead, std: myError, at: myWhen}]
    limit_state: myLeft - myTruck
    methods: {auto: {cov: 0.2}}
  mySea:
    variables:
      myHeight: {distribution: weibull, scale: ~2.8, shape: 1.5, loc: 0.9}
      myPeriod: {distribution: normal, mean: 4 + 1 * myHeight, std: 1}
    limit_state: 16 - myPeriod
    methods: form
"""

SCRIPTED = """
constants: {myFactor: ~1.5}
inputs:
  myRows: {rows: [{member: a, span: ~4}, {member: b, span: ~6}], units: {span: m}}
derived:
  myStep: {model: python, file: margin.py, function: shares, tables: [myRows], reads: [], units: {share: "-"}}
analyses:
  myScript:
    variables: {R: {distribution: normal, mean: ~10, std: 1}}
    constants: {load: 4 * myFactor}
    limit_state: {python: margin.py, function: margin, reads: []}
    methods: form
"""
FILES = {
    "margin.py": "def margin(R, load):\n    return R - load\n"
    "def shares(rows):\n    return rows.assign(share=rows.span / rows.span.sum())\n"
}


def _rows(generator):
    """Longer tables, by the word that stands for them."""
    frequencies = np.linspace(0.02, 0.6, 12)
    return {
        "RECORDS": [
            f"{{mySite: {site}, myPeak: {generator.gumbel(5, 1):.4f}, myWave: {2 * generator.weibull(2) + 0.1:.4f}}}"
            for site in ("north", "south") * 21
        ],
        "TRANSFER": [
            f"{{hotspot: {spot}, heading: 0, frequency: {f:.4f}, stress: ~{8 + 20 * f:.1f}}}"
            for spot in "ab"
            for f in frequencies
        ],
        "HOURS": [
            f"{{myClock: {hour}, mySide: {'ab'[hour // 4 % 2]}, myHeight: ~{2 + hour % 3}.2, myPeriod: ~8, myBearing: ~{hour * 7}, myGauge: ~{40 * (hour % 3)}}}"
            for hour in range(48)
        ],
        "STRENGTHS": [f"{{myStrength: {50 * x:.2f}}}" for x in generator.weibull(5, 24)],
    }


def _generator(template):
    def study(seed):
        generator, text = np.random.default_rng(seed), textwrap.dedent(template)
        for word, rows in _rows(generator).items():
            text = text.replace(word, ", ".join(rows))
        text = re.sub(
            r"~([\d.e]+)", lambda m: f"{float(m[1]) * generator.uniform(0.95, 1.05):.5g}", text
        )
        return read_document(text, "").data

    return study


STUDIES = {
    "members": _generator(MEMBERS),
    "loads": _generator(LOADS),
    "frame": _generator(FRAME),
    "jacket": _generator(JACKET),
    "fatigue": _generator(FATIGUE),
    "bridges": _generator(BRIDGES),
    "series": _generator(SERIES),
    "tested": _generator(TESTED),
    "timber": _generator(TIMBER),
    "standing": _generator(STANDING),
    "scripted": _generator(SCRIPTED),
}
