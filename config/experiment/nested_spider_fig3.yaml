defaults:
  - /curves: portfolio
  - _self_

figures: [nested_spider/fig3]
title: Sparse portfolio selection
caption: >-
  Norm of the gradient mapping against samples, at the paper's settings. On Industrial-38,
  Nested-SPIDER has η = 0.1 and C = 1, and the others η = 0.01. On Industrial-49 all have
  η = 0.0001, with C = 50.
deviations:
  - >-
    The window of Industrial-38 ends on 2018-12-31, and that of Industrial-49 on 2019-03-29. The
    start (0) and the budget (100 passes) are ours.
  - >-
    Wholly missing columns of Industrial-38 are dropped, since they make the problem unbounded.
    Industrial-49 keeps its missing-data codes, as in civr/fig1.
  - >-
    The paper gives Nested-SPIDER one batch size, so one batch serves its values and Jacobians.
    Algorithm 3 names two.
  - The gradient mapping uses step 0.01 on Industrial-38 and 0.0001 on Industrial-49.

problem: {name: mean_variance}
budget: {passes: 100}
score: gradient_mapping
retune: false
check_chosen: false
study: {check_chosen: true}
panels:
  Industrial-38: {dataset: industry38_short, protocol: {mapping_step: 0.01}}
  Industrial-49: {dataset: industry49, protocol: {mapping_step: 1.0e-4}}
curves:
  civr:
    chosen: &chosen
      Industrial-38: {step: 0.01}
      Industrial-49: {step: 1.0e-4}
  civr_adp: {chosen: *chosen}
  c_saga: {chosen: *chosen}
  vrsc_pg: {chosen: *chosen}
  nested_spider:
    method: {shared: true}
    grid: {step: [1.0e-4, 1.0e-3, 1.0e-2, 0.1, 1.0], precision: [0.1, 1.0, 10.0, 50.0]}
    chosen:
      Industrial-38: {step: 0.1, precision: 1.0}
      Industrial-49: {step: 1.0e-4, precision: 50.0}
