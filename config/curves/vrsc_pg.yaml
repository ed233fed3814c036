# The three methods of the VRSC-PG paper, on its grid of steps. The epoch is that of its authors' program.
asc_pg:
  method: {case: linear_strongly_convex, momentum: 1.0}
  grid: {step: &grid [1.0e-4, 1.0e-3, 1.0e-2, 0.1, 1.0]}
svr_admm:
  method: {value_batch: 5, epoch: 100, answer: mean}
  grid: {step: *grid, penalty: [0.1, 1.0, 10.0]}
  grow: [penalty]
vrsc_pg:
  method: {batch: 5, value_batch: 5, jacobian_batch: 5, epoch: 100}
  grid: {step: *grid}
