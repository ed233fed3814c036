tables: [smvr/table1]
figures: [smvr/table1_fits]
title: Sample complexities of multi-level methods on expectations
caption: >-
  Each published bound beside a measured rate on K = 3 levels, with a 95% bootstrap interval over
  runs. Less is faster. In the smooth case ε bounds the norm of the gradient G, not its square,
  and otherwise the gap. The study adds variations, which are not in the paper and have no verdict.
  The control runs the row's schedule with no memory; a second one is tuned SGD.
  A row supports its bound only if its controls fail the same test.
  The verdicts allow an excess of a tenth of a row's least bound, or 0.1 if more.
deviations:
  - The schedules of A-TSCGD, NLASG, SCSC and SSD are recalled, and their constants are ours.
  - The paper gives L₁ only as O(K L_F). We take L₁ = L_F = 1.
  - Lemma 1's constants 16 and 64 are replaced by 1, except in a variation. For the convex case we add a ridge of ε / D², since the paper gives no reduction.
  - Nested-SPIDER runs with batches 512 times smaller than in its Lemma 4.3, for a quarter of the steps.
  - SMVR-NP draws one sample for a level's value and its Jacobian, as printed. A variation draws two.
  - The PL row runs on a strongly convex problem. The dependence on μ and K is not measured.

published:
  a_tscgd_smooth: {method: A-TSCGD, case: smooth, bound: "O(1/ε^((7+K)/2))", batch: &one O(1), note: &cited "Schedule recalled; constants ours"}
  a_tscgd_strong: {method: A-TSCGD, case: strongly convex, bound: "O(1/ε^((3+K)/4))", batch: *one, note: *cited}
  nlasg: {method: NLASG, case: smooth, bound: "O(1/ε⁴)", batch: *one, note: *cited}
  scsc: {method: SCSC, case: smooth, bound: "O(1/ε⁴)", batch: *one, note: *cited}
  nested_spider: {method: Nested-SPIDER, case: smooth, bound: "O(1/ε³)", batch: "O(1/ε)", note: "Lemma 4.3, with batches / 512 and steps / 4"}
  ssd_convex: {method: SSD, case: "monotone, convex", bound: "O(1/ε²)", batch: *one, note: *cited}
  ssd_strong: {method: SSD, case: strongly convex, bound: "O(1/(μ² ε))", batch: *one, note: *cited}
  smvr: {method: SMVR, case: smooth, bound: "O(1/ε³)", batch: *one, note: "Theorem 1, with L₁ = L_F"}
  smvr_np: {method: SMVR-NP, case: smooth, bound: "O(1/ε³)", batch: *one, note: Theorem 2}
  stagewise_convex: {method: Stage-wise SMVR, case: convex, bound: "O(1/ε²)", batch: *one, note: "Theorem 4, with 1 for 16 and 64; ridge ours"}
  stagewise_pl: {method: Stage-wise SMVR, case: PL, bound: "O(1/(μ ε))", batch: *one, note: "Theorem 3, with 1 for 16 and 64"}

measurements:
  rates:
    function: nestopt.replication.experiments.rates.measure:measure
    methods: [a_tscgd, nlasg, scsc, nested_spider, ssd, smvr, smvr_np, smvr_stagewise]
    settings:
      defaults: &defaults {problem: {family: wells, levels: 3}, quantity: norm, controls: [memoryless], also: {biased: true}}
      rows:
        a_tscgd_smooth:
          schedule: a_tscgd
          options: {case: general}
          steps: &steps [1000, 2000, 4000, 8000, 16000, 32000, 64000]
          bounds: {precision: 5}
        a_tscgd_strong: &strong
          schedule: a_tscgd
          options: {case: strongly_convex}
          problem: &bowl {family: bowl, levels: 3}
          quantity: gap
          output: last
          steps: *steps
          runs: 64
          bounds: {precision: 1.5}
        nlasg: {schedule: nlasg, horizons: &horizons [1000, 4000, 16000, 64000], bounds: {precision: 4}}
        scsc: {schedule: scsc, horizons: *horizons, bounds: {precision: 4}}
        nested_spider:
          schedule: nested_spider_lemma_4_3
          options: {thinning: 512, patience: 1}
          precisions: [0.0148, 0.0099, 0.0074, 0.00495] # τ = 2, 3, 4 and 6
          runs: 16
          bounds: {precision: 3}
        ssd_convex: {<<: *strong, schedule: ssd, options: {}, problem: {family: trough}, runs: 32, bounds: {precision: 2}}
        ssd_strong: {<<: *strong, schedule: ssd, options: {}, bounds: {precision: 1}}
        # Until β_t falls below μ η_t, after (10 L₁ / μ)³ steps, SMVR averages no more than plain SGD.
        # Its variation, below, brings that time within reach.
        smvr: &smvr {schedule: smvr_theorem_1, steps: [4000, 8000, 16000, 32000, 64000, 128000, 256000], runs: 16, bounds: {precision: 3}, controls: &both [memoryless, sgd]}
        smvr_np: &np {schedule: smvr_theorem_2, horizons: *horizons, bounds: {precision: 3}, controls: *both}
        stagewise_convex:
          schedule: smvr_theorem_4
          options: {factors: [1, 1]}
          problem: {family: trough}
          quantity: gap
          precisions: [0.006, 0.003, 0.0015] # ridges well inside the problem's range of curvatures
          runs: 16
          bounds: {precision: 2}
        stagewise_pl: &pl
          schedule: smvr_theorem_3
          options: {factors: [1, 1]}
          problem: *bowl
          quantity: gap
          precisions: [0.016, 0.004, 0.001, 0.00025]
          bounds: {precision: 1}

study:
  published:
    smvr_control: {method: SMVR, case: "variation: smaller β", bound: "O(1/ε³)", batch: *one, note: "Theorem 1, with 1 for its 10"}
    smvr_np_control: {method: SMVR-NP, case: "variation: separate samples", bound: "O(1/ε³)", batch: *one, note: "Theorem 2, with a sample for each value and one for each Jacobian"}
    stagewise_pl_control: {method: Stage-wise SMVR, case: "variation: PL, stated constants", bound: "O(1/(μ ε))", batch: *one, note: "Theorem 3, with L₁ = L_F"}
  measurements:
    variations:
      function: nestopt.replication.experiments.rates.measure:measure
      methods: [smvr, smvr_np, smvr_stagewise]
      settings:
        defaults: *defaults
        rows:
          smvr_control: {<<: *smvr, options: {factor: 1}, controls: []}
          smvr_np_control: {<<: *np, options: {shared: false}, controls: []}
          # Its targets are above the first gap, but the gaps that it reaches are far below them.
          stagewise_pl_control: {<<: *pl, options: {}, precisions: [2, 0.5, 0.125, 0.03125], runs: 16, controls: [], also: {}}

scales:
  smoke: {study: null, measurements: {rates: {settings: {toy_runs: 3}}}}
  full: # long enough for SMVR and SMVR-NP to come near their late rates
    measurements:
      rates:
        settings:
          rows:
            smvr: {steps: [1024000, 2048000, 4096000, 8192000]}
            smvr_np: {horizons: [64000, 256000, 1024000]}
