figures: [civr/fig1_cleaned]
title: Risk-averse portfolios with the missing-data codes removed
caption: >-
  A reading of civr/fig1, in which the codes are set to 0 and every method is tuned on the paper's grid.
deviations:
  - The paper has no such figure.

shows: civr_fig1
readings:
  "": {missing codes: zeroed, steps: best of its grid}
