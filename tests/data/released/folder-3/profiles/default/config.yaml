# Snakemake loads this profile by itself, but only from here, beside the Snakefile.
rerun-incomplete: true
# Settings and code are in each path's fingerprint, so Snakemake need not track them.
rerun-triggers: mtime
show-failed-logs: true
scheduler: greedy
# A dead host or a failed job holds up only what needs it.
keep-going: true
# Jobs go to workers that keep torch loaded, in place of a new Snakemake for each.
force-use-threads: true
