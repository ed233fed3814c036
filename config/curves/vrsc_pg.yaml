# The three methods of the VRSC-PG paper, on its grid. Retuning adds the steps in between.
asc_pg:
  method: {case: linear_strongly_convex, momentum: 1.0}
  grid: {step: &grid [1.0e-4, 1.0e-3, 1.0e-2, 0.1, 1.0]}
  retune: {step: &between [3.0e-5, 3.0e-4, 3.0e-3, 3.0e-2, 0.3]}
svr_admm:
  method: {value_batch: 5}
  grid: {step: *grid, penalty: [0.1, 1.0, 10.0]}
  retune: {step: *between, batch: [1, 5]}
vrsc_pg:
  method: {batch: 5}
  grid: {step: *grid}
  retune: {step: *between}
