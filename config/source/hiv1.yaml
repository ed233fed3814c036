name: hiv1
title: HIV-1 protease cleavage
credit: >-
  Rögnvaldsson, You and Garwicz (2015), in the UCI Machine Learning Repository.
remedy: >-
  Run online with --config refresh=true, or download
  https://archive.ics.uci.edu/ml/machine-learning-databases/00330/newHIV-1_data.zip to
  hiv1/newHIV-1_data.zip in the folder that NESTOPT_MIRROR names.
alternatives:
  - name: copy
    grade: pinned
    files:
      - name: 1625Data.txt
        mirror: hiv1/1625Data.txt
        sha256: c7b962810e927bf4874d596bfccbdaa89c9fb199cb9a00f844cb75a8a442b8ea
        addresses:
          - https://raw.githubusercontent.com/litian96/TERM/ac3c01db53b24404459ad3840efc4dcd9328eb26/hierarchical/data/hiv1/raw/1625Data.txt
      - name: 746Data.txt
        mirror: hiv1/746Data.txt
        sha256: 46607de25eb78bfd3e0056e14a2829faaf5ed29f902cbc18107db49525027740
        addresses:
          - https://raw.githubusercontent.com/litian96/TERM/ac3c01db53b24404459ad3840efc4dcd9328eb26/hierarchical/data/hiv1/raw/746Data.txt
      - name: impensData.txt
        mirror: hiv1/impensData.txt
        sha256: f2b5cc3e15c9dbd3fd22306e6a01b431296b5d1e6e1ee3f98d8d434ae7025e5f
        addresses:
          - https://raw.githubusercontent.com/litian96/TERM/ac3c01db53b24404459ad3840efc4dcd9328eb26/hierarchical/data/hiv1/raw/impensData.txt
      - name: schillingData.txt
        mirror: hiv1/schillingData.txt
        sha256: 7e2d2658383c90142fad31a7b78fa5a6e1d8a096e3b8e68b363d0b415074ed2d
        addresses:
          - https://raw.githubusercontent.com/litian96/TERM/ac3c01db53b24404459ad3840efc4dcd9328eb26/hierarchical/data/hiv1/raw/schillingData.txt
  - name: publisher
    grade: revised
    files:
      - name: newHIV-1_data.zip
        mirror: hiv1/newHIV-1_data.zip
        min_lines: 6590
        publisher: https://archive.ics.uci.edu/ml/machine-learning-databases/00330/newHIV-1_data.zip
stand_in:
  seed: 6
  positives: 0.206
