defaults:
  - /curves: classification
  - _self_

figures: [nested_spider/fig1]
title: Sparse classification of MNIST digits 1 and 9
caption: >-
  Norm of the gradient mapping, and objective gap, against samples, for two nonconvex losses, at
  the paper's η = 1 and L = 1.
deviations:
  - Pixels are divided by 255 and rows are not normalised. The paper does not say.
  - The start (0) and the budget (30 passes) are ours. The gradient mapping uses step 1.
  - >-
    The problem is not convex, so the gap is to the stationary point that a deterministic solver
    reaches from 0.
  - ProxSARAH's constants are those of its authors' code, which differ from the journal version's.
  - Tuning scores the gap, since the gradient mapping is also small on a plateau of the loss.
published:
  step: {step: 1.0}

problem: {name: classification}
protocol: {mapping_step: 1.0}
budget: {passes: 30}
records: 30
check_chosen: false
study: {check_chosen: true}
panels:
  NN loss: {dataset: mnist, problem: {loss: nn}}
  Logistic difference: {dataset: mnist, problem: {loss: logistic_difference}}
