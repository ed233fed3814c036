"""Units, chosen columns, long tables, categories, test files, frames and Parquet."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from nestopt import NestoptError, labelled_from, read_labelled, read_returns, returns_from

DAYS = pd.date_range("2024-01-13", periods=12, name="date")
WIDE = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 3)).round(2), DAYS, [*"ABC"])
PRICES = 50 * (1 + WIDE / 100).cumprod()
LONG = WIDE.reset_index().melt("date", var_name="code", value_name="ret")
PEOPLE = "age,town,label\n30,Ulm,ill\n41,Bonn,well\n52,Ulm,well\n25,none,ill\n"


@pytest.mark.parametrize("order", [1, -1])
def test_prices_become_returns_in_order_of_date(saved, order):
    path = saved(PRICES[::order].to_csv())
    returns = read_returns(path, units="price")
    assert returns.values == pytest.approx(WIDE[1:].to_numpy()) and returns.dates[0] == 20240114
    window = read_returns(path, units="price", first="2024-01-20")
    assert window.values == pytest.approx(WIDE[7:].to_numpy())


def test_no_return_spans_a_missing_price():
    gappy = PRICES.copy()
    gappy.iloc[4, 0] = np.nan
    returns = returns_from(gappy, units="price", missing="drop_rows")
    assert returns.values == pytest.approx(WIDE.drop(DAYS[[0, 4, 5]]).to_numpy())


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (WIDE.to_csv(), {"units": "price"}, "must be positive"),
        (WIDE.to_csv(), {"units": "fraction"}, "does not hold fractions"),
        (PRICES.to_csv(date_format="%d/%m/%y"), {"units": "price"}, "two digits"),
        (WIDE.to_csv(), {"columns": "A,Z"}, "Unknown data.columns 'Z'"),
        (WIDE.to_csv(), {"columns": "date"}, "holds text"),
        (LONG.assign(volume=1.5).to_csv(index=False), {}, "data.value="),
        (LONG.assign(code=LONG.code.map(ord)).to_csv(index=False), {}, "data.asset='code'"),
        (pd.concat([LONG, LONG[:1]]).to_csv(index=False), {}, "line 38.*already has a value"),
        (LONG[1:].to_csv(index=False), {}, "1 missing value"),
        (b"PAR1\x00 cut short", {}, "not readable Parquet"),
    ],
    ids=range(10),
)
def test_refusals(saved, content, options, message):
    with pytest.raises(NestoptError, match=message):
        read_returns(saved(content), **options)


def test_steady_returns_are_not_prices():
    noise = np.random.default_rng(1).normal(size=(60, 2))
    assert returns_from(np.column_stack([noise[:, 0], 900 + noise[:, 1], [15] * 60])).doubt is None


def test_a_column_that_is_not_chosen_may_be_faulty(saved):
    path = saved(WIDE.assign(B=["12a", *WIDE.B[1:]]).to_csv())
    assert read_returns(path, columns="C, 2").values.tolist() == WIDE[["C", "A"]].values.tolist()
    for columns in (None, ["B"]):
        with pytest.raises(NestoptError, match="'12a' is not a number"):
            read_returns(path, columns=columns)


def test_an_empty_line_parts_no_dates_that_go_on(saved):
    for dates in (
        ["01/02/2024", "01/03/2024", "01/04/2024", "02/01/2024"],
        [2024, 2023, 2022, 2021],
    ):
        content = "Date,A\n{},1.5\n{},2.5\n{},-1\n,\n{},0.5\n".format(*dates)
        assert len(read_returns(saved(content)).values) == 4


def test_a_long_table_is_pivoted(saved):
    numbered = LONG.assign(code=LONG.code.map(ord), volume=1.5).sort_values("date", kind="stable")
    path = saved(numbered.to_csv(index=False))
    for returns in (returns_from(LONG), read_returns(path, asset="code", value="ret")):
        assert returns.values.tolist() == WIDE.values.tolist() and returns.dates[-1] == 20240124
    assert returns_from(LONG, columns=["B"]).columns == ["B"]
    assert returns_from(LONG, asset="none").columns == ["ret"]


@pytest.mark.parametrize(
    "convert",
    [
        pl.from_pandas,
        pa.Table.from_pandas,
        lambda frame: pl.from_pandas(frame).with_columns(pl.col("date").cast(pl.Date)).lazy(),
        lambda frame: frame.assign(date=frame.date.dt.tz_localize("Asia/Tokyo")),
    ],
)
def test_any_frame_keeps_its_names_and_dates(convert):
    returns = returns_from(convert(WIDE.reset_index()))
    assert (returns.columns, returns.dates[0]) == ([*"ABC"], 20240113)
    assert returns.values.tolist() == WIDE.values.tolist()


def test_a_polars_frame_of_examples():
    frame = pl.read_csv(io.StringIO(PEOPLE)).with_columns(old=pl.col("age") > 40)
    data = labelled_from(frame.drop("label"), frame["label"], columns=["old", "town"])
    assert data.columns == ["old", "town=Bonn", "town=none", "town=Ulm"]
    assert (data.features[1].tolist(), data.labels.tolist()) == ([1, 1, 0, 0], [-1, 1, 1, -1])


@pytest.mark.parametrize("installed", ["pyarrow", "polars", None])
def test_parquet_needs_one_of_two_packages(saved, monkeypatch, installed):
    monkeypatch.setattr("nestopt.readers.frames.find_spec", lambda name: name == installed)
    path = saved(WIDE.to_parquet())
    if installed is None:
        with pytest.raises(NestoptError, match="pip install pyarrow"):
            read_returns(path)
    else:
        returns = read_returns(path)
        assert (returns.values.tolist(), returns.dates[0]) == (WIDE.values.tolist(), 20240113)


def test_a_table_of_words_without_a_header(saved):
    data = read_labelled(saved("p;x;s\ne;x;y\ne;b;s\np;x;t\n"), label=1)
    assert data.features.shape == (4, 5) and data.labels.tolist() == [1, -1, -1, 1]


def test_a_test_table_gets_the_training_features(saved):
    training = read_labelled(saved(PEOPLE), categories="encode", intercept=True)
    test = read_labelled(saved("town,label,age\nUlm,well,60\nKiel,well,20\n"), like=training)
    assert test.features.tolist() == [[60, 0, 0, 1, 1], [20, 0, 0, 0, 1]]
    assert test.labels.tolist() == [1, 1] and test.accuracy([1, 0, 0, 0, -40]) == 0.5
    with pytest.raises(NestoptError, match="3 classes"):
        read_labelled(saved(PEOPLE.replace("ill", "sick")), like=training)
    with pytest.raises(NestoptError, match="'age'"):
        read_labelled(saved(PEOPLE.replace("age", "years")), like=training)


def test_a_libsvm_test_file_gets_the_training_width_and_base(saved):
    training = read_labelled(saved("1 0:1 1:2\n0 2:3\n"), intercept=True)
    test = read_labelled(saved("0 1:5 9:1\n0 2:6\n"), like=training)
    assert list(training.columns) == ["0", "1", "2", "intercept"]
    assert test.features.toarray().tolist() == [[0, 5, 0, 1], [0, 0, 6, 1]]
