"""One module per workflow rule, each with an `execute(job)`."""
