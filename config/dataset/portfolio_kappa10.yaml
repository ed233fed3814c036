title: Condition number 10
kind: returns
source: null
recipe: rewards
options:
  periods: 2000
  assets: 200
  condition: 10
  seed: 0
