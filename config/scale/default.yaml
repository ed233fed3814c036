# The papers' sizes. Only MAML is reduced, by its own config.
name: default
