"""From the configs to the jobs of one run of the workflow."""
