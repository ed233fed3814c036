- id: C1
  paper: civr
  section: Section 5
  claim: Taken over the data sets, CIVR and CIVR-adp beat C-SAGA, VRSC-PG and ASC-PG.
  rule:
    - &overall
      kind: beats
      experiment: civr_fig1
      metrics: [gap, gradient_mapping]
      losers: [c_saga, vrsc_pg, asc_pg]
      pooled: panels
      part: CIVR leads
      winners: [civr]
    - {<<: *overall, part: CIVR-adp leads, winners: [civr_adp]}

- id: C2
  paper: civr
  section: Section 5
  claim: From a tenfold grid, steps of 0.1, 0.001 and 0.0001 work best on Industrial-30, -38 and -49.
  # One step is chosen for all methods. On average, no other may be twice as good.
  rule: {kind: best_step, experiment: civr_fig1, curves: [civr, civr_adp, c_saga, vrsc_pg], pooled: curves, slack: 0.3}
