title: MNIST, 1 against 9
kind: labelled
source: mnist
recipe: digits
options:
  rows: 12691
  positive: 1
  negative: 9
pin: c6993cf9b657b15d378a13d90d136c3c2369916427a88ba67e38760af7c41c62
