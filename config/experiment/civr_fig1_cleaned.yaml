defaults:
  - /curves: portfolio
  - _self_

figures: [civr/fig1_cleaned]
title: Risk-averse portfolios with the missing-data codes removed
caption: >-
  The experiment of civr/fig1 on cleaned returns, with every method retuned on the paper's grid.
deviations:
  - The paper has no such figure.
  - Wholly missing columns are dropped, and the remaining codes are set to 0.
  - The gradient mapping uses step 0.01.

problem: {name: mean_variance}
protocol: {mapping_step: 0.01}
budget: {passes: 100}
panels:
  Industrial-30: {dataset: industry30}
  Industrial-38: {dataset: industry38_cleaned}
  Industrial-49: {dataset: industry49_cleaned}
curves:
  asc_pg:
    problem: {form: two_layer}
    method: {case: linear_strongly_convex, momentum: 1.0}
    grid: {step: [1.0e-4, 1.0e-3, 1.0e-2, 0.1, 1.0]}
