# MAML's grids for a few hundred steps. Several methods divide their options by a power of the
# number of steps, so longer runs need other grids. The momenta put about a quarter, half or all of
# a tracker's weight on the new sample; all turns the tracker off.
smvr:
  grid: {step: [0.01, 0.03, 0.1], momentum: [0.25, 0.5, 1.0]}
  grow: [step, momentum]
smvr_np:
  grid: {step: [1.0, 3.0, 10.0], momentum: [10.0, 20.0, 40.0]}
  grow: [step, momentum]
smvr_fs:
  grid: {step: [0.03, 0.1, 0.3], momentum: [2.5, 5.0, 10.0]}
  grow: [step, momentum]
smvr_adam:
  grid: {step: [0.001, 0.003, 0.01], momentum: [0.25, 0.5, 1.0]}
  grow: [step, momentum]
a_tscgd:
  grid: {step: [0.1, 0.3, 1.0], momentum: [8.0, 16.0, 32.0]}
  grow: [step, momentum]
nlasg:
  grid: {step: [1.0e-5, 1.0e-4, 0.001, 0.01, 0.1], momentum: [4.0, 16.0]}
  grow: [step, momentum]
scsc:
  grid: {step: [0.1, 0.3, 1.0], momentum: [4.0, 8.0, 16.0]}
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
