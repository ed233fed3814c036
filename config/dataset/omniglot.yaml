title: Omniglot
kind: images
source: omniglot
recipe: omniglot
options:
  characters: 1623
  drawings: 20
  side: 28
pin: b13150a8cb4a132a88b8e6fcc46cf10c8302ff6db261fe791b45f9eb768cc820
