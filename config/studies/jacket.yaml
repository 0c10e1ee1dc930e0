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
    methods: [{monte_carlo: {samples: 1000000}}]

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
