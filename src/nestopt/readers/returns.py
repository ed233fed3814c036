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
    values: (
        np.ndarray
    )  # Rows by assets, in the order of the source; prices are put in order of date.
    columns: list[str]
    dates: np.ndarray | None  # YYYYMMDD, YYYYMM or YYYY.
    notes: list[str]
    vintage: str | None = None  # The CRSP database that a French library file names.
    doubt: SuspectedUnit | None = None  # A unit that the values plainly have, and the evidence.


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
    """Read a French library file, or a CSV, TSV, xlsx or Parquet table, plain or compressed.

    `block` and `sheet` are numbers from 1 or titles; the default is the first. `first` and `last`
    select rows by date, inclusively. `missing` then says what to do with the missing values in
    them: "drop_rows", "drop_columns", "zero" or "keep"; by default they are an error.
    `decimal` ("point", "comma") and `date_order` ("dmy", "mdy") settle ambiguous files.

    `units` ("percent", "fraction", "price") says what the file holds, which then becomes percent.
    `columns` chooses assets by name or number, and `header` says whether a row names them. A long
    table is pivoted: `asset` is its column of names, and `value` its column of numbers.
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
    """Check an array, or a pandas, polars or Arrow frame, as `read_returns` checks a file."""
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
