name: french49
title: Daily returns of 49 industry portfolios
credit: >-
  Kenneth R. French Data Library; copyright Eugene F. Fama and Kenneth R. French.
remedy: >-
  Run online with --config refresh=true, or download
  https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/49_Industry_Portfolios_daily_CSV.zip
  to french/49_Industry_Portfolios_daily_CSV.zip in the folder that NESTOPT_MIRROR names.
alternatives:
  - name: copy
    grade: pinned
    files:
      - name: 49_Industry_Portfolios_Daily.zip
        mirror: french/49_Industry_Portfolios_Daily.zip
        sha256: 14f9c643115995cb137f1a0fe08f3fdfa688dfc1574b9426d651f8d4ece26db8
        addresses:
          - https://raw.githubusercontent.com/LuisLozanoM/where-quantum-lives/ff93e38571e0483da40a6aa10c3a73847ae09e8d/data/raw/equities/49_Industry_Portfolios_Daily.zip
  - name: publisher
    grade: revised
    files:
      - name: 49_Industry_Portfolios_daily_CSV.zip
        mirror:
          - french/49_Industry_Portfolios_daily_CSV.zip
          - french/publisher/49_Industry_Portfolios_daily_CSV.zip
        min_lines: 24400
        publisher: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/49_Industry_Portfolios_daily_CSV.zip
stand_in:
  seed: 49
  # The real set's long gaps: column, first month, last month.
  gaps:
    - [3, 192607, 196306]
    - [11, 192607, 196906]
    - [15, 192607, 193006]
    - [15, 194307, 194406]
    - [20, 192607, 196306]
    - [26, 192607, 196306]
    - [27, 192607, 196306]
    - [33, 192607, 192706]
    - [36, 192607, 196506]
    - [39, 192607, 192906]
