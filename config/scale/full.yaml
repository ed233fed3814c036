# For a cluster. Only MAML differs from the default scale, by its own config.
runs: 20
tuning_runs: 3
