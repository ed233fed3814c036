title: Industry-17
kind: returns
source: french17
recipe: industries
options:
  assets: 17
  days: 25105
  last: 20211029
  codes: keep
  drop_empty: false
pin: a16e4e2b7fa46d03ae0c646017cf6d1706eb14d9b4f17f29b50aefa378f4e5f3
