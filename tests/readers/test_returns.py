import io
import pickle
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from nestopt.errors import NestoptError
from nestopt.readers.returns import read_returns, returns_from

HEADER = "Date,Oil,Café\n"
ROWS = ["2024-01-02,0.5,-1.25\n", "2024-01-15,-2,3.5\n", "2024-02-01,1.75,0.25\n"]
CLEAN = HEADER + "".join(ROWS)
VALUES = [[0.5, -1.25], [-2, 3.5], [1.75, 0.25]]
DATES = [20240102, 20240115, 20240201]
FRENCH = """This file was created using the 202605 CRSP database.
Missing data are indicated by -99.99 or -999.

  Average Value Weighted Returns -- Monthly
,Food ,Beer ,Coal
192607,   1.44, -99.99,   4.70
192608,  -3.10,   0.20,   -999
192701,   0.52,  -1.00,   2.00

  Average Equal Weighted Returns -- Monthly
,Food ,Beer ,Coal
192607,   1.00,  -2.00,   3.00

  Average Value Weighted Returns -- Annual
,Food ,Beer ,Coal
  1927,  42.37,  63.00, -41.94

Copyright 2026 A. Nobody
"""


def redated(*dates, header=HEADER):
    return header + "".join(f"{date}{row[10:]}" for date, row in zip(dates, ROWS, strict=True))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    return book


