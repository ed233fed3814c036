figures: [smvr/fig4_forms]
tables: [smvr/fig4_choice]
title: Three ways to make MAML a composition
caption: >-
  Test accuracy on the small dense network under each form, with every method tuned again. SGD and
  Adam are plain MAML throughout.
deviations:
  - The paper does not say which form it uses, and has no such figure.
  - >-
    Where trackers outlive a pool, a Jacobian estimate remembers its last 4 steps only, since each
    remembered step costs two Hessian-vector products.

shows: smvr_fig4
readings:
  ", new pools": {network: dense}
  ", fixed pools": {network: dense, trackers: per task in fixed pools}
  ", shared trackers": {network: dense, trackers: one for all tasks}
