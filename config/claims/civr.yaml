- id: C1
  paper: civr
  section: Section 5
  claim: CIVR and CIVR-adp beat C-SAGA, VRSC-PG and ASC-PG on each data set.
  rule: {kind: beats, experiment: civr_fig1, winners: [civr, civr_adp], losers: [c_saga, vrsc_pg, asc_pg]}
  alternatives:
    cleaned data: {experiment: civr_fig1_cleaned}
  reason: >-
    The claim holds on Industrial-38 and -49, where the step is small and CIVR's smaller batch buys
    more steps. On Industrial-30 the step is near the limit of stability. CIVR's recursive estimate,
    and still more CIVR-adp's first small batches, then throw the iterate far away, while C-SAGA's
    larger batch does not. On cleaned data tuning picks such large steps more often, and more of the
    checks fail.

- id: C2
  paper: civr
  section: Section 5
  claim: The best steps in the grid are 0.1, 0.001 and 0.0001 on Industrial-30, -38 and -49.
  rule: {kind: best_step, experiment: civr_fig1, curves: [civr, civr_adp, c_saga, vrsc_pg]}
  reason: >-
    It fails only on Industrial-38, where our substitute has no missing-data codes and so bears a
    step of 0.1. The real file has such codes, which raise the curvature and would explain the
    paper's 0.001.
