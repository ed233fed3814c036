name: breast_cancer
title: LIBSVM's breast-cancer
credit: >-
  LIBSVM data sets, collected by Chih-Chung Chang and Chih-Jen Lin.
remedy: >-
  Run online with --config refresh=true, or download
  https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/breast-cancer to
  libsvm/publisher/breast-cancer in the folder that NESTOPT_MIRROR names.
alternatives:
  - name: copy
    grade: pinned
    files:
      - name: breast-cancer
        mirror: libsvm/breast-cancer
        sha256: 445505b580a88e9e19b533b4f126d3dda1883bc7551e46907041ca263aa3c5d9
  - name: publisher
    grade: revised
    files:
      - name: breast-cancer
        mirror: libsvm/publisher/breast-cancer
        min_lines: 683
        publisher: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/breast-cancer
stand_in:
  seed: 2
  positives: 0.35
