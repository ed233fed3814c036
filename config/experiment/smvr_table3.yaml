tables: [smvr/table3]
uses: [smvr_fig3]
title: Test accuracy under hierarchical TERM
caption: >-
  Accuracy in percent on the rare class and on all test rows, at the end of the runs of smvr/fig3,
  as mean ± standard deviation over the runs. The paper's numbers stand beside ours.
deviations:
  - The protocol is that of smvr/fig3. The paper gives no split, loss, batch size or budget.

# Table 3 of the paper: data set -> method -> metric -> [mean, spread].
published:
  HIV-1:
    a_tscgd: {rare_accuracy: [71.3, 2.9], accuracy: [88.1, 1.2]}
    scsc: {rare_accuracy: [76.7, 2.4], accuracy: [88.7, 1.2]}
    nested_spider: {rare_accuracy: [47.3, 9.2], accuracy: [63.0, 6.7]}
    nlasg: {rare_accuracy: [69.9, 3.0], accuracy: [88.1, 1.3]}
    smvr_np: {rare_accuracy: [77.4, 2.8], accuracy: [89.2, 1.1]}
    smvr_fs: {rare_accuracy: [78.9, 2.6], accuracy: [88.1, 2.0]}
    smvr: {rare_accuracy: [79.3, 2.1], accuracy: [89.9, 1.1]}
  Australian:
    a_tscgd: {rare_accuracy: [62.7, 8.9], accuracy: [72.5, 5.2]}
    scsc: {rare_accuracy: [61.8, 8.4], accuracy: [72.5, 5.2]}
    nested_spider: {rare_accuracy: [68.5, 9.7], accuracy: [72.9, 4.8]}
    nlasg: {rare_accuracy: [79.4, 8.4], accuracy: [78.7, 5.8]}
    smvr_np: {rare_accuracy: [80.2, 7.8], accuracy: [80.5, 4.3]}
    smvr_fs: {rare_accuracy: [79.5, 6.8], accuracy: [79.7, 3.5]}
    smvr: {rare_accuracy: [83.2, 8.0], accuracy: [82.7, 4.5]}
  Breast-cancer:
    a_tscgd: {rare_accuracy: [55.1, 8.5], accuracy: [80.6, 4.4]}
    scsc: {rare_accuracy: [55.6, 8.0], accuracy: [80.7, 4.1]}
    nested_spider: {rare_accuracy: [61.8, 8.6], accuracy: [83.3, 6.6]}
    nlasg: {rare_accuracy: [42.0, 8.5], accuracy: [76.7, 5.2]}
    smvr_np: {rare_accuracy: [67.6, 5.4], accuracy: [85.5, 3.8]}
    smvr_fs: {rare_accuracy: [67.8, 7.6], accuracy: [85.2, 2.8]}
    smvr: {rare_accuracy: [72.8, 8.1], accuracy: [86.8, 4.2]}
  svmguide1:
    a_tscgd: {rare_accuracy: [76.5, 4.6], accuracy: [85.8, 2.1]}
    scsc: {rare_accuracy: [75.8, 4.7], accuracy: [85.5, 2.1]}
    nested_spider: {rare_accuracy: [74.3, 5.4], accuracy: [84.8, 2.4]}
    nlasg: {rare_accuracy: [73.3, 5.2], accuracy: [85.0, 2.2]}
    smvr_np: {rare_accuracy: [78.9, 2.6], accuracy: [86.1, 2.2]}
    smvr_fs: {rare_accuracy: [80.8, 3.4], accuracy: [86.8, 1.8]}
    smvr: {rare_accuracy: [81.2, 2.7], accuracy: [87.8, 2.1]}
