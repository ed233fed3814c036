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
  reason: >-
    Nested-SPIDER's sweeps remove the noise at which SMVR and SMVR-NP level off, and only SMVR-FS
    keeps up with it. The paper does not say how it set that baseline up. SMVR-NP also goes uphill
    on Industry-30, and on every set at batch 1. Its equation (5) uses one sample for a level's
    Jacobian and for the value that the next level's Jacobian is taken at, which biases it on
    heavy-tailed returns. With separate samples (shared=false) it descends.

- id: S2
  paper: smvr
  section: Section 6.1
  claim: A large projection radius changes little, and a small one hurts.
  rule:
    - {kind: close, experiment: smvr_fig2, curves: [radius_50, radius_100], to: smvr, decades: 0.2}
    - {kind: beats, experiment: smvr_fig2, winners: [smvr], losers: [radius_5]}
  reason: >-
    Large radii change nothing, as claimed. But on the three smaller sets radius 5 exceeds the norm
    √d of the constant block, so it only clips outlying samples, which helps a little. Only on
    Industry-30 does it shrink every Jacobian, and there the final gap is worse. The paper names no
    norm.

- id: S3
  paper: smvr
  section: Section 6.2
  claim: The SMVR variants beat the baselines on the loss and the gradient norm of TERM.
  rule: {kind: beats, experiment: smvr_fig3, metrics: [objective, gradient_mapping], winners: *variants, losers: *baselines}
  reason: >-
    The variants beat A-TSCGD and NLASG, but not always SCSC or Nested-SPIDER. The paper's grids
    confine SMVR and SMVR-FS, whose winners all lie at the end with the largest step. When every
    method is retuned, fewer checks fail.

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
  reason: >-
    The paper gives no split, loss, batch or budget, so the values were unlikely to match. Nor does
    a lower training loss mean a higher accuracy here: with so few rare rows, the methods that stop
    early generalise better on Australian. Table 3 itself has SCSC above SMVR-FS on HIV-1.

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
  reason: >-
    SMVR-ADAM does beat SMVR, by its adaptive steps: plain MAML with Adam does as well. The other
    variants trail SCSC on 1-shot tasks by a few points, and A-TSCGD on 5-shot tasks by one or two.
    On this small network the trackers do not help, and tuning turns them down as far as it can.
    The paper does not say how it poses MAML as a composition, so our form may not be its own.
