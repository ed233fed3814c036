tables: [vrsc_pg/table1]
figures: [vrsc_pg/table1_fits]
title: Convergence rates of two-level methods
caption: >-
  Each published rate beside a measured one, with a 95% bootstrap interval over runs. A rate of
  1/T to the power a is a cost of 1/ε to the power 1/a, and 1/a is what is fitted, so less is faster.
  A contraction is the factor by which an epoch shrinks the gap; Corollary 1's 2/3 is asked of
  all four linear methods. G is the gradient mapping.
  Costs are oracle calls.
  The control runs the row's schedule with no memory.
  A row supports its bound only if its controls fail the same test.
deviations:
  - The table does not say what converges. We measure the squared distance to the minimiser for sublinear strongly convex rates, the gap for linear ones, and the squared gradient mapping otherwise.
  - The schedules of the cited methods are recalled, and their constants are ours.
  - Corollary 1's constants 96, 16 and 2048 are replaced by 4, 1 and 1. Its contraction of 2/3 is asked of all four linear methods.
  - Corollary 2's batches A and B are divided by L_f², which condition (36) needs. The paper prints L_f.

published:
  scgd_strong: {method: SCGD, case: "strongly convex, h = 0", bound: "O(T^(-2/3))", note: &cited "Schedule recalled; constants ours"}
  scgd_general: {method: SCGD, case: "general, h = 0", bound: "O(T^(-1/4))", note: *cited}
  accelerated_strong: {method: Accelerated SCGD, case: "strongly convex, h = 0", bound: "O(T^(-4/5))", note: *cited}
  accelerated_general: {method: Accelerated SCGD, case: "general, h = 0", bound: "O(T^(-2/7))", note: *cited}
  svrg_1_strong: {method: Compositional-SVRG-1, case: "strongly convex, h = 0", bound: "O(ρ^(T/(n₁+n₂+κ⁴)))", note: &quartic "Schedule ours: A and m of order κ², as in the table's footnote"}
  svrg_2_strong: {method: Compositional-SVRG-2, case: "strongly convex, h = 0", bound: "O(ρ^(T/(n₁+n₂+κ³)))", note: "Schedule ours: that of VRSC-PG below"}
  asc_pg_strong: {method: ASC-PG, case: strongly convex, bound: "O(T^(-4/5))", note: *cited}
  asc_pg_general: {method: ASC-PG, case: general, bound: "O(T^(-4/9))", note: *cited}
  linear_strong: {method: "ASC-PG, linear inner level", case: strongly convex, bound: "O(T⁻¹)", note: *cited}
  linear_general: {method: "ASC-PG, linear inner level", case: general, bound: "O(T^(-1/2))", note: *cited}
  admm_strong: {method: com-SVR-ADMM, case: strongly convex, bound: "O(ρ^(T/(n₁+n₂+κ⁴)))", note: *quartic}
  vrsc_pg_strong: {method: VRSC-PG, case: strongly convex, bound: "O(ρ^(T/(n₁+n₂+κ³)))", note: "Corollary 1, with 4, 1 and 1 for 96, 16 and 2048"}
  vrsc_pg_general: {method: VRSC-PG, case: general, bound: "O((n₁+n₂)^(2/3) T⁻¹)", note: "Corollary 2, with A and B as (36) needs"}

measurements:
  rates:
    function: nestopt.replication.experiments.rates.measure:measure
    methods: [scgd, scgd_accelerated, asc_pg, comp_svrg_1, comp_svrg_2, svr_admm, vrsc_pg]
    settings:
      defaults: {unit: calls, controls: [memoryless]}
      rows:
        scgd_strong: &strong
          schedule: scgd
          options: {case: strongly_convex}
          problem: {family: bowl}
          quantity: squared_distance
          output: last
          steps: &steps [1000, 2000, 4000, 8000, 16000, 32000, 64000]
          runs: 64
          also: {biased: true}
          bounds: {precision: 1.5}
        scgd_general: &general
          schedule: scgd
          options: {case: general}
          problem: {family: wells}
          quantity: squared_norm
          steps: *steps
          also: {biased: true}
          bounds: {precision: 4}
        accelerated_strong: {<<: *strong, schedule: scgd_accelerated, bounds: {precision: 1.25}}
        accelerated_general: {<<: *general, schedule: scgd_accelerated, bounds: {precision: 3.5}}
        svrg_1_strong: &linear
          schedule: comp_svrg_1
          problem: {family: bowl}
          quantity: gap
          output: last
          periods: 16 # enough for a method without memory to reach its noise
          sizes: [128, 512, 2048]
          curvatures: [0.5, 0.25, 0.125] # A stays below n = 512, so no batch is a sweep
          runs: 16
          bounds: {contraction: 0.6667, size: 1, condition: 4}
        svrg_2_strong: {<<: *linear, schedule: comp_svrg_2, bounds: &cubic {contraction: 0.6667, size: 1, condition: 3}}
        asc_pg_strong: {<<: *strong, schedule: asc_pg, problem: &sparse {family: bowl, l1: 0.002}, bounds: {precision: 1.25}}
        asc_pg_general: {<<: *general, schedule: asc_pg, problem: {family: wells, l1: 0.002}, bounds: {precision: 2.25}}
        linear_strong:
          <<: *strong
          schedule: asc_pg
          options: {case: linear_strongly_convex}
          problem: {family: bowl, l1: 0.002, linear: true}
          bounds: {precision: 1}
        linear_general:
          <<: *general
          schedule: asc_pg
          options: {case: linear}
          problem: {family: wells, l1: 0.002, linear: true}
          bounds: {precision: 2}
        admm_strong: {<<: *linear, schedule: svr_admm, problem: *sparse}
        vrsc_pg_strong: {<<: *linear, schedule: vrsc_pg_corollary_1, options: {factors: [4, 1, 1]}, problem: *sparse, bounds: *cubic}
        vrsc_pg_general:
          schedule: vrsc_pg_corollary_2
          problem: {family: wells, l1: 0.002}
          quantity: squared_norm
          steps: [200, 400, 800]
          sizes: [864, 4000, 10976] # 2n is a cube, so m is not rounded
          runs: 16
          bounds: {precision: 1, size: 0.6667}

scales:
  smoke: {measurements: {rates: {settings: {toy_runs: 3}}}}
