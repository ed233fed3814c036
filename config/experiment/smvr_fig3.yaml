defaults:
  - /curves: multi_level
  - _self_

figures: [smvr/fig3]
title: Hierarchical tilted empirical risk minimisation
caption: >-
  Training loss and gradient norm against samples, for a four-level problem with τ = -2 and t = 10
  on imbalanced, mislabelled data. Each run has its own split.
deviations:
  - >-
    Each run splits both classes 80/20, cuts the rare class's training rows to 1:20, then permutes
    the labels of 30% of the training rows among themselves. The test rows stay clean.
  - >-
    The loss is logistic and the groups are the classes. HIV-1 is one-hot; the other sets are scaled
    to [-1, 1] and given an intercept.
  - >-
    Half of each batch comes from each class. Uniform draws (problem.sampling=uniform) were tried
    first and given up: a fifth of their batches miss the rare class, its tracked mean falls to the
    floor, and many runs of A-TSCGD, NLASG and SMVR-NP never recover.
  - The three outer levels are known maps, which all methods evaluate exactly.
  - The start (0), the batch size (32) and the budget (100,000 samples) are ours.
  - Tuning is as in smvr/fig1, on the training loss of other splits.

problem: {name: tilted_erm}
protocol: {name: noisy_imbalanced}
method: {batch: 32}
budget: {samples: 1.0e+5}
records: 40
score: objective
optimum: false
panels:
  HIV-1: {dataset: hiv1}
  Australian: {dataset: australian}
  Breast-cancer: {dataset: breast_cancer}
  svmguide1: {dataset: svmguide1}
scales:
  smoke: {budget: {samples: 1000}, records: 8}
