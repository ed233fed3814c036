# A job that was killed is simply run again.
rerun-incomplete: true
# The Snakefile takes a lock of its own, which a killed run does not leave behind.
nolock: true
# The default scheduler solves an integer program before each job starts.
scheduler: greedy
quiet: [host, reason]
