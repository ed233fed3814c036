title: Industrial-49, cleaned
kind: returns
source: french49
recipe: industries
options:
  assets: 49
  days: 24400
  last: 20190329
  codes: zero
  drop_empty: true
pin: 66e41c56da923348282f5b877b4cced64f25577e903eb566d014f9a29e3f84ee
