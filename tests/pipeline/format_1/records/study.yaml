title: Beams
seed: 1
constants: {dead: 2, other: 1, unused: 0}
inputs:
  beams: beams.csv
  days: {path: "days/*.csv"}
fits:
  load: {data: days, column: x, distributions: [normal]}
analyses:
  bending:
    cases: beams
    grid: {a: [0, 1], b: [0, 2]}
    constants: {z: 1}
    variables:
      R: {distribution: normal, mean: z * strength, std: 3}
      S: {fit: load}
    limit_state: R - S - dead - a - b
    methods: [form]
  sampled:
    variables:
      x: {distribution: normal, mean: other, std: 1}
      y: {distribution: gumbel, mean: 0, std: 1}
    limit_state: 3 - x - y
    methods: [{monte_carlo: {samples: 2000}}]
systems:
  floor: {components: bending, structure: series}
calibrations:
  needed: {analysis: bending, solve: {z: [0.5, 3]}, target_beta: 3, check_with_auto: false}
checks:
  first: {table: bending, where: case == 0, column: beta, expected: 2, tolerance: 0.001}
