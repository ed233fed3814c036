import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from nestopt.errors import NestoptError
from nestopt.readers.labelled import labelled_from, read_labelled

FEATURES = [[0.5, 0, -2], [0, 0, 0], [0, 1.5, 0]]
SIGNS = [1, -1, 1]


@pytest.mark.parametrize(
    ("content", "classes", "first"),
    [
        ("+1 1:0.5 3:-2\n-1\n1.0 2:1.5", ("-1", "1"), "1"),
        ("10 3:-2 1:.5\n9\n10\t2:15e-1\n", ("9", "10"), "1"),
        ("# made up\n1 qid:1 0:0.5 2:-2 # a:b\n0 qid:1\n\n1 qid:2 1:1.5\n", ("0", "1"), "0"),
        ("spam 1:0.5 3:-2\nham\nSpam 2:1.5\n", ("ham", "spam"), "1"),
        ("+ 1:0.5 3:-2\n-\n+ 2:1.5\n", ("-", "+"), "1"),
    ],
)
def test_libsvm_forms(saved, content, classes, first):
    data = read_labelled(saved(content))
    assert data.features.toarray().tolist() == FEATURES
    assert (data.labels.tolist(), data.classes, data.columns[0]) == (SIGNS, classes, first)


def test_width_and_base(saved):
    path = saved("1 1:2\n0 2:3\n")
    assert list(read_labelled(path, features=4).columns) == ["1", "2", "3", "4"]
    assert read_labelled(path, zero_based=True).features.toarray()[0].tolist() == [0, 2, 0]
    with pytest.raises(NestoptError, match=r"line 2.*data\.features=1"):
        read_labelled(path, features=1)
    assert read_labelled(saved("a,y\n1.5,0\n2.5,1\n"), features=3).features.shape == (2, 3)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a,b,c,label\n0.5,0,-2,1\n0,0,0,0\n0,1.5,0,1\n", {}),
        ("id,Result,a,b,c\n7,yes,0.5,0,-2\n8,no,0,0,0\n9,yes,0,1.5,0\n", {"label": "result"}),
        ("0.5,0,-2,M\n0,0,0,B\n0,1.5,0,M\n", {"label": 4}),
        ("class;a;b;c\nsome;0,5;0;-2\nnone;0;0;0\nsome;0;1,5;0\n", {}),
        ("a,b,c,y\n0.5,0,-2,good\n0,0,0,average\n0,1.5,0,good\n", {}),
        ("name,a,b,c,y\nAl,0.5,0,-2,TRUE\nBo,0,0,0,FALSE\nCy,0,1.5,0,TRUE\n", {}),
        ("a,b,c,y\n0.5,0,-2,1\n0,0,0,0\n1,1,1,\n?,1,1,0\n0,1.5,0,1\n", {"missing": "drop_rows"}),
    ],
)
def test_table_forms(saved, content, options):
    data = read_labelled(saved(content), **options)
    assert (data.features.tolist(), data.labels.tolist()) == (FEATURES, SIGNS)


def test_the_only_two_valued_column_is_the_label(saved):
    data = read_labelled(saved("x,y,kind\n1.5,2.5,b\n0.5,1.5,a\n3.5,0.5,b\n"))
    assert (data.columns, data.labels.tolist()) == (["x", "y"], SIGNS)
    assert "'kind'" in data.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 1:1\n1 2:1\n", "only one class"),
        ("1 1:1\n2 2:1\n3 1:1\n", "3 classes"),
        ("1 1:1\nnan 2:1\n0 1:1\n", "1 missing label"),
        ("1 1:1\n0 2:1 1:3 2:4\n", "line 2: feature 2 is given twice"),
        ("1 1:1\n\n0 2:nan\n", "line 3: feature 2 is NaN"),
        ("1 1:1\n0 2:1 3\n", "line 2 has '3'"),
        ("1 1:1\n0 2:1 3:\n", "line 2 has '3:'"),
        ("1 1:1\n0 -2:1\n", "line 2 has '-2:1'"),
        ("1 1:0,5\n0 2:1\n", "line 1 has '1:0,5'"),
        ("1 1:1\n1:1 2:1\n", "line 2 has no label"),
        ("1,2 1:1\n3 2:1\n", "several labels"),
        ("1 1:1\n0 99999999999:1\n", "limit of 20,000,000 features"),
        ("a,b\n0,1\n1,0\n1,1\n", "several columns.*data.label="),
        ("a,b\n0.5,1\n1.5,2\n2.5,3\n", "no column has two classes"),
        ("a,b\n0.5,sick\n1.5,well\n2.5,well.\n", "3 classes.*'well.'"),
        ("a,y\n0.5,1\n,0\n2.5,1\n", "data.missing=drop_rows"),
    ],
)
def test_refusal_names_the_cause(saved, content, message):
    with pytest.raises(NestoptError, match=message):
        read_labelled(saved(content))


@pytest.mark.parametrize("form", [list, np.array, sparse.coo_array, pd.DataFrame])
@pytest.mark.parametrize("labels", [[4, 2, 4], np.array([True, False, True]), pd.Series([*"bab"])])
def test_data_in_memory(form, labels):
    data = labelled_from(form(FEATURES), labels)
    assert sparse.issparse(data.features) == (form is sparse.coo_array)
    assert sparse.csr_array(data.features).toarray().tolist() == FEATURES
    assert data.labels.tolist() == SIGNS


@pytest.mark.parametrize(
    ("features", "labels", "message"),
    [
        (FEATURES, [1, 1, 1], "only one class"),
        (FEATURES, [1, 2, 3], "3 classes"),
        (FEATURES, [1, 2], "3 rows of features but 2 labels"),
        (FEATURES, [1, np.nan, 0], "missing label"),
        (FEATURES, ["a", None, "a"], "missing label"),
        (FEATURES, np.eye(3), "one label per example"),
        ([[1.0], [np.nan]], [0, 1], "NaN.*row 2"),
        (sparse.csr_array([[1.0], [np.nan]]), [0, 1], "NaN.*row 2"),
    ],
)
def test_bad_data_in_memory(features, labels, message):
    with pytest.raises(NestoptError, match=message):
        labelled_from(features, labels)
