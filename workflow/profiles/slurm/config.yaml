# snakemake --workflow-profile workflow/profiles/slurm
# Add your site's slurm_account and slurm_partition under default-resources.
executor: slurm
jobs: 200
local-cores: 2
# Seconds to wait for a file to show on a shared file system.
latency-wait: 60
default-resources:
  mem_mb: 1000
  runtime: 10
# As in the default profile, which this one replaces.
rerun-incomplete: true
rerun-triggers: mtime
show-failed-logs: true
scheduler: greedy
keep-going: true
