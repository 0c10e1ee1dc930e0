title: Jacket platform after subsidence
source: >-
  After Ainnillah (2017), "Reliability based ultimate strength analysis on jacket platform structure
  after subsidence", final project, Institut Teknologi Sepuluh Nopember.
description: >-
  Pushover analyses at 0 to 6 m of subsidence and eight wave headings, and the reliability of the
  members that became plastic. Forces are in kip and moments in kip-in.

  The probabilities are conditional on the collapse load. They are not annual probabilities.

  The published Pn and Mp are signed, and Mp is as low as 4.7 kip-in, so they look like forces from
  the collapse run rather than capacities. Real capacities come from the sections.

constants:
  force_cov: 0.3
  capacity_cov: 0.15

inputs:
  shears:
    path: data/jacket_base_shear.csv
    source: &thesis Ainnillah 2017
    units: {subsidence: m, direction: deg, design_shear: kip, first_failure_shear: kip, collapse_shear: kip}
  members:
    path: data/jacket_members.csv
    source: *thesis
    units: {subsidence: m, P: kip, Pn: kip, My: kip-in, Mz: kip-in, Mp: kip-in}
  printed_pf:
    path: data/jacket_member_pf.csv
    source: *thesis
    units: {subsidence: m}
  in_place:
    title: The largest unity checks in the storm condition
    source: Ainnillah 2017, table 4.3
    units: {subsidence: m}
    rows:
      - {subsidence: 0, jacket: 0.74, pile: 0.70}
      - {subsidence: 1, jacket: 0.75, pile: 0.70}
      - {subsidence: 2, jacket: 0.76, pile: 0.71}
      - {subsidence: 3, jacket: 0.81, pile: 0.73}
      - {subsidence: 4, jacket: 0.83, pile: 0.74}
      - {subsidence: 5, jacket: 0.86, pile: 0.78}
      - {subsidence: 6, jacket: 1.14, pile: 0.83}

derived:
  reserve:
    title: Reserve strength and redundancy
    model: table
    from: shears
    add:
      rsr: collapse_shear / design_shear
      redundancy: collapse_shear / first_failure_shear

  governing:
    title: The governing heading
    description: The least reserve strength ratio allowed is 1.92, 1.85 or 1.49, by exposure level.
    model: table
    from: reserve
    add: {meets_every_level: rsr >= 1.92}
    by: [subsidence]
    least: rsr
    select: [subsidence, direction, rsr, redundancy, meets_every_level]

  unity:
    title: The largest unity check, and the plastic member that has it
    model: table
    from: members
    join: in_place
    add: {largest: "max(jacket, pile, unity_check)"}
    by: [subsidence]
    greatest: unity_check
    select: [subsidence, largest, member, unity_check]

  allowed:
    title: The most subsidence at which every unity check is at most 1
    model: table
    from: unity
    where: largest <= 1
    aggregate: {subsidence: {max: subsidence}}

  cases:
    title: The plastic members, with their printed probabilities
    model: table
    from: members
    join: printed_pf

  pushover:
    title: The verdict by exposure level, and the largest acceptable subsidence
    description: >-
      A state is acceptable when its weakest heading has the reserve strength that the level
      requires and no unity check is above 1. The required ratios are North Sea values, as in the
      thesis.
    model: reserve_strength
    from: shears
    heading: direction
    subsidence: subsidence
    design_shear: design_shear
    first_failure_shear: first_failure_shear
    collapse_shear: collapse_shear
    exposure: [l1_manned, l1_unmanned, l2_unmanned]
    unity_checks: {table: in_place, value: "max(jacket, pile)"}
    members: {table: members, capacities: {Pn: P, Mp: sqrt(My**2 + Mz**2)}}

  ratios:
    model: table
    from: pushover
    select: [subsidence, direction, rsr]

  annual_collapse:
    title: The annual probability of collapse, for an assumed hazard curve
    description: >-
      Assumed: the design shear is the 100-year load, and the hazard curve is that of the Australian
      North West Shelf, the most severe of the built-in ones. The thesis gives no curve for its site.
      Waves that reach the lowered deck would raise these probabilities.
    model: collapse_probability
    from: ratios
    rsr: rsr
    hazard: australian_nw_shelf
    target_beta: iso19902_l1

  printed_section:
    title: Brace 207-0699, from its printed section
    description: >-
      Table 4.3 of the thesis gives this brace as 8.625 by 0.322 in. Assumed: 36 ksi steel, a length
      of 60 ft, K 0.8 and Cm 0.85. Such a tube yields at 302 kip, and the listed forces are 724 kip
      or more, so the section and the forces cannot both be this member's, whatever its length.
    <<: &brace
      model: tubular_check
      from: members
      where: member == '207-0699'
      id: [member, subsidence]
      units: us
      length: 60
      yield_strength: 36
      elastic_modulus: 29000
      K: 0.8
      Cm: 0.85
      one_third_increase: true
    code: api_rp2a_wsd
    diameter: 8.625
    thickness: 0.322
    tension: P
    moment_y: My
    moment_z: Mz

  assumed_section:
    title: Brace 207-0699, from an assumed section that can carry its forces
    description: >-
      The other braces of its group become plastic at 1,800 kip in tension, which is 50 square inches
      of 36 ksi steel. Assumed: a tube of 26 by 0.625 in, which has that area; the steel, length, K
      and Cm above; and for ISO and LRFD a factor of 1.35 on the whole of each force. The length was chosen
      to give about the printed unity checks, so only their rise with subsidence is a comparison.
    <<: *brace
    code: [api_rp2a_wsd, api_rp2a_lrfd, iso_19902_2007]
    define: {factor: "where(code == 'api_rp2a_wsd', 1, 1.35)"}
    diameter: 26
    thickness: 0.625
    tension: factor * P
    moment_y: factor * My
    moment_z: factor * Mz

  brace_capacities:
    title: The brace's storm forces, and its LRFD capacities from the assumed section
    model: table
    from: assumed_section
    where: code == 'api_rp2a_lrfd'
    select: [subsidence, P, My, Mz, Pn, Pe, Mn]

