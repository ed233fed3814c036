defaults:
  - /curves: multi_level
  - _self_

figures: [smvr/fig1_batches]
title: Mean-deviation portfolios at other batch sizes
caption: The gaps of smvr/fig1 at batch 1 and at batch 128, with every method tuned again.
deviations:
  - The paper states no batch size, and has no such figure.

problem: {name: mean_deviation}
budget: {passes: 10}
records: 50
retune: false
panels:
  Industry-10, batch 1: {dataset: industry10_2021, method: {batch: 1}}
  Industry-12, batch 1: {dataset: industry12_2021, method: {batch: 1}}
  Industry-17, batch 1: {dataset: industry17_2021, method: {batch: 1}}
  Industry-30, batch 1: {dataset: industry30_2021, method: {batch: 1}}
  Industry-10, batch 128: {dataset: industry10_2021, method: {batch: 128}}
  Industry-12, batch 128: {dataset: industry12_2021, method: {batch: 128}}
  Industry-17, batch 128: {dataset: industry17_2021, method: {batch: 128}}
  Industry-30, batch 128: {dataset: industry30_2021, method: {batch: 128}}
