# Makes no figure: claim N4 is also judged on these runs, which have no missing-data codes.
defaults:
  - /curves: portfolio
  - _self_

problem: {name: mean_variance}
protocol: {mapping_step: 0.01}
budget: {passes: 100}
score: gradient_mapping
optimum: false
panels:
  Industrial-49: {dataset: industry49_cleaned}
curves:
  nested_spider:
    method: {shared: true}
    grid: {step: [1.0e-4, 1.0e-3, 1.0e-2, 0.1, 1.0], precision: [0.1, 1.0, 10.0, 50.0]}
