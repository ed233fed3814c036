"""Tables of returns: one row per period and one column per asset, in percent."""

import re
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers.dates import is_date
from nestopt.readers.delimited import Document
from nestopt.readers.frames import is_frame, table_from
from nestopt.readers.gaps import settle_gaps
from nestopt.readers.libsvm import is_libsvm
from nestopt.readers.table import Table
from nestopt.readers.timeline import find_timeline, rows_between
from nestopt.readers.unpack import FilePath
from nestopt.readers.wording import listed

MISSING_CODES = (-99.99, -999)


@dataclass(frozen=True, eq=False)
class Returns:
    values: np.ndarray  # Rows by assets, in the units and the order of the source.
    columns: list[str]
    dates: np.ndarray | None  # YYYYMMDD, YYYYMM or YYYY.
    notes: list[str]
    vintage: str | None = None  # The CRSP database that a French library file names.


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
) -> Returns:
    """Read a French library file, or a CSV, TSV or xlsx table, plain or compressed.

    `block` and `sheet` are numbers from 1 or titles; the default is the first. `first` and `last`
    select rows by date, inclusively. `missing` then says what to do with the missing values in
    them: "drop_rows", "drop_columns", "zero" or "keep"; by default they are an error.
    `decimal` ("point", "comma") and `date_order` ("dmy", "mdy") settle ambiguous files.
    """
    document = Document(path, sheet, encoding, decimal)
    if is_libsvm(document.lines):
        raise NestoptError(
            f"{document.source} is a LIBSVM file of labelled examples, not a table of returns. "
            "Choose a classification problem, or another file."
        )
    vintage = re.search(r"\b(\d{6}) CRSP", "\n".join(document.lines[:20]))
    table = document.table(block)
    del document  # Its lines take more memory than the numbers do.
    return _returns(table, missing, first, last, date_order, vintage[1] if vintage else None)


def returns_from(array_or_frame: Any, *, missing: str | None = None) -> Returns:
    """Check an array or a pandas frame as `read_returns` checks a file."""
    table = table_from(array_or_frame)
    if is_frame(array_or_frame):
        index = [str(label) for label in array_or_frame.index]
        # Row numbers left by slicing, such as 1990 to 2100, are not years.
        if all(len(label) > 4 and is_date(label) for label in (index[0], index[-1])) and (
            not hasattr(array_or_frame.index, "step")
        ):
            table.text[len(table.header)] = index
            table.header.append(str(array_or_frame.index.name or "date"))
            table.numbers = np.column_stack([table.numbers, np.full(len(index), np.nan)])
    return _returns(table, missing)


def _returns(
    table: Table,
    missing: str | None,
    first: str | int | None = None,
    last: str | int | None = None,
    date_order: str | None = None,
    vintage: str | None = None,
) -> Returns:
    timeline = find_timeline(table, date_order)
    assets = table.numeric_columns(without=timeline.columns)
    rows = np.arange(len(table.numbers))
    if first is not None or last is not None:
        rows = rows_between(timeline, table.source, first, last)
    values, kept_rows, kept_assets = settle_gaps(table, rows, assets, missing, MISSING_CODES)
    names = list(compress(table.unique_names(assets, "asset"), kept_assets))
    if sum(len(name) > 5 and is_date(name) for name in names) > len(names) / 2:
        table.notes.append("The columns are named like dates. If assets are in rows, transpose.")
    dates = None if timeline.dates is None else timeline.dates[rows[kept_rows]]
    return Returns(values, names, dates, table.notes + _doubts_on_units(values, names), vintage)


def _doubts_on_units(values: np.ndarray, names: list[str]) -> list[str]:
    if len(values) < 3:
        return []
    # Prices stay positive and move little from row to row. So does a riskless rate, but below 5%.
    positive = np.flatnonzero((values >= 0).all(axis=0))
    levels = np.median(values[:, positive], axis=0)
    moves = np.median(np.abs(np.diff(values[:, positive], axis=0)), axis=0)
    steady = moves < 0.2 * levels
    if steady.sum() < len(names):
        steady &= levels > 5
    if steady.any():
        prices = listed([names[column] for column in positive[steady]])
        return [
            f"These columns look like prices or other levels, not returns: {prices}. They were "
            "read as they are; returns in percent are 100 * (price / previous price - 1)."
        ]
    sizes = np.abs(values[values != 0])
    if len(sizes) and values.min() >= -1 and np.median(sizes) < 0.08:
        return [
            "The values look like fractions (0.01 for 1%), but percent is assumed. "
            "They were read as they are; multiply them by 100 if so."
        ]
    return []
