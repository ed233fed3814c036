# For a cluster: MAML at the paper's size, and one job per method and panel.
split: true
