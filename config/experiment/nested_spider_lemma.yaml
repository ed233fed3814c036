figures: [nested_spider/lemma4_3]
title: The error of the Nested-SPIDER estimator
caption: >-
  The mean squared error of the gradient estimate at each step, with a 95% bootstrap band over
  runs, under the bound ε_k² of Lemma 4.3. The batches are the lemma's, constants included, and
  ε_k falls as in Theorem 4.4. The control draws the same batches, but keeps no memory.
deviations:
  - Only the first few epochs are run, since the batches grow as k² from some thousands.

measurements:
  lemma:
    function: nestopt.replication.experiments.rates.lemma:measure
    methods: [nested_spider]
    settings:
      runs: 16
      cases:
        two: {levels: 2, first_epoch: 2, epochs: 8}
        three: {levels: 3, first_epoch: 1, epochs: 4}

scales:
  smoke: {measurements: {lemma: {settings: {runs: 3, cases: {two: {epochs: 2}, three: {epochs: 2}}}}}}
