name: french17
title: Daily returns of 17 industry portfolios
credit: >-
  Kenneth R. French Data Library; copyright Eugene F. Fama and Kenneth R. French.
remedy: >-
  Run online with --config refresh=true, or download
  https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/17_Industry_Portfolios_daily_CSV.zip
  to french/17_Industry_Portfolios_daily_CSV.zip in the folder that NESTOPT_MIRROR names.
alternatives:
  # Converted from an R file, so no address serves these bytes.
  - name: copy
    grade: pinned
    files:
      - name: 17_Industry_Portfolios_Daily_VW.csv
        mirror: french/17_Industry_Portfolios_Daily_VW.csv
        sha256: 2eefded23f0f1a42331be14316bfadb43a775d81f346d14a97a6a52b8314d619
  - name: publisher
    grade: revised
    files:
      - name: 17_Industry_Portfolios_daily_CSV.zip
        mirror:
          - french/17_Industry_Portfolios_daily_CSV.zip
          - french/publisher/17_Industry_Portfolios_daily_CSV.zip
        min_lines: 25000
        publisher: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/17_Industry_Portfolios_daily_CSV.zip
stand_in:
  seed: 17
