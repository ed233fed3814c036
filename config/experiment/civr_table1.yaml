tables: [civr/table1]
figures: [civr/table1_fits]
title: Sample complexities of CIVR
caption: >-
  Each published bound beside a measured rate, with a 95% bootstrap interval over runs. Less is
  faster. In the nonconvex case ε bounds the squared norm of the gradient mapping G, and otherwise
  the gap. A contraction is the factor by which a restart period shrinks the gap. The restarted
  expectations are fitted by their cost per period, which leaves out the bound's factor log(1/ε).
  The control runs the row's schedule with no memory.
  A row supports its bound only if its controls fail the same test.
  The verdicts allow an excess of a tenth of a row's least bound, or 0.1 if more.
deviations:
  - Theorems 5 and 7 run with restart batches 1000 times smaller than stated, and at precisions where a period still has several epochs.
  - No function is both Lipschitz and gradient dominant or strongly convex everywhere, so those constants hold on a ball.
  - The finite-sum bound's branch ε^(-3/2) is that of the expectation, and is measured in that row.

published:
  expectation_nonconvex: {method: "CIVR, expectation", case: nonconvex, bound: "O(ε^(-3/2))", note: Theorem 1}
  expectation_dominant: {method: "CIVR, expectation", case: "gradient dominant, r = 0", bound: "O(ν ε⁻¹ log ε⁻¹)", note: "Theorem 5, with B / 1000"}
  expectation_convex: {method: "CIVR, expectation", case: optimally strongly convex, bound: "O(μ⁻¹ ε⁻¹ log ε⁻¹)", note: "Theorem 7, with B / 1000"}
  finite_nonconvex: {method: "CIVR, finite sum", case: nonconvex, bound: "O(min(ε^(-3/2), √n ε⁻¹))", note: Theorem 3}
  finite_dominant: {method: "CIVR, finite sum", case: "gradient dominant, r = 0", bound: "O((n + ν √n) log ε⁻¹)", note: "Theorem 6, where ν √n outweighs n"}
  finite_convex: {method: "CIVR, finite sum", case: optimally strongly convex, bound: "O((n + μ⁻¹ √n) log ε⁻¹)", note: "Theorem 8, where μ⁻¹ √n outweighs n"}

measurements:
  rates:
    function: nestopt.replication.experiments.rates.measure:measure
    methods: [civr, civr_restarted]
    settings:
      defaults: {controls: [memoryless]}
      rows:
        expectation_nonconvex:
          schedule: civr_theorem_1
          problem: &nonconvex {family: log_wells, l1: 0.02}
          quantity: squared_norm
          precisions: &precisions [0.00390625, 0.0009765625, 0.000244140625, 0.00006103515625] # τ = 16 to 128
          runs: 16
          bounds: {precision: 1.5}
        expectation_dominant: &restarted
          schedule: civr_theorem_5
          options: {thinning: 1000}
          problem: {family: log_wells}
          quantity: gap
          precisions: *precisions
          per_stage: true
          runs: 16
          bounds: {precision: 1}
        expectation_convex: {<<: *restarted, schedule: civr_theorem_7, problem: &convex {family: portfolio, l1: 0.02}, runs: 32}
        finite_nonconvex:
          schedule: civr_theorem_3
          problem: *nonconvex
          quantity: squared_norm
          steps: [256, 512, 1024, 2048, 4096]
          sizes: &sizes [256, 1024, 4096]
          runs: 16
          bounds: {precision: 1, size: 0.5}
        finite_dominant: &linear
          schedule: civr_theorem_6
          problem: {family: log_wells}
          quantity: gap
          periods: 24 # enough for a method without memory to reach its noise
          sizes: *sizes
          bounds: {contraction: 0.5, size: 0.5}
        finite_convex: {<<: *linear, schedule: civr_theorem_8, problem: *convex}

scales:
  smoke: {measurements: {rates: {settings: {toy_runs: 3}}}}
