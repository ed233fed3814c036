# The step is η for the first three and 1 / L for ProxSARAH; the paper's two grids then coincide.
prox_spider:
  grid: &grid {step: [0.1, 1.0, 10.0, 100.0]}
  chosen: &chosen {NN loss: "${experiment.published.step}", Logistic difference: "${experiment.published.step}"}
prox_svrg: {grid: *grid, chosen: *chosen}
prox_saga: {grid: *grid, chosen: *chosen}
prox_sarah_cstp: {grid: *grid, chosen: *chosen}
prox_sarah_vstp: {grid: *grid, chosen: *chosen}
