figures: [vrsc_pg/fig1_time]
uses: [vrsc_pg_fig1]
title: Mean-variance portfolios on synthetic rewards, by time
caption: >-
  The runs of vrsc_pg/fig1 against measured CPU time per run, with the clock stopped for metrics.
deviations:
  - Times depend on the machine and on this implementation, and differ from one run to the next.
