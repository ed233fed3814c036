figures: [vrsc_pg/fig2_time]
uses: [vrsc_pg_fig2]
title: Policy evaluation, by time
caption: >-
  The runs of vrsc_pg/fig2 against measured CPU time per run, with the clock stopped for metrics.
deviations:
  - Times depend on the machine and on this implementation, and differ from one run to the next.
