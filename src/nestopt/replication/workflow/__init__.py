"""What the Snakefile calls: its start, and a stage for each rule."""
