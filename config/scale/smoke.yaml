# The same jobs at toy size, to test the workflow.
runs: 3
tuning_runs: 1
final_runs: 2
max_rows: 400
max_passes: 3
reduced: a smoke test, with 3 runs of a few passes over at most 400 rows. Its numbers mean nothing.
