# The papers' sizes. Only MAML is reduced, by its own config.
runs: 20
tuning_runs: 3
final_runs: 40
