name: french12
title: Daily returns of 12 industry portfolios
credit: >-
  Kenneth R. French Data Library; copyright Eugene F. Fama and Kenneth R. French.
remedy: >-
  Run online with --config refresh=true, or download
  https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/12_Industry_Portfolios_daily_CSV.zip
  to french/12_Industry_Portfolios_daily_CSV.zip in the folder that NESTOPT_MIRROR names.
alternatives:
  # Derived from three files, so no address serves these bytes.
  - name: spliced
    grade: pinned
    note: Spliced from three vintages of the publisher's file, at the ends of 2017 and of 2018.
    files:
      - name: 12_Industry_Portfolios_Daily_VW_spliced.csv
        mirror: french/extended/12_Industry_Portfolios_Daily_VW_spliced.csv
        sha256: 7030ca5caa4e195070315e35f565fcdd911528a1242db9a7e2dbbda2e6878461
  - name: publisher
    grade: revised
    files:
      - name: 12_Industry_Portfolios_daily_CSV.zip
        mirror:
          - french/12_Industry_Portfolios_daily_CSV.zip
          - french/publisher/12_Industry_Portfolios_daily_CSV.zip
        min_lines: 25000
        publisher: https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/12_Industry_Portfolios_daily_CSV.zip
  - name: copy_to_2017
    grade: substitute
    note: >-
      Substitute: an older copy of the 12-industry file.
    files:
      - name: 12_Industry_Portfolios_Daily.CSV
        mirror: french/12_Industry_Portfolios_Daily.CSV
        sha256: 8da419971b257c27584e038c5f987669bd371958bc0652b2f9bbdba5b938aa3b
        addresses:
          - https://raw.githubusercontent.com/AMSanfilippo/local_tvc_rw_test/6d90a3b155070a3e9c9f20f22ccebc268b86a61b/12_Industry_Portfolios_Daily.CSV
stand_in:
  seed: 12
