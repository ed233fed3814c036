title: Industrial-49
kind: returns
source: french49
recipe: industries
options:
  assets: 49
  days: 24400
  last: 20190329
  codes: keep
  drop_empty: false
pin: 1ff2044e3a4824e522663448984a012aca0fed02fe0d3e63d1dd030c23d21926
