defaults:
  - /curves: classification
  - _self_

figures: [nested_spider/fig2]
title: Sparse classification of rcv1
caption: >-
  Norm of the gradient mapping against samples, for two nonconvex losses, at the paper's η = 100
  and L = 0.01.
deviations:
  - The start (0) and the budget (30 passes) are ours. The gradient mapping uses step 100.
  - ProxSARAH's constants are those of its authors' code, which differ from the journal version's.
published:
  step: {step: 100.0}

problem: {name: classification}
protocol: {mapping_step: 100.0}
budget: {passes: 30}
records: 30
score: gradient_mapping
optimum: false
check_chosen: false
study: {check_chosen: true}
panels:
  NN loss: {dataset: rcv1, problem: {loss: nn}}
  Logistic difference: {dataset: rcv1, problem: {loss: logistic_difference}}
scales:
  smoke: {budget: {passes: 1.2}, records: 4}