def as_bytes(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


SAME = {
    "cp1252": CLEAN.encode("cp1252"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "decomposed accent": CLEAN.replace("é", "e\u0301"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "export details": "Report,Returns\nExported,2024-03-01\nRows,3\n\n" + CLEAN,
    "padded details": "Report,Returns,\nFrom,2024-01-02,2024-02-01\n,,\n" + CLEAN,
    "year as title": "2024\n\n" + CLEAN,
    "title with commas": "Returns, daily, in percent, 2024\n" + CLEAN,
    "units": HEADER + ",%,%\n" + "".join(ROWS),
    "dashes as units": HEADER + ",-,-\n" + "".join(ROWS),
    "groups": ",Group,\n" + CLEAN,
    "three header lines": "Price,Close,Close\nTicker,Oil,Café\nDate,,\n" + "".join(ROWS),
    "commented header": "# " + CLEAN,
    "comment inside": HEADER + ROWS[0] + "\n# checked, twice\n" + ROWS[1] + ROWS[2],
    "repeated header": HEADER + ROWS[0] + "\n" + HEADER + ROWS[1] + ROWS[2],
    "totals": CLEAN + "Mean,0.08,0.83\nStd dev,1.9,2.4\n",
    "footer": CLEAN + "\nRows,3\nSource: a bank\n",
    "name over two lines": CLEAN.replace("Oil", '"Oil\n"'),
    "saved index": "," + HEADER + "".join(f"{n},{row}" for n, row in enumerate(ROWS)),
    "no cell for dates": CLEAN.removeprefix("Date,"),
    "rare remark": HEADER[:-1] + ",Note\n" + ROWS[0][:-1] + ",ok\n" + "".join(
        row[:-1] + ",\n" for row in ROWS[1:]
    ),
    "separator after rows": HEADER + "".join(ROWS).replace("\n", ",\n"),
    "markdown": "|Date|Oil|Café|\n|---|---|---|\n"
    + "".join("|" + row.replace(",", "|").replace("\n", "|\n") for row in ROWS),
    "signs": CLEAN.replace("-1.25", "(1.25)").replace(",-2", ",−2").replace("3.5", "3.5%"),
    "quoted commas": HEADER + '2024-01-02,"0,5","-1,25"\n2024-01-15,-2,"3,5"\n'
    '2024-02-01,"1,75","0,25"\n',
    "serial dates": redated(45293, 45306, 45323, header=",Oil,Café\n"),
    "unix time": redated(1704153600, 1705276800, 1706745600),
    "minutes": redated(202401021600, 202401151600, 202402011600),
    "times": redated(*(f"{row[:10]} 00:00:00-05:00" for row in ROWS)),
    "month names": redated('"January 2, 2024"', '"Jan 15, 2024"', '"Thu, Feb 1, 2024"'),
    "three date columns": redated(
        "2024,1,2", "2024,1,15", "2024,2,1", header="Year,Month,Day,Oil,Café\n"
    ),
}  # fmt: skip


@pytest.mark.parametrize("form", SAME)
def test_form_gives_the_clean_result(saved, form):
    returns = read_returns(saved(SAME[form]))
    assert returns.values.tolist() == VALUES
    assert returns.columns == ["Oil", "Café"]
    assert returns.dates.tolist() == DATES


@pytest.mark.parametrize(
    ("content", "columns", "values"),
    [
        ("1.5,-2\n0.5,3\n", ["asset1", "asset2"], [[1.5, -2], [0.5, 3]]),
        ("0,1\n1.5,-2\n0.5,3\n", ["0", "1"], [[1.5, -2], [0.5, 3]]),
        (",0,1\n0,1.5,-2\n1,0.5,3\n", ["0", "1"], [[1.5, -2], [0.5, 3]]),
        ("Date,7203,6758\n202401,1.5,-2\n202402,0.5,3\n", ["7203", "6758"], [[1.5, -2], [0.5, 3]]),
        ("A,A\n1.5,-2\n0.5,3\n", ["A", "A (2)"], [[1.5, -2], [0.5, 3]]),
        ("DAY,TIME\n1.5,-2.5\n0.5,3\n", ["DAY", "TIME"], [[1.5, -2.5], [0.5, 3]]),
        ("Fund\n1,5\n-2,25\n3,5\n", ["Fund"], [[1.5], [-2.25], [3.5]]),
        ("A,B\n3,1\n4,2\n\nThe end\n", ["A", "B"], [[3, 1], [4, 2]]),
        ("Date,NA,0.25\n202401,1.5,2\n202402,1,-2\n", ["NA", "0.25"], [[1.5, 2], [1, -2]]),
        ("Tag;A\n1. Mai 2024;1,5\n1. Jun 2024;2\n1. Jul 2024;3\n", ["A"], [[1.5], [2], [3]]),
        ("A,B\n1.5,2\n\nA,B\n2.5,3\n", ["A", "B"], [[1.5, 2]]),
        ("260701,1.5\n260702,-2.5\n", ["asset1"], [[1.5], [-2.5]]),
        ("Date,A\n1926.07,1.5\n1926.08,-2.5\n", ["A"], [[1.5], [-2.5]]),
        ("A;B\n1.234,5;-2\n0,5;3\n", ["A", "B"], [[1234.5, -2], [0.5, 3]]),
        (
            "        Lo 10  Dec 2\n192607   1.50  -2.00\n192608   0.50   3.00\n",
            ["Lo 10", "Dec 2"],
            [[1.5, -2], [0.5, 3]],
        ),
    ],
)
def test_unusual_headers(saved, content, columns, values):
    returns = read_returns(saved(content))
    assert (returns.columns, returns.values.tolist()) == (columns, values)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows of numbers"),
        (CLEAN.replace(",3.5", ""), "line 3 has 2 cells"),
        (CLEAN.replace(",3.5", ",3,5"), "line 3 has 4 cells"),
        ("  A  B\n192607 1.5 2.5\n192608 1.5\n192609 0.5 1.0\n", "line 3 has 2 cells"),
        ("A,B\n0,5,1,5\n2,5,3,5\n", "header has 2 names"),
        (CLEAN.replace("0.5", "about 0.5"), "line 2, column 'Oil': 'about 0.5' is not a number"),
        ("A,B\n1.5,2\nfoo,bar\n2.5,3\n3.5,3\n", "line 3, column 'A'"),
        ("about 1.5,2.5\n0.5,1.5\n3.5,1.5\n", "line 1, column 1"),
        ("A,B\n1.5,2.5\n0.5,1.5\nabout 1.5,2.5\n", "line 4, column 'A'"),
        (CLEAN.replace("3.5", "3_5"), "not a number"),
        (CLEAN.replace("3.5", "inf"), "1 infinite value"),
        (CLEAN.replace("3.5", "#DIV/0!"), "1 missing value"),
        (CLEAN.replace("01-15", "02-30"), "line 3, column 'Date'"),
        (CLEAN + ",0.25,2.5\n", "the date is missing"),
        ("A;B\n1,234;2,500\n3,125;1,000\n", "data.decimal=comma"),
        ("A;B\n1,5;2,5\n3,5;1.5\n", "one decimal mark"),
        ("Asset,2024-01-02,2024-01-03\nA,1.5,2.5\nB,0.5,1.5\n", "transpose"),
        ("1 1:0.5\n0 2:1\n", "LIBSVM"),
        ("\n<!DOCTYPE html><html>404</html>", "HTML page"),
        ('{"a": [1, 2, 3]}', "JSON"),
        (pickle.dumps([1.5]), "pickle"),
        (bytes(range(256)), "not text"),
    ],
)
def test_refusal_names_the_cause_on_one_line(saved, content, message):
    with pytest.raises(NestoptError, match=message) as refusal:
        read_returns(saved(content))
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "option", ["missing", "block", "sheet", "encoding", "decimal", "first", "last", "date_order"]
)
def test_bad_option_is_named(saved, option):
    with pytest.raises(NestoptError, match=f"data.{option}"):
        read_returns(saved(CLEAN), **{option: "nonsense"})


