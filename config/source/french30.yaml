name: french30
title: Daily returns of 30 industry portfolios
credit: >-
  Kenneth R. French Data Library; copyright Eugene F. Fama and Kenneth R. French.
remedy: >-
  Run online with --config refresh=true, or download
  https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/30_Industry_Portfolios_daily_CSV.zip
  to french/publisher/30_Industry_Portfolios_daily_CSV.zip in the folder that NESTOPT_MIRROR
  names.
alternatives:
  - name: copy
    grade: pinned
    files:
      - name: 30_Industry_Portfolios_daily_CSV.zip
        mirror: french/30_Industry_Portfolios_daily_CSV.zip
        sha256: 7140a2dbbae2b9fa871ac99c223c4310efd2aa526bb9fa6170b118dbd1d61848
        addresses:
          - https://raw.githubusercontent.com/stone-technologies/SAFE/e054eb3904e62f0315c78020a2ad20f2e55312e9/data/raw/30_Industry_Portfolios_daily_CSV.zip
  - name: publisher
    grade: revised
    files:
      - name: 30_Industry_Portfolios_daily_CSV.zip
        mirror:
          - french/publisher/30_Industry_Portfolios_daily_CSV.zip
        min_lines: 25000
        publisher: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/30_Industry_Portfolios_daily_CSV.zip
stand_in:
  seed: 30
