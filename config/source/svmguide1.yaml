name: svmguide1
title: LIBSVM's svmguide1
credit: >-
  LIBSVM data sets, collected by Chih-Chung Chang and Chih-Jen Lin.
remedy: >-
  Run online with --config refresh=true, or download
  https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/svmguide1 to
  libsvm/publisher/svmguide1 in the folder that NESTOPT_MIRROR names.
alternatives:
  - name: copy
    grade: pinned
    files:
      - name: svmguide1
        mirror: libsvm/svmguide1
        sha256: 6af4ac2c8dff259b69186ba7f04f6f11ba883f864a8203eb39dfd8361b92d380
  - name: publisher
    grade: revised
    files:
      - name: svmguide1
        mirror: libsvm/publisher/svmguide1
        min_lines: 3089
        publisher: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/svmguide1
stand_in:
  seed: 3
  positives: 0.647
