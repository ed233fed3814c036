name: vrsc_pg_rewards
title: The VRSC-PG authors' rewards for condition number 2
credit: Zhouyuan Huo, in the repository slowbull/VRSC-PG. No licence is stated.
remedy: >-
  Run online with --config refresh=true, or put data_cov_2.mat from that repository in vrsc_pg/ in
  the folder that NESTOPT_MIRROR names.
alternatives:
  - name: authors
    grade: pinned
    files:
      - name: data_cov_2.mat
        mirror: vrsc_pg/data_cov_2.mat
        sha256: ff06053546ca566e015a0758eccc9c0d9676c30a7be1239791a536bb35b1662a
        addresses:
          - https://raw.githubusercontent.com/slowbull/VRSC-PG/841997c9afe294d1148c54f4ce50f20a5f3e2144/data_cov_2.mat
  # The paper generates this data, so another draw is no stand-in.
  - name: generated
    grade: revised
    note: The authors' file could not be had.
    files: []
