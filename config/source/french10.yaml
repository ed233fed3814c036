name: french10
title: Daily returns of 10 industry portfolios
credit: >-
  Kenneth R. French Data Library; copyright Eugene F. Fama and Kenneth R. French.
remedy: >-
  Run online with --config refresh=true, or download
  https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/10_Industry_Portfolios_daily_CSV.zip
  to french/10_Industry_Portfolios_daily_CSV.zip in the folder that NESTOPT_MIRROR names.
alternatives:
  - name: copy
    grade: pinned
    files:
      - name: 10_Industry_Portfolios_Daily.csv
        mirror: french/10_Industry_Portfolios_Daily.csv
        sha256: a44ba9c60a2e049f8012a449d65ad89e39952ed1a0012f6a511743e9ded9cbef
        addresses:
          - https://raw.githubusercontent.com/hpfauchald/dynamic_strategies/4c1f83d92062a2cf5a9fb7b9aacd9facb0c52c08/data/10_Industry_Portfolios_Daily.csv
  - name: publisher
    grade: revised
    files:
      - name: 10_Industry_Portfolios_daily_CSV.zip
        mirror:
          - french/10_Industry_Portfolios_daily_CSV.zip
          - french/publisher/10_Industry_Portfolios_daily_CSV.zip
        min_lines: 25000
        publisher: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/10_Industry_Portfolios_daily_CSV.zip
stand_in:
  seed: 10
