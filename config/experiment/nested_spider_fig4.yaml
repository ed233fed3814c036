figures: [nested_spider/fig4]
title: The step size on Industrial-38
caption: >-
  Norm of the gradient mapping against samples, with one step η for all methods, and Nested-SPIDER's
  cap C.
deviations:
  - The data, start, budget and batches are as in nested_spider/fig3.

problem: {name: mean_variance}
protocol: {mapping_step: 0.01}
budget: {passes: 100}
optimum: false
panels:
  η = 0.1, C = 1: {dataset: industry38_short, method: {step: 0.1}}
  η = 0.01, C = 50: {dataset: industry38_short, method: {step: 0.01}}
curves:
  civr: {}
  civr_adp: {}
  c_saga: {}
  vrsc_pg: {problem: {form: two_layer}}
  nested_spider:
    method: {shared: true}
    chosen:
      η = 0.1, C = 1: {precision: 1.0}
      η = 0.01, C = 50: {precision: 50.0}