def test_options_settle_ambiguous_files(saved):
    thousands = saved("A;B\n1,234;2,500\n")
    assert read_returns(thousands, decimal="comma").values.tolist() == [[1.234, 2.5]]
    assert read_returns(thousands, decimal="point").values.tolist() == [[1234, 2500]]
    cyrillic = saved(CLEAN.replace("Café", "Газ").encode("cp1251"))
    assert "data.encoding=" in read_returns(cyrillic).notes[0]
    assert read_returns(cyrillic, encoding="cp1251").columns == ["Oil", "Газ"]


def test_day_and_month_order_matters_only_for_a_window(saved):
    path = saved(redated("01/02/2024", "01/03/2024", "01/04/2024"))
    assert read_returns(path).dates is None
    assert read_returns(path).values.tolist() == VALUES
    with pytest.raises(NestoptError, match="date_order=dmy"):
        read_returns(path, first=202403)
    assert read_returns(path, first=202403, date_order="dmy").values.tolist() == VALUES[1:]


def test_century_is_not_guessed(saved):
    with pytest.raises(NestoptError, match="two digits"):
        read_returns(saved(redated("7/1/26", "7/2/26", "7/16/26")), last=1930)


def test_window_is_inclusive_at_any_precision(saved):
    path = saved(CLEAN)
    assert read_returns(path, last=202401).dates.tolist() == DATES[:2]
    assert read_returns(path, first="2024-01-15", last=2024).dates.tolist() == DATES[1:]
    with pytest.raises(NestoptError, match="20240102 to 20240201"):
        read_returns(path, first=2025)


def test_blocks(saved):
    path = saved(FRENCH)
    assert read_returns(path, block="equal").values.tolist() == [[1, -2, 3]]
    assert read_returns(path, block=3).dates.tolist() == [1927]
    assert read_returns(path, block="value annual").vintage == "202605"
    beheaded = saved(FRENCH[FRENCH.index("192607") :])
    returns = read_returns(beheaded, block="value weighted", missing="keep")
    assert (returns.columns, len(returns.values)) == (["Food", "Beer", "Coal"], 3)