analyses:
  spreadsheet:
    title: Members, as the thesis's spreadsheet has them
    description: The sample rows in the thesis's appendix show that a draw fails when cos(a + b) < 0.
    cases: cases
    variables: &member
      P: {distribution: lognormal, mean: abs(P), cov: force_cov, unit: kip}
      My: {distribution: lognormal, mean: abs(My), cov: force_cov, unit: kip-in}
      Mz: {distribution: lognormal, mean: abs(Mz), cov: force_cov, unit: kip-in}
      Pn: &Pn {distribution: normal, mean: abs(Pn), cov: capacity_cov, unit: kip}
      Mp: &Mp {distribution: normal, mean: abs(Mp), cov: capacity_cov, unit: kip-in}
    define: &ratios
      a: pi / 2 * abs(P / Pn)
      b: sqrt(My**2 + Mz**2) / Mp
    limit_state: cos(a + b)
    methods: [{monte_carlo: {samples: 200000}}]

  interaction:
    title: Members, by the API interaction that the thesis cites
    cases: cases
    variables: *member
    define: *ratios
    limit_state: cos(min(a, pi / 2)) - b

  one_storm:
    title: Members, with one storm load for all
    description: >-
      Assumed: all the scatter of the forces comes from one storm factor S, which every member
      shares. The capacities stay independent.
    cases: cases
    variables:
      S: {distribution: lognormal, mean: 1, cov: force_cov}
      Pn: *Pn
      Mp: *Mp
    define:
      a: pi / 2 * S * abs(P / Pn)
      b: S * sqrt(My**2 + Mz**2) / Mp
    limit_state: cos(min(a, pi / 2)) - b

  assumed_brace:
    title: Brace 207-0699 in the storm, with capacities from the assumed section
    description: >-
      The beam-column equation of API RP 2A-LRFD without its factors. Assumed: one storm factor S
      on all the forces and one factor X on the capacities, with the thesis's coefficients of
      variation. The probabilities are conditional on the design storm.
    cases: brace_capacities
    variables:
      S: {distribution: lognormal, mean: 1, cov: force_cov}
      X: {distribution: normal, mean: 1, cov: capacity_cov}
    define:
      amplifier: 0.85 / max(1 - S * abs(P) / Pe, 0.001)
    limit_state: X - S * abs(P) / Pn - amplifier * S * sqrt(My**2 + Mz**2) / Mn
    methods: [form, integration]

