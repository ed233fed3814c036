tables: [smvr/table2]
figures: [smvr/table2_fits]
title: Sample complexities of multi-level methods on finite sums
caption: >-
  Each published bound beside a measured rate on K = 3 levels, with a 95% bootstrap interval over
  runs. Less is faster. In the smooth case ε bounds the norm of the gradient G, not its square,
  and otherwise the gap. A contraction is the factor by which a stage shrinks the gap. The convex
  row is fitted by its cost per stage, which leaves out the bound's factor log(1/ε). The study
  adds variations, which are not in the paper and have no verdict.
  The control runs the row's schedule with no memory; a second one is tuned SGD.
  A row supports its bound only if its controls fail the same test.
  The verdicts allow an excess of a tenth of a row's least bound, or 0.1 if more.
deviations:
  - SMVR-FS starts from one sweep, on which the paper is silent, with η = 1 / (L_F √n) and β = 1 / n. A variation starts from empty tables, as the figures do.
  - The PL row runs on a strongly convex problem with κ ≥ √n, since the bound has no term in n. A variation has κ < √n. The paper states no contraction; we ask for the 1/2 of its Lemma 1.
  - For the convex case we add a ridge of ε / D², since the paper gives no reduction.
  - Nested-SPIDER runs with batches 72 times smaller than in its Theorem 4.5, and at precisions coarser than that theorem's condition √N ≤ ℓ_F / (2 m ε).

published:
  nested_spider: {method: Nested-SPIDER, case: smooth, bound: "O(√n/ε²)", batch: "O(√n)", note: "Theorem 4.5, with batches / 72, at a coarser ε than it assumes"}
  smvr_fs: {method: SMVR-FS, case: smooth, bound: "O(√n/ε²)", batch: &one O(1), note: "Theorem 5, constants and first sweep ours"}
  stagewise_convex: {method: Stage-wise SMVR-FS, case: convex, bound: "O(√n/ε log(1/ε))", batch: *one, note: "Theorem 7, constants, ridge and first sweep ours"}
  stagewise_pl: {method: Stage-wise SMVR-FS, case: PL, bound: "O(√n/μ log(1/ε))", batch: *one, note: "Theorem 6, constants, first sweep and the 1/2 ours; κ ≥ √n"}

measurements:
  rates:
    function: nestopt.replication.experiments.rates.measure:measure
    methods: [nested_spider, smvr_fs, smvr_fs_stagewise]
    settings:
      defaults: &defaults {problem: {family: wells, levels: 3}, quantity: norm, sizes: [64, 256, 1024], runs: 16, controls: [memoryless]}
      rows:
        nested_spider:
          schedule: nested_spider_theorem_4_5
          options: {theta: 0.014, thinning: 72} # θ = Δ / 4, so the cap on the step acts at every n
          steps: [4096, 8192, 16384, 32768]
          bounds: &smooth {precision: 2, size: 0.5}
        smvr_fs: &smvr_fs {schedule: smvr_theorem_5, steps: [4000, 8000, 16000, 32000], bounds: *smooth, controls: [memoryless, sgd], also: {biased: true}}
        stagewise_convex:
          schedule: smvr_theorem_7
          problem: {family: trough}
          quantity: gap
          precisions: [0.004, 0.002, 0.001]
          per_stage: true
          bounds: {precision: 1, size: 0.5}
        stagewise_pl: &pl
          schedule: smvr_theorem_6
          problem: {family: bowl, levels: 3, curvature: 0.125}
          quantity: gap
          periods: 16 # enough for a method without memory to reach its noise
          bounds: {contraction: 0.5, size: 0.5}

study:
  published:
    smvr_fs_control: {method: SMVR-FS, case: "variation: no sweep", bound: "O(√n/ε²)", batch: *one, note: "Theorem 5, constants ours, from empty tables"}
    stagewise_pl_control: {method: Stage-wise SMVR-FS, case: "variation: PL, κ < √n", bound: "O(√n/μ log(1/ε))", batch: *one, note: "Theorem 6, constants, first sweep and the 1/2 ours"}
  measurements:
    variations:
      function: nestopt.replication.experiments.rates.measure:measure
      methods: [smvr_fs, smvr_fs_stagewise]
      settings:
        defaults: *defaults
        rows:
          smvr_fs_control: {<<: *smvr_fs, options: {sweep: false}, controls: [], also: {}}
          stagewise_pl_control: {<<: *pl, problem: {family: bowl, levels: 3}, sizes: [256, 1024, 4096], periods: 24, controls: []}

scales:
  smoke: {study: null, measurements: {rates: {settings: {toy_runs: 3}}}}
