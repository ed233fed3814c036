"""Arrays, nested lists and data frames, read into a table. pandas is never imported."""

from typing import Any

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers import limits
from nestopt.readers.dates import is_date
from nestopt.readers.numbers import is_gap, number
from nestopt.readers.table import Table
from nestopt.readers.wording import quoted


def is_frame(data: Any) -> bool:
    return hasattr(data, "iloc")


def table_from(data: Any) -> Table:
    if is_frame(data):
        frame = data.to_frame(name=data.name or "") if data.ndim == 1 else data
        source, shape = "The frame", frame.shape
        header = [_name(label) for label in frame.columns]
        columns = [frame.iloc[:, n].to_numpy() for n in range(shape[1])]
    else:
        array = as_array(data, "The array")
        source = "The array"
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
    table = Table(source, header, np.full(shape, np.nan))
    for position, column in enumerate(columns):
        _fill(table, position, column)
    return table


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


def _name(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(" ".join(map(str, parts)).split())


def _fill(table: Table, position: int, column: np.ndarray) -> None:
    if column.dtype.kind in "biuf":
        table.numbers[:, position] = column
        return
    if column.dtype.kind == "c":
        raise NestoptError(f"{table.source} holds complex numbers. Give real ones.")
    cells = [str(cell).strip() for cell in column]
    values = [number(cell) for cell in cells]
    words = [row for row, value in enumerate(values) if value is None]
    if not words:
        table.numbers[:, position] = values
    elif len(words) > 0.75 * sum(not is_gap(cell) for cell in cells) or is_date(cells[words[0]]):
        table.text[position] = cells
    else:
        raise NestoptError(
            f"{table.source}, {table.place(words[0], position)}: {quoted(cells[words[0]])} is "
            "not a number. Correct it, or replace it with NaN."
        )