def test_missing_values(saved):
    path = saved(FRENCH)
    with pytest.raises(
        NestoptError, match=r"2 missing values.*drop_rows.*drop_columns.*zero.*keep"
    ):
        read_returns(path)
    assert read_returns(path, missing="drop_rows").dates.tolist() == [192701]
    assert read_returns(path, missing="drop_columns").columns == ["Food"]
    assert read_returns(path, missing="zero").values[:, 1].tolist() == [0, 0.2, -1]
    assert read_returns(path, missing="keep").values[1, 2] == -999
    assert read_returns(path, first=192608, missing="drop_columns").columns == ["Food", "Beer"]
    with pytest.raises(NestoptError, match="would leave none"):
        read_returns(path, last=1926, missing="drop_rows")
    with pytest.raises(NestoptError, match="cannot be kept"):
        read_returns(saved(CLEAN.replace("3.5", "")), missing="keep")


def test_a_column_with_few_cells_is_typed_by_all_of_them(saved):
    rows = ["1.5,,"] * 500
    rows[251] = "1.5,2.5,split"
    returns = read_returns(saved("\n".join(["A,B,Remark", *rows])), missing="zero")
    assert returns.columns == ["A", "B"]
    assert returns.values[:, 1].sum() == 2.5


def test_units_are_questioned():
    percent = np.random.default_rng(0).normal(size=(200, 3))
    assert returns_from(percent).notes == []
    assert "fractions" in returns_from(percent / 100).notes[0]
    assert "prices" in returns_from(50 * np.cumprod(1 + percent / 100, axis=0)).notes[0]


def test_workbook(saved):
    rows = [[None, datetime.fromisoformat(r[:10]), *v] for r, v in zip(ROWS, VALUES, strict=True)]
    book = workbook(
        About=[["Read me"]],
        Daily=[[None, "Returns"], [], [None, "Date", "Oil", "Café"], *rows],
        Shares=[["A"], [0.015], [-0.0007]],
    )
    for cell in book["Shares"]["A"]:
        cell.number_format = "0.00%"
    path = saved(as_bytes(book))
    returns = read_returns(path)
    assert (returns.values.tolist(), returns.dates.tolist()) == (VALUES, DATES)
    assert returns.columns == ["Oil", "Café"]
    assert read_returns(path, sheet="shares").values.tolist() == [[1.5], [-0.07]]
    with pytest.raises(NestoptError, match="Did you mean 'Daily'"):
        read_returns(path, sheet="Daly")


@pytest.mark.parametrize(
    "options",
    [{}, {"parse_dates": ["Date"]}, {"index_col": 0, "parse_dates": True}, {"dtype": str}],
)
def test_a_frames_dates_are_no_asset(options):
    returns = returns_from(pd.read_csv(io.StringIO(CLEAN), **options))
    assert (returns.values.tolist(), returns.dates.tolist()) == (VALUES, DATES)
    assert returns.columns == ["Oil", "Café"]


def test_arrays_and_frames_get_the_same_checks():
    assert returns_from(np.column_stack([DATES, VALUES])).values.tolist() == VALUES
    nullable = pd.DataFrame({"A": [1.5, None], "B": [1.0, 2.5]}, dtype="Float64")
    assert returns_from(nullable, missing="drop_columns").columns == ["B"]
    original = np.array([[np.nan, 1.5]])
    assert returns_from(original, missing="zero").values.tolist() == [[0, 1.5]]
    assert np.isnan(original[0, 0])
    for bad, message in [
        (nullable, "1 missing value"),
        (np.float32([[-99.99, 1]]), "coded"),
        (np.ma.masked_equal([[1.5, 0]], 0), "1 missing value"),
        ([[1, 2], [3]], "different lengths"),
        (np.ones(3), "two dimensions"),
        (np.ones((0, 3)), "at least one row"),
        ([[1j]], "complex"),
    ]:
        with pytest.raises(NestoptError, match=message):
            returns_from(bad)
