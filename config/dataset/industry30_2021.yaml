title: Industry-30
kind: returns
source: french30
recipe: industries
options:
  assets: 30
  days: 25105
  last: 20211029
  codes: keep
  drop_empty: false
pin: 43c6e2e55c7f2b36a759b96705d7d8f5bf017f7245e2c76f9b47880c11f119a4
