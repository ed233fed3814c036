"""Whatever an independent writer saves, the readers give back; damage never crashes them."""

import csv
import io
from datetime import date, timedelta

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from sklearn.datasets import dump_svmlight_file

from nestopt.errors import NestoptError
from nestopt.readers.labelled import read_labelled
from nestopt.readers.returns import read_returns

seeded = settings(derandomize=True, deadline=None, max_examples=200, database=None)
NAMES = ["Oil", "Café", "S&P 500", "Mkt-RF", 'The "B" fund', "a,b;c", "=1+1", "<b>", "3M", "株"]
SPELLINGS = ["%Y%m%d", "%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y/%m/%d %H:%M"]
hundredths = st.integers(-9000, 9000).map(lambda n: n / 100)


@seeded
@given(
    values=arrays(float, st.tuples(st.integers(1, 8), st.integers(1, 5)), elements=hundredths),
    names=st.permutations(NAMES),
    start=st.dates(date(1926, 1, 1), date(2030, 1, 1)),
    spelling=st.sampled_from(SPELLINGS),
    date_name=st.sampled_from(["", "Date", "When"]),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", ",,"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    above=st.sampled_from([[], ["Returns"], ["Made with 2 tools", ""]]),
    below=st.sampled_from([[], ["", ""], ["", "Copyright 2026 A. Nobody"]]),
    padded=st.booleans(),
    empty_row=st.integers(1, 12),
)
def test_returns_round_trip(
    saved, values, names, start, spelling, date_name, marks, quoting, line_end, encoding, above,
    below, padded, empty_row,
):  # fmt: skip
    names = names[: values.shape[1]]
    days = [start + timedelta(days=3 * n) for n in range(len(values))]
    rows = [[date_name, *names]]
    for day, row in zip(days, values, strict=True):
        rows.append([day.strftime(spelling), *(f"{x:.2f}".replace(".", marks[1]) for x in row)])
    padding = [""] * len(names) if padded else []
    rows.insert(empty_row, [*padding, ""] if padded else [])
    text = io.StringIO()
    csv.writer(text, delimiter=marks[0], quoting=quoting, lineterminator=line_end).writerows(
        [[line, *padding] for line in above] + rows + [[line, *padding] for line in below]
    )
    returns = read_returns(saved(text.getvalue().encode(encoding)))
    assert returns.values.tolist() == values.tolist()
    assert returns.columns == names
    assert returns.dates.tolist() == [int(day.strftime("%Y%m%d")) for day in days]


@seeded
@given(
    features=arrays(
        float,
        st.tuples(st.integers(2, 8), st.integers(1, 6)),
        elements=hundredths | st.floats(-1e300, 1e300),
        fill=st.just(0.0),
    ),
    classes=st.lists(st.integers(-5, 20), min_size=2, max_size=2, unique=True).map(sorted),
    zero_based=st.booleans(),
    comment=st.sampled_from([None, "made up, 1:2"]),
    queries=st.booleans(),
)
def test_libsvm_round_trip(saved, features, classes, zero_based, comment, queries):
    features[0, 0] = 1
    which = np.arange(len(features)) % 2
    buffer = io.BytesIO()
    dump_svmlight_file(
        features,
        np.array(classes)[which],
        buffer,
        zero_based=zero_based,
        comment=comment,
        query_id=which if queries else None,
    )
    data = read_labelled(saved(buffer.getvalue()), features=features.shape[1])
    np.testing.assert_allclose(data.features.toarray(), features, rtol=1e-15)
    assert data.labels.tolist() == (2 * which - 1).tolist()
    assert data.classes == tuple(map(str, classes))


@seeded
@given(
    original=st.sampled_from(
        [
            "Title\n,A,y\n20240102,0.5,1\n20240103,-1.5,0\n\nMore\n,A,y\n2024,1.5,1\n",
            "Date;A;y\n02.01.2024;0,5;a\n03.01.2024;-1,5;b\n",
            "    A  y\n192607 1.5 1\n192608 2.5 0\n",
            "1 1:0.5 2:1\n0 qid:1 2:3\n",
        ]
    ),
    edits=st.lists(
        st.tuples(
            st.integers(0, 70), st.integers(0, 12), st.text(',;\t \n"#:.-019eNa²', max_size=4)
        ),
        max_size=4,
    ),
    missing=st.sampled_from([None, "drop_rows", "drop_columns", "zero"]),
)
def test_damage_gives_finite_numbers_or_one_line(saved, original, edits, missing):
    text = original
    for start, length, insert in edits:
        text = text[:start] + insert + text[start + length :]
    for read, field in ((read_returns, "values"), (read_labelled, "features")):
        try:
            result = read(saved(text), missing=missing)
        except NestoptError as error:
            assert "\n" not in str(error)
        else:
            numbers = getattr(result, field)
            assert np.isfinite(numbers.sum())
            assert numbers.shape[1] == len(result.columns) > 0
