"""Examples of two classes, from LIBSVM text, tables, arrays and frames."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers import limits
from nestopt.readers.delimited import Document
from nestopt.readers.features import Feature, choose_features, feature_table
from nestopt.readers.frames import as_array, index_of, table_from
from nestopt.readers.input_table import Column, Columns, InputTable
from nestopt.readers.libsvm import Indices, is_libsvm, parse_libsvm
from nestopt.readers.missing_values import settle_gaps
from nestopt.readers.numbers import is_gap, number
from nestopt.readers.unpack import FilePath
from nestopt.readers.wording import counted, listed, quoted

_LABEL_NAME = re.compile(r"labels?|class|target|outcome|y", re.IGNORECASE)
INTERCEPT = "intercept"


class _Recipe(NamedTuple):
    """How the features were made, so that other examples can be given the same ones."""

    label: str | None = None
    features: Sequence[Feature] | None = None
    intercept: bool = False


@dataclass(frozen=True, eq=False)
class Labelled:
    """Checked examples of two classes. `read_labelled` and `labelled_from` make them.

    Attributes:
        features: Finite numbers of shape (examples, features). A SciPy CSR matrix if the source
            is sparse, and otherwise a NumPy array.
        labels: -1.0 or +1.0 for each example, of shape (examples,).
        classes: What the source calls -1 and +1, in that order.
        columns: A name for each feature, or its index in a LIBSVM file. `None` for a sparse
            matrix that was given in memory.
        notes: A sentence on each thing that was skipped or assumed.

    Example:
        >>> from nestopt import labelled_from
        >>> examples = labelled_from([[2.0, 0.5], [-1.0, 1.5], [0.5, -1.0]], ["yes", "no", "no"])
        >>> examples.classes
        ('no', 'yes')
        >>> examples.accuracy([1.0, 0.6])
        1.0
    """

    features: Any
    labels: np.ndarray
    classes: tuple[str, str]
    columns: Sequence[str] | None
    notes: list[str]
    _recipe: _Recipe = field(default=_Recipe(), repr=False)

    def accuracy(self, x: Any) -> float:
        """Score a linear classifier on these examples.

        Args:
            x: The weights, of shape (features,).

        Returns:
            The share of examples whose label is the sign of `features @ x`, where 0 counts as -1.
        """
        if np.shape(x) != self.features.shape[1:]:
            raise NestoptError(
                f"The weights have shape {np.shape(x)}. Give {self.features.shape[1]} numbers."
            )
        return float(((self.features @ np.asarray(x) > 0) == (self.labels > 0)).mean())


def read_labelled(
    path: FilePath,
    *,
    features: int | None = None,
    label: Column | None = None,
    missing: str | None = None,
    block: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    zero_based: bool | None = None,
    columns: Columns | None = None,
    header: bool | None = None,
    categories: str | None = None,
    intercept: bool = False,
    like: Labelled | None = None,
) -> Labelled:
    r"""Read examples of two classes, from LIBSVM text or a table with a column of labels.

    The format is told from the content. Labels may be any two numbers or words. The larger, or
    the later in the alphabet, becomes +1.

    Args:
        path: LIBSVM text, or a CSV, TSV, xlsx or Parquet table. It may be compressed, or be the
            one data file in a zip or tar archive.
        features: The width to pad the features to, with zeros. By default the file's own.
        label: A table's column of labels, by its name or its number from 1. By default the one
            named `label`, `class`, `target`, `outcome` or `y`, or else the only one with two
            values.
        missing: What to do with a table's missing values: `"drop_rows"`, `"drop_columns"`,
            `"zero"`, or `"keep"` for fill values such as -3.4e38. By default they are an error.
            Only `"drop_rows"` allows a missing label.
        block: One of the file's tables, by its number from 1 or by words of its title. By default
            the first.
        sheet: A workbook's sheet, by its name or its number from 1. By default the first that has
            rows of numbers.
        encoding: A Python codec. By default that of a byte-order mark, else UTF-8, else cp1252.
        decimal: A table's decimal mark, `"point"` or `"comma"`. By default it is detected.
        zero_based: Whether LIBSVM indices start at 0. By default they do if a 0 occurs.
        columns: A table's features, by name or by number from 1, in a sequence or in one string
            with commas. A column of text that is named here is encoded. By default all columns
            of numbers, except the labels, dates and row numbers.
        header: Whether a row names a table's columns. By default it is detected.
        categories: What becomes of a table's columns of text. `"encode"` gives a feature for each
            category, and `"ignore"` leaves them out. By default they are left out, unless no
            other feature is left.
        intercept: Whether to add a last feature that is always 1.
        like: For a test file, the training examples. The result has their features, classes and
            intercept, and leaves out whatever feature or category they lack.

    Returns:
        Features of shape (examples, features) and labels of shape (examples,), with their names
        and notes. LIBSVM text gives a CSR matrix, and a table gives a dense array.

    Raises:
        NestoptError: If the file is faulty or ambiguous, or has not exactly two classes. The
            message gives the remedy.

    Example:
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> from nestopt import read_labelled
        >>> with TemporaryDirectory() as folder:
        ...     path = Path(folder, "train.svm")
        ...     _ = path.write_text("1 1:0.5 3:2\n0 2:1.5\n")
        ...     examples = read_labelled(path)
        >>> examples.features.toarray().tolist()
        [[0.5, 0.0, 2.0], [0.0, 1.5, 0.0]]
        >>> examples.labels.tolist(), examples.classes
        ([1.0, -1.0], ('0', '1'))
    """
    if features is not None and (not isinstance(features, int | np.integer) or features < 1):
        raise NestoptError(f"data.features={features} is no width. Give a positive whole number.")
    document = Document(path, sheet, encoding, decimal)
    source, notes = document.source, document.notes
    recipe = _recipe_of(like)
    if not is_libsvm(document.lines):
        table = document.table(block, header, allow_words=True)
        if columns is None and like is None:
            table.require_no_faults()
        column = _label_column(table, recipe.label if label is None else label)
        chosen = recipe.features or choose_features(table, [column], columns, categories)
        named = f"In {source}, the column {quoted(table.name(column))}"
        found = _from_table(table, chosen, table.cells(column), missing, named, like)
        recipe = found._recipe._replace(label=table.unambiguous_name(column))
        found = replace(found, _recipe=recipe)
        return _completed(found, source, features, intercept, like)
    for option, given in {"label": label, "columns": columns, "categories": categories}.items():
        if given is not None:
            raise NestoptError(
                f"{source} is LIBSVM text, which has no named columns. Leave out data.{option}=."
            )
    if like is not None and isinstance(like.columns, Indices):
        features, zero_based = None, like.columns.indices.start == 0
    examples = parse_libsvm(document.lines, source, features, zero_based, notes)
    signs = _signs(examples.labels, source, like)
    found = Labelled(examples.features, *signs, examples.columns, notes)
    return _completed(found, source, None, intercept, like)


def labelled_from(
    features: Any,
    labels: Any,
    *,
    missing: str | None = None,
    columns: Columns | None = None,
    categories: str | None = None,
    intercept: bool = False,
    like: Labelled | None = None,
) -> Labelled:
    """Check examples that are in memory, as `read_labelled` checks a file.

    Args:
        features: An array, a nested list, a SciPy sparse matrix, or a pandas, polars or Arrow
            frame, of shape (examples, features).
        labels: Any two numbers or words, of shape (examples,) or (examples, 1). The larger, or the
            later in the alphabet, becomes +1. They pair with the rows by position.
        missing: What to do with missing values: `"drop_rows"`, `"drop_columns"`, `"zero"`, or
            `"keep"` for fill values such as -3.4e38. By default they are an error, and in a
            sparse matrix NaN always is.
        columns: The features to use, by name or by number from 1. By default all columns of
            numbers. A sparse matrix must be sliced instead.
        categories: What becomes of columns of text. `"encode"` gives a feature for each category,
            and `"ignore"` leaves them out. By default they are left out, unless no other feature
            is left.
        intercept: Whether to add a last feature that is always 1.
        like: For test examples, the training examples. The result has their features, classes and
            intercept.

    Returns:
        Features of shape (examples, features) and labels of shape (examples,), with their names
        and notes. A sparse matrix gives a CSR matrix, and all else a dense array.

    Raises:
        NestoptError: If the data is faulty, or has not exactly two classes. The message gives the
            remedy.

    Example:
        >>> from nestopt import labelled_from
        >>> training = labelled_from([[0.5], [-1.5]], ["spam", "ham"], intercept=True)
        >>> test = labelled_from([[2.5]], ["spam"], like=training)
        >>> test.columns, test.features.tolist(), test.labels.tolist()
        (['feature1', 'intercept'], [[2.5, 1.0]], [1.0])
    """
    source = "The data"
    given = as_array(labels, "The array of labels")
    recipe = _recipe_of(like)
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
        if columns is not None:
            raise NestoptError("A sparse matrix has no named columns. Slice it instead.")
        found = Labelled(_checked_sparse(features), *_signs(cells, source, like), None, [])
        return _completed(found, source, None, intercept, like)
    first, second = index_of(features), index_of(labels)
    if first is not None and second is not None and not first.equals(second):
        table.notes.append("The features and labels have different indexes; rows pair by position.")
    table.source = source
    chosen = recipe.features or choose_features(table, [], columns, categories)
    found = _from_table(table, chosen, cells, missing, source, like)
    return _completed(found, source, None, intercept, like)


def _recipe_of(like: Labelled | None) -> _Recipe:
    if like is not None and not isinstance(like, Labelled):
        raise NestoptError("like= takes the result of read_labelled or labelled_from. Give that.")
    return _Recipe() if like is None else like._recipe


def _completed(
    found: Labelled, source: str, width: int | None, intercept: bool, like: Labelled | None
) -> Labelled:
    """Padded to the width that is wanted, and then given the intercept."""
    values, names = found.features, found.columns
    sparse = hasattr(values, "tocsr")
    if like is not None:
        if sparse != hasattr(like.features, "tocsr"):
            raise NestoptError(f"{source} and the training data differ in kind. Save them alike.")
        intercept = like._recipe.intercept
        width = like.features.shape[1]
        if intercept:
            width -= 1
    rows, own = values.shape
    if sparse and width is not None:  # A feature that training never saw has no weight.
        values.resize(rows, width)
    elif width is not None:
        if width < own:
            raise NestoptError(
                f"{source} has {own} features, more than data.features={width}. "
                "Raise it or leave it out."
            )
        limits.check(source, "columns", width)
        limits.check(source, "cells", width * rows)
        values = np.pad(values, [(0, 0), (0, width - own)])
        names = [*(names or ()), *(f"padding{n + 1}" for n in range(own, width))]
    if intercept and sparse:
        from scipy.sparse import hstack

        values = hstack([values, np.ones((rows, 1))], format="csr")
        names = Indices(names.indices, (INTERCEPT,)) if isinstance(names, Indices) else None
    elif intercept:
        values = np.column_stack([values, np.ones(rows)])
        names = list(names or ())
        names.append(f"{INTERCEPT} (added)" if INTERCEPT in names else INTERCEPT)
    recipe = found._recipe._replace(intercept=bool(intercept))
    return replace(found, features=values, columns=like.columns if like else names, _recipe=recipe)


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


def _label_column(table: InputTable, label: Column | None) -> int:
    if label is not None:
        return table.find(label, "data.label")
    columns = range(len(table.header))
    named = [n for n in columns if _LABEL_NAME.fullmatch(table.header[n])]
    binary = [n for n in columns if _distinct(table, n) == 2]
    # A column 'y' with many values is a coordinate, if another column has two.
    firmly_named = [n for n in named if table.header[n].casefold() != "y"]
    found = [n for n in named if n in binary] or firmly_named or binary or named
    if not found and len(table.text) == 1:  # Reading it names the classes that are too many.
        found = list(table.text)
    if len(found) != 1:
        if found:
            names = listed([table.name(n) for n in found])
            cause = f"several columns could hold the labels ({names})"
        else:
            cause = "no column has two classes"
        raise NestoptError(
            f"In {table.source}, {cause}. Give the label column's name or number with data.label=."
        )
    table.notes.append(
        f"The labels are from {quoted(table.name(found[0]))}; data.label= picks another."
    )
    return found[0]


def _distinct(table: InputTable, column: int) -> int:
    if column in table.text:
        return len({cell.casefold() for cell in table.text[column] if cell})
    values = table.numbers[:, column]
    return len(np.unique(values[~np.isnan(values)]))


def _from_table(
    table: InputTable,
    chosen: Sequence[Feature],
    cells: Sequence[str],
    missing: str | None,
    labels_source: str,
    like: Labelled | None,
) -> Labelled:
    table = feature_table(table, chosen)
    rows = np.arange(len(cells))
    if missing == "drop_rows" and (absent := _absent(cells)):
        rows = np.flatnonzero([cell not in absent for cell in cells])
        table.notes.append(f"Dropped {counted(len(cells) - len(rows), 'row')} without a label.")
    if like is not None and missing == "drop_columns":
        missing = None  # The weights need every column.
    columns = list(range(len(chosen)))
    values, kept_rows, kept = settle_gaps(table, rows, columns, missing)
    names = list(compress(table.unique_names(columns, "feature"), kept))
    or_else = ""
    if labels_source != table.source:
        or_else = ", or name another column with data.label="
    signs = _signs([cells[row] for row in rows[kept_rows]], labels_source, like, or_else)
    return Labelled(values, *signs, names, table.notes, _Recipe(None, list(compress(chosen, kept))))


def _absent(cells: Sequence[str]) -> set[str]:
    """The spellings that mean 'no label'. Beside one other class, '-' and 'none' are classes."""
    spellings = set(cells)
    classes = {"-", "none"} if len(spellings) == 2 else set()
    return {cell for cell in spellings if is_gap(cell) and cell.casefold() not in classes}


def _signs(
    cells: Sequence[str], source: str, like: Labelled | None, or_else: str = ""
) -> tuple[np.ndarray, tuple[str, str]]:
    spellings = [*cells, *(like.classes if like else ())]  # A test file may lack a class.
    counts = Counter(spellings)
    if absent := _absent(spellings):
        raise NestoptError(
            f"{source} has {counted(sum(counts[cell] for cell in absent), 'missing label')} "
            f"(empty or NaN), first in example {min(map(cells.index, absent)) + 1}. "
            "Delete those rows; for a table, data.missing=drop_rows does so."
        )
    # 1, +1 and 1.0 are one class, and so are Yes and yes. A bare '+' ranks above '-'.
    numbers = {cell: None if is_gap(cell) else number(cell) for cell in counts}
    keys: dict[str, Any]  # What each spelling is sorted by.
    if None in numbers.values():
        keys = {cell: (cell == "+", cell.casefold()) for cell in counts}
        names = {key: cell for cell, key in reversed(keys.items())}  # The first spelling wins.
    else:
        keys = numbers
        names = {key: f"{key:.15g}" for key in reversed(keys.values())}
    if len(names) != 2:
        found = listed([names[key] for key in sorted(names)])
        if len(names) == 1:
            cause = f"only one class ({found})"
        else:
            cause = f"{len(names)} classes ({found})"
        if like is not None:
            cause += " together with the training data"
        raise NestoptError(f"{source} has {cause}. Give examples of exactly two classes{or_else}.")
    negative, positive = sorted(names)
    signs = np.array([1.0 if keys[cell] == positive else -1.0 for cell in cells])
    return signs, (names[negative], names[positive])
