"""Examples of two classes, from LIBSVM text, tables, arrays and frames."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from nestopt.errors import NestoptError, unknown
from nestopt.readers import limits
from nestopt.readers.delimited import Document
from nestopt.readers.frames import as_array, is_frame, table_from
from nestopt.readers.gaps import settle_gaps
from nestopt.readers.libsvm import is_libsvm, parse_libsvm
from nestopt.readers.numbers import is_gap, number
from nestopt.readers.table import Table
from nestopt.readers.timeline import DATE_NAME, is_counter
from nestopt.readers.unpack import FilePath
from nestopt.readers.wording import counted, listed, quoted

_LABEL_NAME = re.compile(r"labels?|class|target|outcome|y", re.IGNORECASE)
_TRUTHS = {"false": 0.0, "no": 0.0, "true": 1.0, "yes": 1.0}


@dataclass(frozen=True, eq=False)
class Labelled:
    features: Any  # A SciPy CSR matrix if the source is sparse, else a NumPy array.
    labels: np.ndarray  # -1.0 and +1.0.
    classes: tuple[str, str]  # What the source calls -1 and +1.
    columns: Sequence[str] | None
    notes: list[str]


def read_labelled(
    path: FilePath,
    *,
    features: int | None = None,
    label: str | int | None = None,
    missing: str | None = None,
    block: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    zero_based: bool | None = None,
) -> Labelled:
    """Read LIBSVM text, or a CSV, TSV or xlsx table with a column of labels.

    The larger label, or the later in the alphabet, becomes +1. `features` pads with zeros to
    that width. `label` is a column's name, or its number from 1. LIBSVM indices start at 1 unless
    a 0 occurs or `zero_based` is set. The other options are those of `read_returns`.
    """
    if features is not None and (not isinstance(features, int | np.integer) or features < 1):
        raise NestoptError(f"data.features={features} is no width. Give a positive whole number.")
    document = Document(path, sheet, encoding, decimal)
    source, notes = document.source, document.notes
    if not is_libsvm(document.lines):
        table = document.table(block)
        column = _label_column(table, label)
        return _from_table(table, _cells(table, column), [column], missing, features)
    if label is not None:
        raise NestoptError(
            f"{source} is LIBSVM text, whose labels come first. Leave out data.label=."
        )
    examples = parse_libsvm(document.lines, source, features, zero_based, notes)
    return Labelled(examples.features, *_signs(examples.labels, source), examples.columns, notes)


def labelled_from(features: Any, labels: Any, *, missing: str | None = None) -> Labelled:
    """Check an array, a sparse matrix or a frame, and its labels, as a file is checked."""
    given = as_array(labels, "The array of labels")
    if given.ndim == 2 and given.shape[1] == 1:
        given = given[:, 0]
    if given.ndim != 1:
        raise NestoptError(f"The labels have shape {given.shape}. Give one label per example.")
    cells = ["" if cell is None else str(cell).strip() for cell in given.tolist()]
    table = None if hasattr(features, "tocsr") else table_from(features)
    rows = features.shape[0] if table is None else len(table.numbers)
    if rows != len(cells):
        raise NestoptError(
            f"There are {counted(rows, 'row')} of features but {counted(len(cells), 'label')}. "
            "Give one label per row."
        )
    if table is None:
        return Labelled(_checked_sparse(features), *_signs(cells, "The data"), None, [])
    if is_frame(features) and is_frame(labels) and not features.index.equals(labels.index):
        table.notes.append("The features and labels have different indexes; rows pair by position.")
    table.source = "The data"
    return _from_table(table, cells, [], missing, None)


def _checked_sparse(features: Any) -> Any:
    from scipy.sparse import csr_matrix

    if features.ndim != 2 or 0 in features.shape or features.dtype.kind == "c":
        raise NestoptError(
            "The features are empty, flat or complex. Give a matrix of real numbers."
        )
    limits.check("The matrix", "features", features.shape[1])
    matrix = csr_matrix(features, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    if (bad := ~np.isfinite(matrix.data)).any():
        row = np.searchsorted(matrix.indptr, bad.argmax(), side="right")
        raise NestoptError(
            f"The features have {counted(bad.sum(), 'NaN or infinite value')}, first in row {row}. "
            "Correct them or drop their rows."
        )
    return matrix


def _cells(table: Table, column: int) -> Sequence[str]:
    if column in table.text:
        return table.text[column]
    return [f"{value:.15g}" for value in table.numbers[:, column]]


def _label_column(table: Table, label: str | int | None) -> int:
    columns = range(len(table.header))
    if label is not None:
        for fold in (str, str.casefold):
            for column in columns:
                if fold(table.header[column]) == fold(str(label).strip()):
                    return column
        if str(label).isdecimal() and int(label) - 1 in columns:
            return int(label) - 1
        raise unknown("data.label", label, map(table.name, columns[:30]))
    named = [n for n in columns if _LABEL_NAME.fullmatch(table.header[n])]
    binary = [n for n in columns if _distinct(table, n) == 2]
    # A column 'y' with many values is a coordinate, if another column has two.
    firmly_named = [n for n in named if table.header[n].casefold() != "y"]
    found = [n for n in named if n in binary] or firmly_named or binary or named
    if not found and len(table.text) == 1:  # Reading it names the classes that are too many.
        found = list(table.text)
    if len(found) != 1:
        names = listed([table.name(n) for n in found])
        cause = (
            f"several columns could hold the labels ({names})"
            if found
            else "no column has two classes"
        )
        raise NestoptError(
            f"In {table.source}, {cause}. Give the label column's name or number with data.label=."
        )
    table.notes.append(
        f"The labels are from {quoted(table.name(found[0]))}; data.label= picks another."
    )
    return found[0]


def _distinct(table: Table, column: int) -> int:
    if column in table.text:
        return len({cell.casefold() for cell in table.text[column] if cell})
    values = table.numbers[:, column]
    return len(np.unique(values[~np.isnan(values)]))


def _from_table(
    table: Table, cells: Sequence[str], without: list[int], missing: str | None, width: int | None
) -> Labelled:
    for column, text in list(table.text.items()):
        if column not in without and all(c.casefold() in _TRUTHS or is_gap(c) for c in set(text)):
            table.numbers[:, column] = [_TRUTHS.get(cell.casefold(), np.nan) for cell in text]
            del table.text[column]
    columns = table.numeric_columns(without)
    if table.lines is not None:  # In memory, the caller has already chosen the features.
        ignored = [
            n for n in columns if is_counter(table, n) or DATE_NAME.fullmatch(table.header[n])
        ]
        if ignored:
            names = listed([table.name(n) for n in ignored])
            table.notes.append(f"Ignored as dates or row numbers: {names}.")
            columns = table.numeric_columns([*without, *ignored, *table.text])
    rows = np.arange(len(cells))
    if missing == "drop_rows" and (absent := _absent(cells)):
        rows = np.flatnonzero([cell not in absent for cell in cells])
        table.notes.append(f"Dropped {counted(len(cells) - len(rows), 'row')} without a label.")
    values, kept_rows, kept_columns = settle_gaps(table, rows, columns, missing)
    names_kept = list(compress(table.unique_names(columns, "feature"), kept_columns))
    if width is not None:
        if width < len(names_kept):
            raise NestoptError(
                f"{table.source} has {len(names_kept)} features, more than data.features={width}. "
                "Raise it or leave it out."
            )
        limits.check(table.source, "columns", width)
        limits.check(table.source, "cells", width * len(values))
        values = np.pad(values, [(0, 0), (0, width - len(names_kept))])
        names_kept += [f"padding{n + 1}" for n in range(len(names_kept), width)]
    signs, classes = _signs([cells[row] for row in rows[kept_rows]], table.source)
    return Labelled(values, signs, classes, names_kept, table.notes)


def _absent(cells: Sequence[str]) -> set[str]:
    """The spellings that mean 'no label'. Beside one other class, '-' and 'none' are classes."""
    spellings = set(cells)
    classes = {"-", "none"} if len(spellings) == 2 else set()
    return {cell for cell in spellings if is_gap(cell) and cell.casefold() not in classes}


def _signs(cells: Sequence[str], source: str) -> tuple[np.ndarray, tuple[str, str]]:
    counts = Counter(cells)
    if absent := _absent(cells):
        raise NestoptError(
            f"{source} has {counted(sum(counts[cell] for cell in absent), 'missing label')} "
            f"(empty or NaN), first in example {min(map(cells.index, absent)) + 1}. "
            "Delete those rows; for a table, data.missing=drop_rows does so."
        )
    # 1, +1 and 1.0 are one class, and so are Yes and yes. A bare '+' ranks above '-'.
    values = {cell: None if is_gap(cell) else number(cell) for cell in counts}
    keys: dict[str, Any] = values
    if None in values.values():
        keys = {cell: (cell == "+", cell.casefold()) for cell in counts}
    names = {
        key: cell if keys is not values else f"{key:.15g}" for cell, key in reversed(keys.items())
    }
    if len(names) != 2:
        found = listed([names[key] for key in sorted(names)])
        cause = (
            f"only one class ({found})" if len(names) == 1 else f"{len(names)} classes ({found})"
        )
        raise NestoptError(f"{source} has {cause}. Give examples of exactly two classes.")
    negative, positive = sorted(names)
    signs = np.array([1.0 if keys[cell] == positive else -1.0 for cell in cells])
    return signs, (names[negative], names[positive])
