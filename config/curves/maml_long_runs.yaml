# MAML's grids for about 2,000 steps, chosen as those in maml_short_runs.yaml are.
smvr:
  grid: {step: [0.01, 0.03, 0.1], momentum: [0.4, 0.8, 1.6]}
  grow: [step, momentum]
smvr_np:
  grid: {step: [3.0, 10.0, 30.0], momentum: [40.0, 80.0, 160.0]}
  grow: [step, momentum]
smvr_fs:
  grid: {step: [0.03, 0.1, 0.3], momentum: [2.5, 5.0, 10.0]}
  grow: [step, momentum]
smvr_adam:
  grid: {step: [0.001, 0.003, 0.01], momentum: [0.4, 0.8, 1.6]}
  grow: [step, momentum]
a_tscgd:
  grid: {step: [0.3, 1.0, 3.0], momentum: [27.0, 54.0, 108.0]}
  grow: [step, momentum]
nlasg:
  grid: {step: [1.0e-5, 1.0e-4, 0.001, 0.01, 0.1], momentum: [11.5, 46.0]}
  grow: [step, momentum]
scsc:
  grid: {step: [0.3, 1.0, 3.0], momentum: [11.5, 23.0, 46.0]}
  grow: [step, momentum]
nested_spider:
  grid: {step: [0.01, 0.03, 0.1], precision: [3.0, 10.0, 30.0]}
  grow: [step, precision]
sgd:
  grid: {step: [0.01, 0.03, 0.1], decay: [0.0, 0.125, 0.25]}
  grow: [step, decay]
adam:
  grid: {step: [0.001, 0.003, 0.01], momentum: [0.03, 0.1, 0.3]}
  grow: [step, momentum]
