"""Tables of returns: one row per period and one column per asset, in percent."""

import re
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from nestopt.errors import NestoptError, unknown
from nestopt.readers.dates import is_date
from nestopt.readers.delimited import Document
from nestopt.readers.frames import index_of, table_from
from nestopt.readers.input_table import Column, Columns, InputTable
from nestopt.readers.libsvm import is_libsvm
from nestopt.readers.long_tables import widened
from nestopt.readers.missing_values import settle_gaps
from nestopt.readers.timeline import find_timeline, holds_dates, is_whole, rows_between
from nestopt.readers.units import (
    UNITS,
    SuspectedUnit,
    from_prices,
    percent_of_fractions,
    suspected_unit,
)
from nestopt.readers.unpack import FilePath
from nestopt.readers.wording import listed

MISSING_CODES = (-99.99, -999)


@dataclass(frozen=True, eq=False)
class Returns:
    """A checked table of returns, which a portfolio problem takes in place of an array.

    `read_returns` and `returns_from` make it.

    Attributes:
        values: Finite returns in percent, of shape (periods, assets). Rows keep the order of the
            source, except that prices are put in order of date.
        columns: A distinct name for each asset. One that had none is `asset1`, `asset2` and so on.
        dates: Integers YYYYMMDD, YYYYMM or YYYY, of shape (periods,). `None` if the source has no
            dates, or unclear ones.
        notes: A sentence on each thing that was skipped or assumed.
        vintage: The CRSP database that a French library file names, as YYYYMM, or `None`.
        doubt: If `units` was not given and the values plainly are not in percent, the pair
            `(unit, evidence)`: `"price"` or `"fraction"`, and a sentence. Otherwise `None`.

    Example:
        >>> from nestopt import returns_from
        >>> returns = returns_from([[1.5, -0.5], [-2.0, 0.25], [0.5, 1.0]])
        >>> returns.values.shape, returns.columns, returns.dates
        ((3, 2), ['asset1', 'asset2'], None)
    """

    values: np.ndarray
    columns: list[str]
    dates: np.ndarray | None
    notes: list[str]
    vintage: str | None = None
    doubt: SuspectedUnit | None = None


def read_returns(
    path: FilePath,
    *,
    missing: str | None = None,
    block: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    first: str | int | None = None,
    last: str | int | None = None,
    date_order: str | None = None,
    units: str | None = None,
    columns: Columns | None = None,
    header: bool | None = None,
    asset: Column | None = None,
    value: Column | None = None,
) -> Returns:
    r"""Read a table of returns, with a row for each period and a column for each asset.

    The format is told from the content. Titles, comments, totals and columns of text are skipped.
    A long table, with a row for each date and asset, is pivoted.

    Args:
        path: A French library file, or a CSV, TSV, xlsx or Parquet table. It may be compressed,
            or be the one data file in a zip or tar archive.
        missing: What to do with missing values in the chosen rows and columns: `"drop_rows"`,
            `"drop_columns"`, `"zero"` or `"keep"`. By default they are an error. The codes -99.99
            and -999 count as missing. Such a number can be kept, but an empty cell cannot.
        block: One of the file's tables, by its number from 1 or by words of its title. By default
            the first.
        sheet: A workbook's sheet, by its name or its number from 1. By default the first that has
            rows of numbers.
        encoding: A Python codec. By default that of a byte-order mark, else UTF-8, else cp1252.
        decimal: The decimal mark, `"point"` or `"comma"`. By default it is detected.
        first: The first date to use, such as `1963`, `196307` or `"1963-07-01"`.
        last: The last date to use. A year or a month stands for all its days.
        date_order: `"dmy"` or `"mdy"`, for dates such as 01/02/2024. By default the one that
            gives valid dates.
        units: What the file holds: `"percent"`, `"fraction"` or `"price"`. Fractions and prices
            are converted to percent, and n prices give n − 1 returns. By default the values are
            taken as they are.
        columns: The assets to use, by name or by number from 1, in a sequence or in one string
            with commas. By default all columns of numbers, except dates and row numbers.
        header: Whether a row names the columns. By default it is detected.
        asset: In a long table, the column that names the assets. `"none"` says that the table
            is not long. By default it is detected.
        value: In a long table, the column of returns or prices. By default it is detected.

    Returns:
        The returns in percent, of shape (periods, assets), with their names, dates and notes.

    Raises:
        NestoptError: If the file is faulty or ambiguous. The message gives the remedy.

    Example:
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> from nestopt import read_returns
        >>> lines = ["Date;Bonds;Gold", "30.01.2024;50,0;8", "31.01.2024;62,5;4"]
        >>> with TemporaryDirectory() as folder:
        ...     path = Path(folder, "funds.csv")
        ...     _ = path.write_text("\n".join(lines))
        ...     returns = read_returns(path, units="price")
        >>> returns.columns, returns.dates.tolist(), returns.values.tolist()
        (['Bonds', 'Gold'], [20240131], [[25.0, -50.0]])
    """
    document = Document(path, sheet, encoding, decimal)
    if is_libsvm(document.lines):
        raise NestoptError(
            f"{document.source} is a LIBSVM file of labelled examples, not a table of returns. "
            "Choose a classification problem, or another file."
        )
    vintage = re.search(r"\b(\d{6}) CRSP", "\n".join(document.lines[:20]))
    table = document.table(block, header)
    del document  # Its lines take more memory than the numbers do.
    if header is None:
        _require_clear_header(table)
    table = widened(table, asset, value)
    returns = _returns(table, missing, units, columns, first, last, date_order)
    return replace(returns, vintage=vintage[1] if vintage else None)