systems:
  from_printed:
    title: The system, from the printed member probabilities
    description: >-
      Members that fail at one increment and share a joint form a series block. The blocks are in
      parallel, and all members are independent.
    components: printed_pf
    column: pf_printed
    <<: &collapse
      id: member
      by: [subsidence]
      structure: {pushover: {step: increment}}

  from_spreadsheet:
    title: The system, from the spreadsheet's limit state
    components: spreadsheet
    <<: *collapse

  from_interaction:
    title: The system, from the API interaction
    components: interaction
    <<: *collapse

  shared_storm:
    title: The system, when the members share one storm load
    description: The column pf_independent gives the same members without that dependence.
    components: one_storm
    shared: [S]
    <<: *collapse

checks:
  printed_rsr:
    title: Reserve strength ratio
    table: reserve
    column: rsr
    expected: rsr_printed
    tolerance: 0.0005
    source: *thesis

  printed_redundancy:
    title: Redundancy
    table: reserve
    column: redundancy
    expected: sr_printed
    tolerance: 0.0005
    source: *thesis

  printed_unity:
    title: Largest unity check, from the member tables
    table: unity
    column: unity_check
    expected: largest
    tolerance: 0.005
    source: Ainnillah 2017, table 4.3
    differs: At 1 m the thesis's member table has 0.72 for the member to which table 4.3 gives 0.75.

  printed_allowed:
    title: Subsidence allowed
    table: allowed
    column: subsidence
    expected: 5
    tolerance: 0
    source: *thesis

  printed_member_pf:
    title: Member pf, except at 4 m
    table: spreadsheet
    where: subsidence != 4
    column: pf
    expected: pf_printed
    tolerance: 0.01
    source: *thesis
    description: The printed values come from 50,000 draws, with a sampling error of 0.002.

  printed_member_pf_4m:
    title: Member pf at 4 m
    table: spreadsheet
    where: subsidence == 4
    column: pf
    expected: pf_printed
    tolerance: 0.01
    source: Ainnillah 2017, table 4.16
    differs: &table_4m At 4 m the computed values match the thesis's appendix 5, but not its table 4.16.

  printed_system_pf:
    title: System pf, from the printed member pf
    table: from_printed
    column: pf
    expected: &system [0.175601, 0.104189, 0.114793, 0.184405, 0.185493, 0.362817, 0.545354]
    tolerance: 0.00001
    source: *thesis

  system_pf_by_spreadsheet:
    title: System pf, from the spreadsheet's limit state
    table: from_spreadsheet
    column: pf
    expected: *system
    tolerance: 0.007
    source: *thesis
    differs: *table_4m

  system_pf_by_interaction:
    title: System pf, from the API interaction
    table: from_interaction
    column: pf
    expected: *system
    tolerance: 0.007
    source: *thesis
    differs: >-
      The spreadsheet puts the bending term inside the cosine. As that is periodic, a heavily
      overloaded member counts as safe in about half of the draws.

  printed_limit:
    title: Subsidence allowed, at each exposure level
    table: pushover.limits
    column: largest_acceptable
    expected: 5
    tolerance: 0
    source: *thesis

  printed_section_unity:
    title: Unity check of brace 207-0699, from its printed section
    description: The cross-section's check, which does not depend on the assumed length.
    table: printed_section
    column: section_check
    expected: unity_check_input
    tolerance: 0.005
    source: *thesis
    differs: The section in table 4.3 is too small for the forces in the thesis's member tables.

  assumed_section_unity:
    title: Unity check of brace 207-0699, from the assumed section
    description: One assumed section and length serve all seven subsidences.
    table: assumed_section
    where: code == 'api_rp2a_wsd'
    column: unity_check
    expected: unity_check_input
    tolerance: 0.015
    source: *thesis
