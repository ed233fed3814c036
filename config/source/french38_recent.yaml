name: french38_recent
title: Daily returns of 38 industry portfolios since 1998
credit: >-
  Kenneth R. French Data Library; copyright Eugene F. Fama and Kenneth R. French.
remedy: >-
  Run online with --config refresh=true, or download
  https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/38_Industry_Portfolios_daily_CSV.zip
  to french/38_Industry_Portfolios_daily_CSV.zip in the folder that NESTOPT_MIRROR names.
alternatives:
  # Converted from an R file, so no address serves these bytes.
  - name: copy
    grade: pinned
    files:
      - name: 38_Industry_Portfolios_Daily_VW_1998_2018.csv
        mirror: french/extended/38_Industry_Portfolios_Daily_VW_1998_2018.csv
        sha256: 75026ebe3933c10452d92d47ed67be67ecee3335077bf10ad9022b93778d7b00
  - name: publisher
    grade: revised
    files:
      - name: 38_Industry_Portfolios_daily_CSV.zip
        mirror:
          - french/38_Industry_Portfolios_daily_CSV.zip
          - french/publisher/38_Industry_Portfolios_daily_CSV.zip
          - french/38_Industry_Portfolios_Daily.zip
          - french/38_Industry_Portfolios_Daily.csv
          - french/38_Industry_Portfolios_Daily.CSV
        min_lines: 10000
        publisher: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/38_Industry_Portfolios_daily_CSV.zip
  - name: from_49
    grade: substitute
    note: >-
      Substitute: the first 38 columns of the 49-industry file.
    files:
      - name: 49_Industry_Portfolios_Daily.zip
        mirror: french/49_Industry_Portfolios_Daily.zip
        sha256: 14f9c643115995cb137f1a0fe08f3fdfa688dfc1574b9426d651f8d4ece26db8
        addresses:
          - https://raw.githubusercontent.com/LuisLozanoM/where-quantum-lives/ff93e38571e0483da40a6aa10c3a73847ae09e8d/data/raw/equities/49_Industry_Portfolios_Daily.zip
stand_in:
  seed: 38
  # Steam and Water are missing: column, first month, last month.
  gaps: [[31, 200003, 201903], [32, 198607, 201903]]