def returns_from(
    array_or_frame: Any,
    *,
    missing: str | None = None,
    units: str | None = None,
    columns: Columns | None = None,
    asset: Column | None = None,
    value: Column | None = None,
) -> Returns:
    """Check returns that are in memory, as `read_returns` checks a file.

    Args:
        array_or_frame: An array or nested list of shape (periods, assets), or a pandas, polars or
            Arrow frame. A frame may be long, and may have its dates in a column or in its index.
        missing: What to do with NaN and the codes -99.99 and -999: `"drop_rows"`,
            `"drop_columns"`, `"zero"`, or `"keep"` for codes. By default they are an error.
        units: What the values are: `"percent"`, `"fraction"` or `"price"`. Fractions and prices
            are converted to percent. By default the values are taken as they are.
        columns: The assets to use, by name or by number from 1. By default all columns of
            numbers, except dates and row numbers.
        asset: In a long frame, the column that names the assets. `"none"` says that the frame
            is not long. By default it is detected.
        value: In a long frame, the column of returns or prices. By default it is detected.

    Returns:
        The returns in percent, of shape (periods, assets), with their names, dates and notes.

    Raises:
        NestoptError: If the data is faulty or ambiguous. The message gives the remedy.

    Example:
        >>> from nestopt import returns_from
        >>> fractions = [[0.01, -0.02], [float("nan"), 0.03], [0.005, 0.04]]
        >>> returns = returns_from(fractions, units="fraction", missing="drop_rows")
        >>> returns.values.tolist()
        [[1.0, -2.0], [0.5, 4.0]]
        >>> returns.notes
        ['Dropped 1 of 3 rows for 1 missing value (1 empty or NaN).']
    """
    table = table_from(array_or_frame)
    labels = index_of(array_or_frame)
    if labels is not None and not hasattr(labels, "step"):  # A range only numbers the rows.
        _add_index(table, labels)
    return _returns(widened(table, asset, value), missing, units, columns)


def _add_index(table: InputTable, labels: Any) -> None:
    """An index of dates, with its other levels, or one of names that repeat, becomes text."""
    levels = [labels.get_level_values(n) for n in range(labels.nlevels)]
    dated = [_is_dated(level) for level in levels]
    if any(dated) or (isinstance(labels[0], str) and not labels.is_unique):
        for level, is_dated in zip(levels, dated, strict=True):
            table.text[len(table.header)] = [str(label) for label in level]
            table.header.append(str(level.name or ("date" if is_dated else "index")))
            table.numbers = np.column_stack([table.numbers, np.full(len(level), np.nan)])


def _is_dated(level: Any) -> bool:
    """Row numbers left by slicing, such as 1990 to 2100, are not years."""
    ends = [str(label) for label in level[[0, -1]]]
    return all(len(end) > 4 and is_date(end) for end in ends)


def _returns(
    table: InputTable,
    missing: str | None,
    units: str | None,
    columns: Columns | None,
    first: str | int | None = None,
    last: str | int | None = None,
    date_order: str | None = None,
) -> Returns:
    if units not in (None, *UNITS):
        raise unknown("data.units", units, UNITS)
    if columns is None:
        table.require_no_faults()
    timeline = find_timeline(table, date_order)
    if columns is None:
        assets = table.numeric_columns(without=timeline.columns)
    else:
        assets = table.find_all(columns, "asset", timeline.columns)
        table.require_numbers(assets, "data.columns")
    rows = np.arange(len(table.numbers))
    if first is not None or last is not None:
        rows = rows_between(timeline, table.source, first, last)
    if units == "price":
        table.numbers[np.isin(table.numbers, MISSING_CODES)] = np.nan
        rows = from_prices(table, timeline, rows, assets)
    codes = () if units == "price" else MISSING_CODES
    values, kept_rows, kept_assets = settle_gaps(table, rows, assets, missing, codes)
    names = list(compress(table.unique_names(assets, "asset"), kept_assets))
    if sum(len(name) > 5 and is_date(name) for name in names) > len(names) / 2:
        table.notes.append("The columns are named like dates. If assets are in rows, transpose.")
    if units == "fraction":
        values = percent_of_fractions(values, table)
    doubt = suspected_unit(values, names, table) if units is None else None
    if doubt is not None:
        table.notes.append(f"{doubt.evidence} They were read as they are; see data.units=.")
    dates = None if timeline.dates is None else timeline.dates[rows[kept_rows]]
    return Returns(values, names, dates, table.notes, doubt=doubt)


def _require_clear_header(table: InputTable) -> None:
    """Tickers such as 1301,2502 would pass for a first row of returns."""
    top, rest = table.numbers[0], table.numbers[1:]
    if any(table.header) or table.text or len(rest) < 3 or holds_dates(table, 0):
        return
    if not is_whole(top) or top.min() < 1 or len(set(top)) < len(top):
        return
    apart = np.abs(rest).max(axis=0) < top / 10
    if apart.all() or (len(top) > 1 and not any(map(is_whole, rest))):
        raise NestoptError(
            f"The first row of {table.source}, {listed([f'{n:.0f}' for n in top], 3)}, may be "
            "names or values. Set data.header=true if it is names, or data.header=false."
        )
