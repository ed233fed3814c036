figures: [smvr/fig2]
title: SMVR's projection radius
caption: >-
  Loss, norm of the gradient mapping and gap to the optimum, against samples, when each level's
  Jacobian estimate is projected onto a ball of radius L_f.
deviations:
  - >-
    The paper names no norm. The ball is Frobenius's, and holds the whole Jacobian, with the
    identity block that alone has norm √d.
  - Each radius is tuned on the paper's grid. All else is as in smvr/fig1.

problem: {name: mean_deviation}
method: {name: smvr, batch: 128}
budget: {passes: 10}
records: 50
score: objective
panels:
  Industry-10: {dataset: industry10_2021}
  Industry-12: {dataset: industry12_2021}
  Industry-17: {dataset: industry17_2021}
  Industry-30: {dataset: industry30_2021}
curves:
  radius_5: {label: Radius 5, method: {radius: 5.0}, grid: &grid {smoothness: [0.5, 1.0, 5.0, 10.0]}}
  radius_10: {label: Radius 10, method: {radius: 10.0}, grid: *grid}
  radius_50: {label: Radius 50, method: {radius: 50.0}, grid: *grid}
  radius_100: {label: Radius 100, method: {radius: 100.0}, grid: *grid}
  smvr: {label: No projection, grid: *grid}
