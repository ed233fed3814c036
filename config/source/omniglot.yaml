name: omniglot
title: Omniglot
credit: >-
  Lake, Salakhutdinov and Tenenbaum (2015), MIT licence.
remedy: >-
  Run online with --config refresh=true, or download images_background.zip and
  images_evaluation.zip from https://github.com/brendenlake/omniglot/raw/master/python/ to
  omniglot/ in the folder that NESTOPT_MIRROR names.
alternatives:
  - name: repacked
    grade: pinned
    files:
      - name: omniglot_png.tar.xz
        mirror: omniglot/omniglot_png.tar.xz
        sha256: b4fd9c5153ff83216fa064d3e58885ad627caf5d0ddc2c6883abc0a245facb12
  - name: publisher
    grade: pinned
    files:
      - name: images_background.zip
        mirror: omniglot/images_background.zip
        sha256: ad41ab679c8b5d90b271ef46be6987cc81211774a695c29dcc5367b2b26ee640
        publisher: https://github.com/brendenlake/omniglot/raw/master/python/images_background.zip
      - name: images_evaluation.zip
        mirror: omniglot/images_evaluation.zip
        sha256: 1f61a8f3366785b057fc117d9228e78a16e3d976c8953b2a10fcc74cf0609cee
        publisher: https://github.com/brendenlake/omniglot/raw/master/python/images_evaluation.zip
stand_in:
  seed: 7
