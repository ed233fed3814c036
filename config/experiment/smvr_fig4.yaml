figures: [smvr/fig4]
title: Five-step MAML on Omniglot
caption: >-
  Query accuracy on 5-way tasks of training and of test characters, against training samples. A
  sample is one support or query set of one task. SGD and Adam are plain MAML on the same draws.
deviations:
  - >-
    The paper gives no network, inner step, batch size or budget. All are ours; the split, the
    rotations and the loss scale are those of Finn et al.
  - >-
    Each task of a pool has its own trackers, which restart when a new pool is drawn every 4 steps.
    The inner steps share their support set. docs/maml.md has the equations.
  - >-
    The default network and the inner step (0.03) were chosen on validation characters, as a setting
    in which the trackers learn. NLASG's theory needs independent draws, which a shared support
    set does not give.
  - >-
    Jacobian estimates follow the paper's recursions exactly, as sums of Hessian-vector products,
    but are not projected.
  - >-
    SMVR-FS sums over a task's 10 support or query sets. Its table starts from the first evaluation
    on each pool.
  - >-
    Every method is tuned on validation characters, with one run a candidate. The search starts from
    two steps by two values of one more option, and grows until the winner is inside.
reduced: >-
  one dense layer of 32 units on 14 × 14 images, not the 4 × 64 conv net; 250 steps of 4 tasks;
  5 runs.

problem: {name: maml}
protocol: {name: maml, tasks: 48}
budget: {samples: 2000}  # 250 steps, each on a support and a query set of 4 tasks
runs: 5
tuning_runs: 1
final_runs: 0
records: 10
score: validation_error
optimum: false
retune: false
gpu: false  # JAX chooses its own device
panels:
  1-shot: {dataset: omniglot, problem: {shots: 1}}
  5-shot: {dataset: omniglot, problem: {shots: 5}}

curves:
  smvr: {method: {delay: 1000.0}}
  smvr_np: {}
  smvr_fs: {}
  smvr_adam: {method: {delay: 1000.0}}
  a_tscgd: {}
  nlasg: {}
  scsc: {}
  nested_spider: {method: {shared: true, batch: 1, epoch: 4, restart_batch: 4}}  # an epoch a pool
  sgd: {label: MAML with SGD}
  adam: {label: MAML with Adam}

# The grids belong to the scales, because several methods divide their options by a power of the
# number of steps. Most momenta put about 0.3 or 0.7 of a tracker's weight on the new sample.
scales:
  default:
    curves:
      smvr: {grid: {step: [0.03, 0.1], momentum: [0.3, 0.7]}, grow: &both [step, momentum]}
      smvr_np: {grid: {step: [3.0, 10.0], momentum: [12.0, 28.0]}, grow: *both}
      smvr_fs: {grid: {step: [0.1, 0.3], momentum: [3.0, 7.0]}, grow: *both}
      smvr_adam: {grid: {step: [0.003, 0.01], momentum: [0.3, 0.7]}, grow: *both}
      a_tscgd: {grid: {step: [0.1, 0.3], momentum: [5.0, 15.0]}, grow: *both}
      nlasg: {grid: {step: [1.0e-3, 1.0e-2], momentum: [5.0, 11.0]}, grow: *both}
      scsc: {grid: {step: [0.3, 1.0], momentum: [5.0, 11.0]}, grow: *both}
      nested_spider: {grid: {step: [0.01, 0.03], precision: [10.0, 100.0]}, grow: [step, precision]}
      sgd: {grid: {step: [0.03, 0.1], decay: [0.0, 0.25]}, grow: [step, decay]}
      adam: {grid: {step: [0.003, 0.01], momentum: [0.1, 0.5]}, grow: *both}
  full:
    reduced: null
    problem: {network: conv, depth: 4, width: 64, side: 28, pool: 32}
    protocol: {tasks: 320}
    budget: {samples: 160000}  # 2500 steps
    runs: 20
    split: true
    runs_per_job: 1
    records: 25
    resources: {mem_mb: 8000, runtime: 2880}
    curves:
      smvr: {grid: {step: [0.03, 0.1], momentum: [0.3, 0.7]}, grow: *both}
      smvr_np: {grid: {step: [3.0, 10.0], momentum: [55.0, 130.0]}, grow: *both}
      smvr_fs: {grid: {step: [0.1, 0.3], momentum: [3.0, 7.0]}, grow: *both}
      smvr_adam: {grid: {step: [0.003, 0.01], momentum: [0.3, 0.7]}, grow: *both}
      a_tscgd: {grid: {step: [0.3, 1.0], momentum: [13.0, 40.0]}, grow: *both}
      nlasg: {grid: {step: [1.0e-3, 1.0e-2], momentum: [15.0, 35.0]}, grow: *both}
      scsc: {grid: {step: [1.0, 3.0], momentum: [15.0, 35.0]}, grow: *both}
      nested_spider: {grid: {step: [0.01, 0.03], precision: [10.0, 100.0]}, grow: [step, precision]}
      sgd: {grid: {step: [0.03, 0.1], decay: [0.0, 0.25]}, grow: [step, decay]}
      adam: {grid: {step: [0.003, 0.01], momentum: [0.1, 0.5]}, grow: *both}
  smoke:
    reduced: a smoke test of 6 steps, with one shot in every panel. Its numbers mean nothing.
    panels:
      5-shot: {problem: {shots: 1}}  # which spares each job a second compilation
    protocol: {tasks: 4}
    budget: {samples: 48}
    runs: ${scale.runs}
    records: 2
    curves:
      smvr: {grid: {step: [0.01, 0.03]}}  # one is enough, and each job has to compile
