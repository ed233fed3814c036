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
pin: null  # No copy of the real file was at hand to pin.
