- id: C1
  paper: civr
  section: Section 5
  claim: CIVR and CIVR-adp beat C-SAGA, VRSC-PG and ASC-PG on each data set.
  rule: {kind: beats, experiment: civr_fig1, winners: [civr, civr_adp], losers: [c_saga, vrsc_pg, asc_pg]}
  alternatives:
    cleaned data: {experiment: civr_fig1_cleaned}

- id: C2
  paper: civr
  section: Section 5
  claim: The best steps in the grid are 0.1, 0.001 and 0.0001 on Industrial-30, -38 and -49.
  rule: {kind: best_step, experiment: civr_fig1, curves: [civr, civr_adp, c_saga, vrsc_pg]}
