# snakemake --profile workflow/profiles/slurm --config scale=full. See docs/cluster.md.
executor: slurm
jobs: 100
latency-wait: 60
retries: 5  # a job that meets its time limit goes on from its checkpoint

# Megabytes and minutes: the peaks in docs/performance.md, with room for a slower node. The rules
# tune and solve take theirs from each experiment's `resources`, and downloads stay on this node.
default-resources: {mem_mb: 600, runtime: 5}  # notebooks
set-resources:
  preprocess: {mem_mb: 1000, runtime: 5}
  optimum: {mem_mb: 600, runtime: 5}
  measure: {mem_mb: 1200, runtime: 10}
  verdicts: {mem_mb: 600, runtime: 5}
  standings: {mem_mb: 1500, runtime: 20}
  overview: {mem_mb: 600, runtime: 5}
  page: {mem_mb: 600, runtime: 5}
