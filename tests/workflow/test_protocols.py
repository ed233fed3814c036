"""The splits of the TERM experiment."""

import numpy as np

from nestopt.replication.experiments.protocols.noisy_imbalanced import term_split


def test_terms_split_is_imbalanced_noisy_and_keeps_the_test_rows_apart():
    labels = np.where(np.arange(5000) < 2000, 1.0, -1.0)
    rows = term_split(labels, 0, test_share=0.2, imbalance=20.0, noise=0.3)
    assert len(rows.test) == 500 and not set(rows.test) & set(rows.train)
    rare = labels[rows.train] == rows.rare
    assert rare.sum() == round((~rare).sum() / 20)
    # A rare row is redrawn three times in ten, and then nearly always becomes common.
    assert 0.18 < (rows.train_labels[rare] != rows.rare).mean() < 0.4
    assert abs((rows.train_labels == rows.rare).mean() - rare.mean()) < 0.015
