# snakemake --profile workflow/profiles/slurm      or      reliab run STUDY -- --profile slurm
# Needs the "slurm" extra, and a file system and an installation that the nodes share.
executor: slurm
jobs: 100
cores: 2  # for each group of small jobs
latency-wait: 60
slurm-status-command: squeue  # works without accounting

default-resources:
  mem_mb: 1000
  runtime: 15  # minutes
  # slurm_account: ...
  # slurm_partition: ...

# The times are for a job on its own. The jobs of a group share about twice their rule's time,
# with at least a minute for each.
set-resources:
  inputs: {mem_mb: 4000, runtime: 20}
  derived: {mem_mb: 4000, runtime: 20}
  fits: {mem_mb: 1000, runtime: 10}
  analyses: {mem_mb: 2000, runtime: 10}
  shard: {mem_mb: 1500, runtime: 120}
  solver_run: {mem_mb: 2000, runtime: 120}  # unless the solver states `memory` and `timeout`
  systems: {mem_mb: 2000, runtime: 20}
  calibrations: {mem_mb: 2000, runtime: 120}
  checks: {mem_mb: 1000, runtime: 2}
  study_report: {mem_mb: 2000, runtime: 10}
