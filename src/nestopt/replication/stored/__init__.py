"""The definition of each file that the experiments and their analysis write."""
