name: australian
title: LIBSVM's australian
credit: >-
  LIBSVM data sets, collected by Chih-Chung Chang and Chih-Jen Lin.
remedy: >-
  Run online with --config refresh=true, or download
  https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/australian to
  libsvm/publisher/australian in the folder that NESTOPT_MIRROR names.
alternatives:
  - name: copy
    grade: pinned
    files:
      - name: australian
        mirror: libsvm/australian
        sha256: 25a5d45d53b5db7c402f1bf58aea5ed5f0387ad525ec7f0131585f1f63033b38
  - name: publisher
    grade: revised
    files:
      - name: australian
        mirror: libsvm/publisher/australian
        min_lines: 690
        publisher: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/australian
stand_in:
  seed: 1
  positives: 0.445
