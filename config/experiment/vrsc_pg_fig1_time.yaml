figures: [vrsc_pg/fig1_time]
uses: [vrsc_pg_fig1]
title: Mean-variance portfolios on synthetic rewards, by time
caption: >-
  The runs of vrsc_pg/fig1 against measured CPU time per run, with the clock stopped for metrics.
deviations:
  - Times depend on the machine and on this implementation, and differ from one run to the next.
  - >-
    VRSC-PG has a kernel of its own on this problem, which takes about 30% off its time. The other
    two methods run in the general kernel, so the figure favours VRSC-PG by that much.
