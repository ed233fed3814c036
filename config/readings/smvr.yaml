settings:
  - name: batch
    experiments: &portfolios [smvr_fig1, smvr_fig2]
    main: "128"
    evidence: A later paper on multi-level methods runs SMVR at 128 on the same 25105 days. It was chosen with results in view.
    values:
      "32": [method.batch=32]
      "1": [method.batch=1]
  - name: units
    experiments: *portfolios
    main: percent
    evidence: The data library publishes percent.
    values:
      fractions: [data.scale=0.01]
  - name: ball
    experiments: [smvr_fig2]
    main: whole Jacobian
    evidence: Algorithm 1 projects the estimate of a level's Jacobian, and names no norm.
    values:
      varying block: [method.ball=varying]
  - name: Nested-SPIDER's restart
    experiments: &fig1 [smvr_fig1]
    main: sweep
    evidence: The problem is a finite sum, for which its paper restarts with a sweep.
    values:
      batch of 1024: [curves.nested_spider.method.restart_batch=1024]
  - name: budget
    experiments: *fig1
    main: 10 passes
    evidence: None.
    values:
      3 passes: [budget.passes=3]
  - name: SMVR-NP's samples
    experiments: &ranked [smvr_fig1, smvr_fig3]
    main: shared
    evidence: Equation (5) is printed so.
    overrules: true
    values:
      separate: [curves.smvr_np.method.shared=false]
  - name: grids
    experiments: *ranked
    main: the paper's
    evidence: The paper states the grids of SMVR and SMVR-FS.
    overrules: true
    values:
      step and momentum for all: [retuned=true]
  - name: tuning score
    experiments: *fig1
    main: loss
    evidence: >-
      The paper shows the loss first, and does not say what it tuned on. TERM is not tuned on the
      gradient norm, which is least where huge steps throw the iterate onto a plateau.
    values:
      gradient norm: [score=gradient_mapping]
  - name: cost
    experiments: *ranked
    main: samples
    evidence: The paper counts the samples drawn.
    overrules: true
    values:
      oracle calls: {cost: calls}

  - name: features
    experiments: &term [smvr_fig3]
    main: in [0, 1]
    evidence: >-
      The printed accuracies of Table 3 were the evidence: with stock baselines, this scaling came
      nearest to them of eight that were tried. Other code by an author of the conference version
      scales in this way too.
    values:
      in [-1, 1], with an intercept:
        - "panels.Australian.data={least:-1.0,intercept:true}"
        - "panels.Breast-cancer.data={least:-1.0,intercept:true}"
        - "panels.svmguide1.data={least:-1.0,intercept:true}"
  - name: split
    experiments: *term
    main: TERM's
    evidence: The paper takes the task from TERM's authors, whose code splits in this way.
    values:
      80/20 by class: [protocol.split=by_class]
  - name: batch
    experiments: *term
    main: "32"
    evidence: None.
    values:
      "2": [method.batch=2]
      "128": [method.batch=128]
  - name: sampling
    experiments: *term
    main: by class
    evidence: The paper's first level is a mean within a class. It was chosen with results in view.
    values:
      uniform: [problem.sampling=uniform]
  - name: budget
    experiments: *term
    main: 100,000 samples
    evidence: None.
    values:
      10,000 samples: [budget.samples=10000]

  - name: network
    experiments: &maml [smvr_fig4]
    main: convolutional
    evidence: The paper follows Finn et al., whose main network on Omniglot is convolutional.
    values:
      dense: [study=null]
  - name: trackers
    experiments: *maml
    main: per task in new pools
    evidence: >-
      The paper's objective has fixed tasks, and code by a co-author keeps a tracker for each. The
      main form had the least tuned validation error, as a mean over the eight methods, while NLASG
      drew one support set. With two, fixed pools lead by 0.15 points, but SMVR-FS collapses on them.
    given: &small {network: dense}
    values:
      per task in fixed pools: [problem.trackers=fixed]
      one for all tasks:
        - problem.trackers=shared
        - curves.sgd.problem.trackers=pool
        - curves.adam.problem.trackers=pool
  - name: inner step
    experiments: *maml
    main: "0.1"
    evidence: Finn et al. take it for five steps.
    given: *small
    values:
      "0.03": [problem.inner_step=0.03]
  - name: support sets
    experiments: *maml
    main: shared by the levels
    evidence: One set for all inner steps is what makes a task k-shot.
    given: *small
    values:
      independent: [problem.support=independent, curves.a_tscgd.problem.support=independent]

crosses:
  - experiments: *fig1
    values:
      batch: ["128", "32"]
      Nested-SPIDER's restart: [sweep, batch of 1024]
      SMVR-NP's samples: [shared, separate]
  - {experiments: *fig1, values: {grids: [step and momentum for all], Nested-SPIDER's restart: [batch of 1024], SMVR-NP's samples: [separate]}}
  # The settings that, taken alone, bring S1, S3 and S4 nearest to holding.
  - experiments: *fig1
    values:
      Nested-SPIDER's restart: [batch of 1024]
      SMVR-NP's samples: [separate]
      grids: [the paper's, step and momentum for all]
      tuning score: [gradient norm]
  - {experiments: *fig1, values: {budget: [3 passes], SMVR-NP's samples: [separate]}}
  - {experiments: *fig1, values: {batch: ["1"], Nested-SPIDER's restart: [batch of 1024], SMVR-NP's samples: [separate]}}
  - {experiments: *term, values: {grids: [step and momentum for all], batch: ["128"]}}
