- id: N1
  paper: nested_spider
  section: Section 5.1
  claim: On MNIST, ProxSPIDER is a little ahead of the rest, and ProxSVRG and ProxSAGA a little behind.
  rule:
    - &ahead
      kind: beats
      experiment: nested_spider_fig1
      metrics: [gradient_mapping]
      winners: [prox_spider]
      losers: [prox_sarah_cstp, prox_sarah_vstp, prox_svrg, prox_saga]
      at_most: 1.0
    - {<<: *ahead, winners: [prox_sarah_cstp, prox_sarah_vstp], losers: [prox_svrg, prox_saga]}
  reason: >-
    The methods are close, as the paper says, but in another order. At step 1, ProxSPIDER's
    recursive estimate errs widely in its first epochs, and some runs land far out on the flat part
    of the loss. ProxSAGA's larger batch avoids that. The paper gives neither the start nor the
    scale of the pixels, and both bear on it.

- id: N2
  paper: nested_spider
  section: Section 5.1
  claim: The best steps are 1 on MNIST and 100 on rcv1, and the best L are 1 and 0.01.
  rule:
    - &best
      kind: best_step
      experiment: nested_spider_fig1
      curves: [prox_spider, prox_svrg, prox_saga, prox_sarah_cstp, prox_sarah_vstp]
    - {<<: *best, experiment: nested_spider_fig2}
  reason: >-
    It holds on rcv1, where 100 is also the end of the grid. On MNIST the best step is within a
    factor of 10 of the paper's, but differs by method and by loss. The scale of the pixels, which
    is our guess, moves it.

- id: N3
  paper: nested_spider
  section: Section 5.1
  claim: ProxSAGA is best on rcv1.
  rule:
    kind: beats
    experiment: nested_spider_fig2
    metrics: [gradient_mapping]
    winners: [prox_saga]
    losers: [prox_spider, prox_svrg, prox_sarah_cstp, prox_sarah_vstp]
  reason: >-
    Step 100 is too small for every method on these rows, so the number of steps per pass decides.
    ProxSAGA's batch of n^(2/3) gives it fewer than ProxSPIDER or ProxSARAH. The data is a
    substitute.

- id: N4
  paper: nested_spider
  section: Section 5.2
  claim: On Industrial-49, CIVR and CIVR-adp lead, and Nested-SPIDER catches up with them.
  rule:
    - &lead
      kind: beats
      experiment: nested_spider_fig3
      panels: [Industrial-49]
      metrics: [gradient_mapping]
      winners: [civr, civr_adp]
      losers: [c_saga, vrsc_pg]
    # Catching up: at most half a decade behind over the last quarter of the budget.
    - {<<: *lead, winners: [nested_spider], losers: [civr, civr_adp], window: [0.75, 1], slack: 0.5}
  alternatives:
    cleaned data: {experiment: nested_spider_fig3_cleaned}

- id: N5
  paper: nested_spider
  section: Section 5.2
  claim: On Industrial-38, Nested-SPIDER beats all the others.
  rule:
    kind: beats
    experiment: nested_spider_fig3
    panels: [Industrial-38]
    metrics: [gradient_mapping]
    winners: [nested_spider]
    losers: [civr, civr_adp, c_saga, vrsc_pg]

- id: N6
  paper: nested_spider
  section: Section 5.2
  claim: On Industrial-38 at step 0.1, only Nested-SPIDER converges.
  rule:
    - &converges
      kind: converges
      experiment: nested_spider_fig4
      panels: ["η = 0.1, C = 1"]
      metrics: [gradient_mapping]
      curves: [nested_spider]
      decades: 1.0
    - {<<: *converges, kind: fails, curves: [civr, civr_adp, c_saga, vrsc_pg]}

- id: N7
  paper: nested_spider
  section: Section 5.2
  claim: On Industrial-38 at step 0.01 and C = 50, Nested-SPIDER nearly coincides with CIVR.
  rule:
    kind: close
    experiment: nested_spider_fig4
    panels: ["η = 0.01, C = 50"]
    metrics: [gradient_mapping]
    curves: [nested_spider]
    to: civr
    decades: 0.2
