title: Industrial-38, 2552 days
kind: returns
source: french38_recent
recipe: industries
options:
  assets: 38
  days: 2552
  last: 20181231
  codes: keep
  drop_empty: true
pin: b60e6d39e42f1433e12b2b25ba5dba95759e71f7914b0cd5ca8fe1c1c24aacb9
