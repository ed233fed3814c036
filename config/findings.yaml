# Each paper's finding in our own words, with the answers that it rests on. The report prints it only
# while a run gives those answers, and a test fails if the published ones no longer do. `in_short` is
# the README's row: the paper, what was rebuilt, and what holds under equal tuning.
papers:
  vrsc_pg:
    text: >-
      VRSC-PG converges linearly and beats both baselines on the portfolios and on policy evaluation, also
      when all three are tuned alike. We could not confirm that every method is slower at the larger condition
      number, which depends on how the rewards are drawn.
    in_short:
      - (AAAI 2018)
      - It beats both rivals, and converges linearly.
      - The same three. That every method slows down on the harder problem did not hold.
    rebuilt: {V1: "yes", V2: "yes", V3: too close, V4: "yes"}
    equal_tuning: {V1: "yes", V2: "yes", V3: "no", V4: "yes"}
  civr:
    text: >-
      We rebuilt the lead of CIVR and CIVR-adp on the equal-weighted returns, and the paper's steps are
      the best of its grid or near it. On the value-weighted returns of the same files, which our main
      figure uses, they do not lead in every comparison.
    in_short:
      - (NeurIPS 2019)
      - It leads, on one of the two tables of returns in its data files.
      - Its step sizes hold. On the other table it does not lead in every comparison.
    rebuilt: {C1: "yes", C2: "yes"}
    equal_tuning: {C1: "no", C2: "yes"}
  nested_spider:
    text: >-
      We rebuilt all four claims on the portfolios, and three also hold under equal tuning, while the lead on
      Industrial-38 is then too close to call. On MNIST, the paper's best step and its order of the methods each appear
      with one scaling of the pixels, but never together. The claim on rcv1 could not be tested without the real data.
    in_short:
      - (SIAM J. Optim. 2021)
      - Those on portfolios, and its step size on MNIST, but not its ranking there. For one claim we lack the data.
      - The same, but one lead on the portfolios is too close to call.
    rebuilt: {N1: "no", N2: "yes", N3: not tested, N4: "yes", N5: "yes", N6: "yes", N7: "yes"}
    equal_tuning: {N1: "no", N2: "yes", N3: not tested, N4: "yes", N5: too close, N6: "yes", N7: "yes"}
  smvr:
    text: >-
      Against baselines at stock settings, which the paper's text permits, we rebuilt the results on the portfolios.
      With a Nested-SPIDER that also never restarts, we came within 6 points of Table 3, and the SMVR variants lead in most
      comparisons on the classifiers. When every method is tuned alike, they lead on some data sets and trail on others.
    in_short:
      - (2025)
      - Those on portfolios, against untuned rivals. On classifiers it leads in most comparisons. We did not search for meta-learning.
      - It leads on some data sets, and trails on others.
    rebuilt: {S1: "yes", S2: "yes", S3: "no", S4: too close}
    equal_tuning: {S1: "no", S2: "no", S3: "no", S4: "no"}
    within: 6
