"""Real files, against pandas and scikit-learn told where the data are."""

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_svmlight_file

from nestopt.readers.labelled import read_labelled
from nestopt.readers.returns import read_returns


@pytest.mark.parametrize(
    ("name", "lines_above", "rows", "vintage"),
    [
        ("french/10_Industry_Portfolios_Daily.csv", 1, 25982, None),
        ("french/12_Industry_Portfolios_Daily.CSV", 1, 24140, None),
        ("french/49_Industry_Portfolios_Daily.zip", 10, 26171, "202601"),
        ("../reader-forms/10_Industry_Portfolios.txt", 12, 1193, "202511"),
        ("../reader-forms/30_Industry_Portfolios_EDITED.csv", 1, 1182, None),
        ("../reader-forms/38_Industry_Portfolios_MONTHLY.CSV", 0, 1182, None),
        ("../reader-forms/5_Industry_Portfolios_source.zip", 12, 1124, "202002"),
        ("../reader-forms/fama_french_3_factors_weekly.zip", 5, 4891, "202003"),
    ],
)
def test_french_files(real_file, name, lines_above, rows, vintage):
    path = real_file(name)
    separator = r"\s+" if name.endswith("txt") else ","
    expected = pd.read_csv(path, sep=separator, skiprows=lines_above, nrows=rows, header=None)
    returns = read_returns(path, missing="keep")
    np.testing.assert_array_equal(returns.dates, expected[0])
    np.testing.assert_array_equal(returns.values, expected.iloc[:, 1:])
    assert returns.vintage == vintage
    assert not any(name.startswith("asset") for name in returns.columns)
    assert not any("look like" in note for note in returns.notes)


@pytest.mark.parametrize(
    "name",
    [
        "libsvm/australian_scale",
        "libsvm/breast-cancer",
        "libsvm/svmguide1",
        "../reader-forms/rcv1.binary.first100",
    ],
)
def test_libsvm_files(real_file, name):
    features, labels = load_svmlight_file(str(real_file(name)))
    data = read_labelled(real_file(name))
    assert (data.features != features).nnz == 0
    np.testing.assert_array_equal(data.labels > 0, labels == labels.max())
