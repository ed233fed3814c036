title: Condition number 2
kind: returns
source: vrsc_pg_rewards
recipe: rewards
options:
  periods: 2000
  assets: 200
  condition: 2
  seed: 0
pin: d36e4e80120663d446821827c732369b380105fd67a5180ce96a2b1f9f84bb46
