# snakemake --profile workflow/profiles/slurm      or      reliab run STUDY -- --profile slurm
# Needs the "slurm" extra, and a file system and an installation that the nodes share.
executor: slurm
jobs: 100
latency-wait: 60
slurm-status-command: squeue  # works without accounting

default-resources:
  mem_mb: 1000
  runtime: 15  # minutes
  # slurm_account: ...
  # slurm_partition: ...

set-resources:
  inputs: {mem_mb: 4000, runtime: 60}
  derived: {mem_mb: 4000, runtime: 120}
  fits: {mem_mb: 1000, runtime: 30}
  analyses: {mem_mb: 2000, runtime: 30}
  shard: {mem_mb: 1500, runtime: 120}
  systems: {mem_mb: 2000, runtime: 60}
  calibrations: {mem_mb: 2000, runtime: 120}
  checks: {mem_mb: 1000, runtime: 5}
  study_report: {mem_mb: 2000, runtime: 15}

# A check takes less time than its scheduling, so checks are submitted together.
groups:
  checks: checks
group-components:
  checks: 50
