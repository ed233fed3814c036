title: Industrial-30
kind: returns
source: french30
recipe: industries
options:
  assets: 30
  days: 24452
  last: 20190329
  codes: keep
  drop_empty: false
pin: 981e5de8424183366f1a2aadf5e1dec21bbd8f70a9612074fc4a899de8829b77
