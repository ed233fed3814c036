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
    The rewards at κ = 2 are the authors' own. Those at κ = 10 follow a recipe fitted to them:
    |N(1, D)|, with the variances in D evenly spaced from 1 to κ.
  - >-
    The start (0) and the epoch (100 steps) are those of the authors' program. The budget and
    ASC-PG's β = 1 / (1 + t) are ours.
  - >-
    com-SVR-ADMM draws A = 5 values and single Jacobians, and answers with the mean of its last
    whole epoch. It also tunes ρ, so it has more candidates than the others.
  - The optimum comes from a deterministic solver, not from a long run of VRSC-PG.

problem: {name: mean_variance, form: two_layer, risk: 1.0, l1: 1.0e-3}
protocol: {subgradient: true}
budget: {calls: 1.0e+6}
records: 200  # so that one falls within the first sweep
panels:
  κ = 2: {dataset: portfolio_kappa2}
  κ = 10: {dataset: portfolio_kappa10}
scales:
  smoke: {budget: {calls: 3000}, records: 20}
