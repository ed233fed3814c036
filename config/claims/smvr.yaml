- id: S1
  paper: smvr
  section: Section 6.1
  claim: SMVR, SMVR-NP and SMVR-FS beat the four baselines on the portfolios.
  rule:
    kind: beats
    experiment: smvr_fig1
    winners: &variants [smvr, smvr_np, smvr_fs]
    losers: &baselines [a_tscgd, nlasg, scsc, nested_spider]
  alternatives:
    batch 1:
      experiment: smvr_fig1_batches
      panels: ["Industry-10, batch 1", "Industry-12, batch 1", "Industry-17, batch 1", "Industry-30, batch 1"]
    batch 128:
      experiment: smvr_fig1_batches
      panels: ["Industry-10, batch 128", "Industry-12, batch 128", "Industry-17, batch 128", "Industry-30, batch 128"]

- id: S2
  paper: smvr
  section: Section 6.1
  claim: A large projection radius changes little, and a small one hurts.
  rule:
    - {kind: close, experiment: smvr_fig2, curves: [radius_50, radius_100], to: smvr, decades: 0.2}
    - {kind: beats, experiment: smvr_fig2, winners: [smvr], losers: [radius_5]}

- id: S3
  paper: smvr
  section: Section 6.2
  claim: The SMVR variants beat the baselines on the loss and the gradient norm of TERM.
  rule: {kind: beats, experiment: smvr_fig3, metrics: [objective, gradient_mapping], winners: *variants, losers: *baselines}

- id: S4
  paper: smvr
  section: Section 6.2, Table 3
  claim: The SMVR variants have the highest rare and overall accuracy, with the values of Table 3.
  rule:
    - kind: beats
      experiment: smvr_fig3
      metrics: [rare_accuracy, accuracy]
      statistic: final
      winners: *variants
      losers: *baselines
    - {kind: matches, experiment: smvr_fig3, metrics: [rare_accuracy, accuracy], curves: *variants, to: smvr_table3}

- id: S5
  paper: smvr
  section: Section 6.3
  claim: The SMVR variants beat the baselines on MAML, and SMVR-ADAM beats SMVR.
  rule:
    - &maml
      kind: beats
      experiment: smvr_fig4
      metrics: [train_accuracy, test_accuracy]
      statistic: mean
      winners: [smvr, smvr_np, smvr_fs, smvr_adam]
      losers: *baselines
    - {<<: *maml, winners: [smvr_adam], losers: [smvr]}
