figures: [smvr/fig1_batches]
title: Mean-deviation portfolios at three batch sizes
caption: The gaps of smvr/fig1 under each reading of the batch size, with every method tuned again.
deviations:
  - The paper states no batch size, and has no such figure.

shows: smvr_fig1
readings:
  ", batch 1": {batch: 1}
  ", batch 32": {batch: 32}
  ", batch 128": {batch: 128}
