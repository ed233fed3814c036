title: Industrial-38
kind: returns
source: french38
recipe: industries
options:
  assets: 38
  days: 10000
  last: 20190329
  codes: keep
  drop_empty: false
  imitate_gaps: true
pin: null  # No copy of the real file was at hand to pin.
