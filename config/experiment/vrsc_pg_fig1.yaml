defaults:
  - /curves: vrsc_pg
  - _self_

figures: [vrsc_pg/fig1]
title: Mean-variance portfolios on synthetic rewards
caption: >-
  Objective gap, and squared norm of the least subgradient, against oracle calls. There are 2000
  periods and 200 assets, and κ is the condition number of the Gaussian that the rewards come from.
deviations:
  - The x axis is oracle calls, which the paper takes to be proportional to time.
  - >-
    The paper gives no mean or spectrum for the rewards. They are |N(1, D)|, with the variances in
    D evenly spaced from 1 to κ.
  - >-
    The start (0), the budget, the epoch length (n / 5 for both SVRG methods) and ASC-PG's
    β = 1 / (1 + t) are ours.
  - >-
    com-SVR-ADMM draws A = 5 values and single Jacobians, and tunes ρ over 0.1, 1 and 10, so it has
    three times the candidates of the others. Retuning also lets it draw 5 Jacobians.
  - The optimum comes from a deterministic solver, not from a long run of VRSC-PG.

problem: {name: mean_variance, form: two_layer, risk: 1.0, l1: 1.0e-3}
protocol: {subgradient: true}
budget: {calls: 1.0e+6}
panels:
  κ = 2: {dataset: portfolio_kappa2}
  κ = 10: {dataset: portfolio_kappa10}
scales:
  smoke: {budget: {calls: 3000}}
