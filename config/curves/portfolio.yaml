# The variance-reduced methods of the CIVR and Nested-SPIDER papers, on their grid.
civr:
  grid: &grid {step: [1.0e-4, 1.0e-3, 1.0e-2, 0.1, 1.0]}
civr_adp:
  grid: *grid
c_saga:
  grid: *grid
vrsc_pg:
  problem: {form: two_layer}
  grid: *grid
