name: rcv1
title: RCV1 binary training set
credit: >-
  Lewis, Yang, Rose and Li (2004), in the binary form of the LIBSVM data sets.
remedy: >-
  Run online with --config refresh=true, or download
  https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/rcv1_train.binary.bz2 to
  rcv1/rcv1_train.binary.bz2 in the folder that NESTOPT_MIRROR names.
alternatives:
  - name: publisher
    grade: revised
    files:
      - name: rcv1_train.binary.bz2
        mirror: rcv1/rcv1_train.binary.bz2
        min_lines: 20242
        publisher: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/rcv1_train.binary.bz2
  - name: subsets
    grade: substitute
    note: >-
      Substitute: other RCV1-v2 documents in the same features, with labels inferred from topic
      columns.
    files:
      - name: rcv1v2_subsets.binary.bz2
        mirror: rcv1/rcv1v2_subsets.binary.bz2
        sha256: ecdc9fbd6121d5444e7620a6f4e411738dd2628e7a4b6242b99f0521d0bd600d
stand_in:
  seed: 5
  words: 80
