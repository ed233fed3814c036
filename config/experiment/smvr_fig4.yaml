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
    in which the trackers learn. The shared support set hurts NLASG, whose theory needs independent
    draws.
  - >-
    Jacobian estimates follow the paper's recursions exactly, as sums of Hessian-vector products,
    but are not projected.
  - >-
    SMVR-FS sums over a task's 10 support or query sets. Its table starts from the first evaluation
    on each pool.
  - >-
    Every method is tuned on validation characters, over four steps by two values of one more
    option. No candidate switches its trackers off; SGD and Adam show that case.
reduced: >-
  one dense layer of 32 units on 14 × 14 images, not the 4 × 64 conv net; 250 steps of 4 tasks;
  5 runs.

problem: {name: maml}
protocol: {name: maml, tasks: 48}
budget: {samples: 2000}  # 250 steps, each on a support and a query set of 4 tasks
runs: 5
tuning_runs: 1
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
      smvr: &smvr {grid: {step: &plain [0.01, 0.03, 0.1, 0.3], momentum: [0.3, 0.7]}}
      smvr_np: {grid: {step: [1.0, 3.0, 10.0, 30.0], momentum: [12.0, 28.0]}}
      smvr_fs: &fs {grid: {step: [0.03, 0.1, 0.3, 1.0], momentum: [3.0, 7.0]}}
      smvr_adam: &smvr_adam {grid: {step: &adam [0.001, 0.003, 0.01, 0.03], momentum: [0.3, 0.7]}}
      a_tscgd: {grid: {step: [0.03, 0.1, 0.3, 1.0], momentum: [5.0, 15.0]}}
      nlasg: {grid: {step: &nlasg [1.0e-4, 1.0e-3, 1.0e-2, 0.1], momentum: [5.0, 11.0]}}
      scsc: {grid: {step: [0.1, 0.3, 1.0, 3.0], momentum: [5.0, 11.0]}}
      nested_spider: &spider {grid: {step: [0.003, 0.01, 0.03, 0.1], precision: [10.0, 100.0]}}
      sgd: &sgd {grid: {step: *plain, decay: [0.0, 0.25]}}
      adam: &plain_adam {grid: {step: *adam, momentum: [0.1, 0.5]}}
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
      smvr: *smvr
      smvr_np: {grid: {step: [1.0, 3.0, 10.0, 30.0], momentum: [55.0, 130.0]}}
      smvr_fs: *fs
      smvr_adam: *smvr_adam
      a_tscgd: {grid: {step: [0.1, 0.3, 1.0, 3.0], momentum: [13.0, 40.0]}}
      nlasg: {grid: {step: *nlasg, momentum: [15.0, 35.0]}}
      scsc: {grid: {step: [0.3, 1.0, 3.0, 10.0], momentum: [15.0, 35.0]}}
      nested_spider: *spider
      sgd: *sgd
      adam: *plain_adam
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
