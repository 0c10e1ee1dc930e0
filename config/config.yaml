# The studies that `make run` and plain `snakemake` compute, and where their results go.
results: results
studies:
  - config/studies/eurocode.yaml
  - config/studies/truss_bridge.yaml
  - config/studies/truss_remaining_life.yaml
  - config/studies/jacket.yaml
  - config/studies/joint_fatigue.yaml
  - config/studies/timber.yaml
  - config/studies/footbridge.yaml
  - config/studies/portfolio.yaml
  - config/studies/fatigue_inspection.yaml
  - config/studies/traffic_calibration.yaml
  - config/studies/truss_solver.yaml
