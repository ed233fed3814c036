title: Random MDP
kind: mdp
source: null
recipe: mdp
options:
  states: 400
  actions: 10
  features: 100
  seed: 0
