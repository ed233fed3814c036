- id: S1
  paper: smvr
  section: Section 6.1
  claim: On the portfolios, the loss and the gradient norm of SMVR, SMVR-NP and SMVR-FS fall faster than the four baselines'.
  rule:
    - &faster
      kind: beats
      experiment: smvr_fig1
      metrics: &shown [objective, gradient_mapping]
      losers: &baselines [a_tscgd, nlasg, scsc, nested_spider]
      part: SMVR leads
      winners: [smvr]
    - {<<: *faster, part: SMVR-NP leads, winners: [smvr_np]}
    - {<<: *faster, part: SMVR-FS leads, winners: [smvr_fs]}

- id: S2
  paper: smvr
  section: Section 6.1
  claim: A large projection radius changes little, and a small one hurts.
  rule:
    - &little
      part: a large radius changes little
      kind: close
      experiment: smvr_fig2
      curves: [radius_50, radius_100]
      to: smvr
      metrics: [gradient_mapping]
      decades: 0.2
    # The loss falls by about 0.1 decades in all.
    - {<<: *little, metrics: [objective], decades: 0.005}
    - {part: a small radius hurts, kind: beats, experiment: smvr_fig2, metrics: *shown, winners: [smvr], losers: [radius_5]}
  caveat: Where a large radius never projects anything, the runs are the same, so that part cannot fail.

- id: S3
  paper: smvr
  section: Section 6.2
  claim: On TERM, the loss and the gradient norm of the SMVR variants fall faster than the baselines'.
  rule:
    - &term {<<: *faster, experiment: smvr_fig3}
    - {<<: *term, part: SMVR-NP leads, winners: [smvr_np]}
    - {<<: *term, part: SMVR-FS leads, winners: [smvr_fs]}

- id: S4
  paper: smvr
  section: Section 6.2, Table 3
  claim: On TERM, the highest accuracy on the rare class, and the highest overall, belong to SMVR variants.
  rule:
    # The best variant against the best baseline. Table 3 passes this, but has SCSC above SMVR-FS.
    - &highest
      kind: beats
      experiment: smvr_fig3
      statistic: final
      pooled: best
      winners: &variants [smvr, smvr_np, smvr_fs]
      losers: *baselines
      part: highest on the rare class
      metrics: [rare_accuracy]
    - {<<: *highest, part: highest overall, metrics: [accuracy]}
    # A second statement, which the sentence does not make.
    - part: the values of Table 3
      decides: false
      kind: matches
      experiment: smvr_fig3
      metrics: [rare_accuracy, accuracy]
      curves: *variants
      to: smvr_table3

- id: S5
  paper: smvr
  section: Section 6.3
  claim: The SMVR variants beat the baselines on MAML, and SMVR-ADAM beats SMVR.
  rule:
    - &maml
      part: the variants lead
      kind: beats
      experiment: smvr_fig4
      metrics: [train_accuracy, test_accuracy]
      statistic: mean
      winners: [smvr, smvr_np, smvr_fs, smvr_adam]
      losers: *baselines
    - {<<: *maml, part: SMVR-ADAM beats SMVR, winners: [smvr_adam], losers: [smvr]}
  caveat: >-
    The study's network is smaller than that of MAML's paper, and each method has three runs, so the
    intervals are too narrow.
