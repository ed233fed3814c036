# docs/verdicts.md defines the kinds of check. A claim holds if all of its checks do.
- id: V1
  paper: vrsc_pg
  section: Experiments, portfolio management
  claim: VRSC-PG beats ASC-PG and com-SVR-ADMM on both synthetic portfolios.
  rule: {kind: beats, experiment: vrsc_pg_fig1, winners: [vrsc_pg], losers: [asc_pg, svr_admm]}

- id: V2
  paper: vrsc_pg
  section: Experiments, portfolio management
  claim: VRSC-PG and com-SVR-ADMM converge linearly, while ASC-PG leads early and then stalls.
  rule:
    - {kind: linear, experiment: vrsc_pg_fig1, curves: [vrsc_pg, svr_admm]}
    - {kind: stalls, experiment: vrsc_pg_fig1, curves: [asc_pg]}
    - {kind: beats, experiment: vrsc_pg_fig1, winners: [asc_pg], losers: [vrsc_pg, svr_admm], window: [0, 0.02]}
  reason: >-
    The linear rates and the stall hold; only the early lead fails. ASC-PG is ahead until shortly
    after the others' first sweep, which is a shorter time than the rule's window, the first 2% of
    the budget. Its steps η / (1 + t) add up too slowly to keep it there. The paper gives no time
    scale, so this failure rests on our window.

- id: V3
  paper: vrsc_pg
  section: Experiments, portfolio management
  claim: Every method is slower at condition number 10 than at 2.
  rule: {kind: slower, experiment: vrsc_pg_fig1, panels: [κ = 10, κ = 2], curves: [vrsc_pg, svr_admm, asc_pg]}
  reason: >-
    Our rewards raise κ by raising the largest variance, which also lifts the covariance's least
    eigenvalue. Tuning picks the same step at both κ, so the methods are quicker at κ = 10. The
    paper gives no spectrum; one that lowers the least variance would likely agree with it.

- id: V4
  paper: vrsc_pg
  section: Experiments, reinforcement learning
  claim: VRSC-PG beats ASC-PG and com-SVR-ADMM on policy evaluation.
  rule: {kind: beats, experiment: vrsc_pg_fig2, winners: [vrsc_pg], losers: [asc_pg, svr_admm]}
