defaults:
  - /curves: vrsc_pg
  - _self_

figures: [vrsc_pg/fig2]
title: Policy evaluation
caption: >-
  Objective, and squared norm of the least subgradient, against oracle calls, for a random Markov
  decision process with 400 states and 10 actions.
deviations:
  - >-
    The paper gives no discount, features or policy. Here the discount is 0.95, the 100 features
    are uniform on [0, 1], and the policy is uniform.
  - >-
    The objective is the mean over states of the squared Bellman residual, as in the paper's
    problem (2), not their sum. The finite sum over successor states is ours.
  - The x axis, start, budget, epoch length and tuning are as in vrsc_pg/fig1.

problem: {name: policy_evaluation}
protocol: {subgradient: true}
budget: {calls: 3.0e+5}
records: 200
panels:
  Policy evaluation: {dataset: mdp}
scales:
  smoke: {budget: {calls: 3000}, records: 20}
