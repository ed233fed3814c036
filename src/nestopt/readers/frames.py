"""Arrays, nested lists, data frames and Parquet files, read into a table."""

import io
from importlib.util import find_spec
from typing import Any

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers import limits
from nestopt.readers.dates import is_date
from nestopt.readers.input_table import InputTable
from nestopt.readers.numbers import is_gap, number
from nestopt.readers.wording import quoted


def index_of(data: Any) -> Any:
    """The labels of a pandas object's rows. Other frames have none."""
    return data.index if hasattr(data, "iloc") else None


def table_from(data: Any, source: str | None = None) -> InputTable:
    if (named := _frame_columns(data)) is not None:
        header, columns = named
        source = source or "The frame"
        shape = (len(columns[0]) if columns else 0, len(columns))
    else:
        source = "The array"
        array = as_array(data, source)
        if array.dtype.names and array.ndim == 1:
            header, columns = list(array.dtype.names), [array[name] for name in array.dtype.names]
        elif array.ndim == 2:
            header, columns = [""] * array.shape[1], list(array.T)
        else:
            raise NestoptError(
                f"The array has shape {array.shape}. Give a table of two dimensions, with one "
                "row per observation; for a file, use read_returns or read_labelled."
            )
        shape = (len(array), len(columns))
    if 0 in shape:
        raise NestoptError(f"{source} has shape {shape}. Give at least one row and one column.")
    limits.check(source, "columns", shape[1])
    limits.check(source, "cells", shape[0] * shape[1])
    table = InputTable(source, header, np.full(shape, np.nan))
    for position, column in enumerate(columns):
        _fill(table, position, column)
    return table


def is_parquet(data: bytes) -> bool:
    return data[:4] == b"PAR1" and data[4:5] < b" "


def parquet_table(data: bytes, source: str) -> InputTable:
    import narwhals

    backend: Any = next(filter(find_spec, ("pyarrow", "polars")), None)
    if backend is None:
        raise NestoptError(f"{source} is a Parquet file. Run 'pip install pyarrow', or use CSV.")
    try:
        frame = narwhals.read_parquet(io.BytesIO(data), backend=backend)  # type: ignore[arg-type,unused-ignore]
    except Exception as error:  # each backend has exceptions of its own
        raise NestoptError(
            f"{source} is not readable Parquet ({quoted(error)}). Save it again, or as CSV."
        ) from error
    return table_from(frame, source)


def as_array(data: Any, source: str) -> np.ndarray:
    if hasattr(data, "toarray"):
        limits.check(source, "cells", int(np.prod(data.shape, dtype=float)))
        return data.toarray()
    if np.ma.is_masked(data):
        return np.where(data.mask, np.nan, data.data)
    try:
        return np.asarray(data)
    except ValueError as error:
        raise NestoptError(f"{source} has rows of different lengths. Make them equal.") from error


def _frame_columns(data: Any) -> tuple[list[str], list[np.ndarray]] | None:
    if isinstance(data, np.ndarray | list | tuple) or hasattr(data, "toarray"):
        return None
    import narwhals

    labels = None
    if index_of(data) is not None:  # pandas allows labels that narwhals refuses, such as repeats
        data = data.to_frame(name=data.name or "") if data.ndim == 1 else data
        labels, data = list(data.columns), data.set_axis(range(data.shape[1]), axis=1)
    frame = narwhals.from_native(data, pass_through=True, allow_series=True)
    if isinstance(frame, narwhals.Series):
        frame = frame.to_frame()
    elif isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, narwhals.DataFrame):
        return None
    # As NumPy's, times would move to UTC, and some to another day.
    columns = [
        np.array(each.to_list(), object) if each.dtype == narwhals.Datetime else each.to_numpy()
        for each in frame.iter_columns()
    ]
    return [_name(label) for label in labels or frame.columns], columns


def _name(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(" ".join(map(str, parts)).split())


def _fill(table: InputTable, position: int, column: np.ndarray) -> None:
    if column.dtype.kind in "biuf":
        table.numbers[:, position] = column
        return
    if column.dtype.kind == "c":
        raise NestoptError(f"{table.source} holds complex numbers. Give real ones.")
    cells = ["" if cell is None else str(cell).strip() for cell in column]
    values = [number(cell) for cell in cells]
    words = [row for row, value in enumerate(values) if value is None]
    if not words:
        table.numbers[:, position] = values
        return
    table.text[position] = cells
    mostly_words = len(words) > 0.75 * sum(not is_gap(cell) for cell in cells)
    if not mostly_words and not is_date(cells[words[0]]):
        table.faults[position] = (
            f"{table.source}, {table.place(words[0], position)}: {quoted(cells[words[0]])} is "
            "not a number. Correct it, or replace it with NaN."
        )
