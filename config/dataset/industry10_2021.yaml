title: Industry-10
kind: returns
source: french10
recipe: industries
options:
  assets: 10
  days: 25105
  last: 20211029
  codes: keep
  drop_empty: false
pin: 54d5da0859ca68334a233d8adbc31616eb8f7dcd9d2d9a3caadb2e8d747331af
