title: Condition number 2
kind: returns
source: null
recipe: rewards
options:
  periods: 2000
  assets: 200
  condition: 2
  seed: 0
