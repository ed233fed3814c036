name: mnist
title: MNIST training digits
credit: >-
  Yann LeCun, Corinna Cortes and Christopher Burges.
remedy: >-
  Run online with --config refresh=true, or download train-images-idx3-ubyte.gz and
  train-labels-idx1-ubyte.gz from https://ossci-datasets.s3.amazonaws.com/mnist/ to mnist/ in the
  folder that NESTOPT_MIRROR names.
alternatives:
  - name: publisher
    grade: pinned
    files:
      - name: train-images-idx3-ubyte.gz
        mirror: mnist/train-images-idx3-ubyte.gz
        sha256: 440fcabf73cc546fa21475e81ea370265605f56be210a4024d2ca8f203523609
        addresses:
          - https://ossci-datasets.s3.amazonaws.com/mnist/train-images-idx3-ubyte.gz
          - https://storage.googleapis.com/cvdf-datasets/mnist/train-images-idx3-ubyte.gz
      - name: train-labels-idx1-ubyte.gz
        mirror: mnist/train-labels-idx1-ubyte.gz
        sha256: 3552534a0a558bbed6aed32b30c495cca23d567ec52cac8be1a0730e8010255c
        addresses:
          - https://ossci-datasets.s3.amazonaws.com/mnist/train-labels-idx1-ubyte.gz
          - https://storage.googleapis.com/cvdf-datasets/mnist/train-labels-idx1-ubyte.gz
stand_in:
  seed: 4
  positives: 0.531
