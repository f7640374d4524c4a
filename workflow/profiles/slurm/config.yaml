# make paper PROFILE=workflow/profiles/slurm. docs/cluster.md is the manual.
executor: slurm
jobs: 100
retries: 2
latency-wait: 60
keep-going: true

# Megabytes and minutes. A retry gets a multiple, in case the job was killed for want of them.
default-resources:
  mem_mb: 1500 * attempt
  runtime: 15 * attempt
set-resources:
  prepare: {mem_mb: 3000 * attempt}
  merge_shards: {mem_mb: 3000 * attempt}
  forecast_default: {mem_mb: 3000 * attempt}
  sensitivity_refits: {mem_mb: 3000 * attempt}
  size_likelihood_shard: {mem_mb: 2000 * attempt}
  popularity: {mem_mb: 4000 * attempt, runtime: 30 * attempt}
  forecast_study: {mem_mb: 3000 * attempt, runtime: 30 * attempt}
