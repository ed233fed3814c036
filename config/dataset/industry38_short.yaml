title: Industrial-38, 2552 days
kind: returns
source: french38
recipe: industries
options:
  assets: 38
  days: 2552
  last: 20190329
  codes: keep
  drop_empty: true
pin: null  # No copy of the real file was at hand to pin.
