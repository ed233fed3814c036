# A job that was killed is simply run again.
rerun-incomplete: true
# The default scheduler solves an integer program before each job starts.
scheduler: greedy
quiet: [host, reason]
