# The seven methods of the SMVR paper. `grid` is the paper's for SMVR and SMVR-FS, and ours for the
# others. `retune` is for the reading in which every method tunes its step and its momentum (or cap).
smvr:
  grid: {smoothness: [0.5, 1.0, 5.0, 10.0]}
  retune: {step: &small [1.0e-3, 1.0e-2, 0.1, 1.0, 10.0], momentum: [0.01, 0.1, 1.0]}
  grow: &both [step, momentum]
smvr_np:
  grid: {step: &large [1.0e-2, 0.1, 1.0, 10.0, 100.0]}
  retune: {step: *large, momentum: &around [0.1, 1.0, 10.0]}
  grow: *both
smvr_fs:
  grid: {n_max: [1.0e+1, 1.0e+2, 1.0e+3, 1.0e+4, 1.0e+5]}
  retune: {step: *large, momentum: [1.0, 30.0, 1000.0]}
  grow: *both
a_tscgd:
  grid: {step: *small}
  retune: {step: *small, momentum: [0.2, 2.0, 20.0]}
  grow: *both
nlasg:
  grid: {step: *large}
  retune: {step: *large, momentum: *around}
  grow: *both
scsc:
  grid: {step: *large}
  retune: {step: *large, momentum: *around}
  grow: *both
nested_spider:
  method: {shared: true, precision: 1.0}
  grid: {step: *small}
  retune: {step: *small, precision: *around}
  grow: [step, precision]
