- id: N1
  paper: nested_spider
  section: Section 5.1
  claim: On MNIST the methods are alike, with ProxSPIDER a little ahead, and ProxSVRG and ProxSAGA a little behind.
  rule:
    - experiment: nested_spider_fig1
      metrics: [gradient_mapping, gap]
      part: all are alike
      kind: close
      curves: [prox_sarah_cstp, prox_sarah_vstp, prox_svrg, prox_saga]
      to: prox_spider
      decades: 1.0
    - &ahead
      experiment: nested_spider_fig1
      metrics: [gradient_mapping, gap]
      part: ProxSPIDER is ahead
      kind: beats
      winners: [prox_spider]
      losers: [prox_sarah_cstp, prox_sarah_vstp, prox_svrg, prox_saga]
    - <<: *ahead
      part: ProxSVRG and ProxSAGA are behind
      winners: [prox_sarah_cstp, prox_sarah_vstp]
      losers: [prox_svrg, prox_saga]

- id: N2
  paper: nested_spider
  section: Section 5.1
  claim: From a tenfold grid, η = 1 / L works best at 1 on MNIST and at 100 on rcv1.
  # One step is chosen for all methods. On average, no other may be twice as good.
  rule:
    - &best
      part: MNIST
      kind: best_step
      experiment: nested_spider_fig1
      curves: [prox_spider, prox_svrg, prox_saga, prox_sarah_cstp, prox_sarah_vstp]
      pooled: curves
      slack: 0.3
    - {<<: *best, part: rcv1, experiment: nested_spider_fig2}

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

- id: N4
  paper: nested_spider
  section: Section 5.2
  claim: On Industrial-49, CIVR and CIVR-adp lead, and Nested-SPIDER catches up with them.
  rule:
    - &lead
      part: CIVR and CIVR-adp lead
      kind: beats
      experiment: nested_spider_fig3
      panels: [Industrial-49]
      metrics: [gradient_mapping]
      winners: [civr, civr_adp]
      losers: [c_saga, vrsc_pg]
    # At most half a decade behind over the last quarter of the budget.
    - <<: *lead
      part: Nested-SPIDER catches up
      winners: [nested_spider]
      losers: [civr, civr_adp]
      window: [0.75, 1]
      slack: 0.5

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
      part: Nested-SPIDER converges
      kind: converges
      experiment: nested_spider_fig4
      panels: ["η = 0.1, C = 1"]
      metrics: [gradient_mapping]
      curves: [nested_spider]
      decades: 1.0
    - {<<: *converges, part: the others do not, kind: fails, curves: [civr, civr_adp, c_saga, vrsc_pg]}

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
