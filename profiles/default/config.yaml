# Snakemake reads this by itself. Settings for a machine are in workflow/profiles/.

# Small jobs share one process: starting one for each would cost a second or two a job.
force-use-threads: true
scheduler: greedy
# One failing entry does not stop the entries that do not depend on it.
keep-going: true
# reliab takes its own lock, which a killed run cannot leave behind, and writes atomically.
nolock: true
rerun-incomplete: true
# reliab decides by content what is stale, and forces those jobs.
rerun-triggers: mtime
