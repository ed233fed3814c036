title: Industry-12
kind: returns
source: french12
recipe: industries
options:
  assets: 12
  days: 25105
  last: 20211029
  codes: keep
  drop_empty: false
pin: dc832e91271aeddd1ec64ecfa95e8223da8f6b8dd307d2357b47ebeec14a1636
