# For a cluster. What differs from the default scale is under `scales` in the experiments.
runs: 20
tuning_runs: 3
final_runs: 40
