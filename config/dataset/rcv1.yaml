title: rcv1
kind: labelled
source: rcv1
recipe: documents
options:
  rows: 20242
  features: 47236
pin: null  # No copy of the real file was at hand to pin.
