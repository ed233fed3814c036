"""Which columns of a table become features, and how words become numbers."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nestopt.errors import NestoptError, unknown
from nestopt.readers import dates, limits
from nestopt.readers.input_table import Columns, InputTable
from nestopt.readers.numbers import is_gap
from nestopt.readers.separators import even_sample
from nestopt.readers.timeline import DATE_NAME, is_counter, is_whole
from nestopt.readers.wording import counted, listed, quoted

_TRUTHS = {"false": 0.0, "no": 0.0, "true": 1.0, "yes": 1.0}
_ONLY_A_DATE = re.compile(r"date|datum|fecha|datetime|timestamp", re.IGNORECASE)
_FEW_CATEGORIES = 10


class Feature(NamedTuple):
    """A column, by its unambiguous name. With a category, it is 1 in that one's rows."""

    column: str
    category: str | None = None


def choose_features(
    table: InputTable, label: list[int], columns: Columns | None, categories: str | None
) -> list[Feature]:
    if categories not in (None, "encode", "ignore"):
        raise unknown("data.categories", categories, ["encode", "ignore"])
    if columns is None:
        chosen = _usual_columns(table, label, categories)
    else:
        chosen = table.find_all(columns, "feature", label)
        if set(chosen) & set(label):
            raise NestoptError("data.columns names the column of labels. Leave that one out.")
    features = []
    for column in chosen:
        name = table.unambiguous_name(column)
        if _holds_words(table, column):
            found = {cell.casefold(): cell for cell in table.text[column][::-1] if _is_word(cell)}
            features += [Feature(name, found[key]) for key in sorted(found)]
        else:
            features.append(Feature(name))
    encoded = list(dict.fromkeys(each.column for each in features if each.category is not None))
    if encoded:
        table.notes.append(f"Encoded with a feature for each category: {listed(encoded)}.")
    return features


def feature_table(table: InputTable, features: Sequence[Feature]) -> InputTable:
    """A table of just these features. A category that they lack gives a row of zeros."""
    limits.check(table.source, "cells", len(features) * len(table.numbers))
    places = {table.unambiguous_name(n): n for n in range(len(table.header))}
    values, header = np.empty((len(table.numbers), len(features))), []
    folded: dict[int, np.ndarray] = {}
    origins = []
    for position, (name, category) in enumerate(features):
        column = places[name] if name in places else table.find(name, f"column of {table.source}")
        origins.append(column)
        header.append(table.header[column] if category is None else f"{name}={category}")
        if category is not None:
            if column not in folded:
                cells = table.cells(column)
                folded[column] = np.array([c.casefold() if _is_word(c) else "" for c in cells])
            words = folded[column]
            values[:, position] = np.where(words == "", np.nan, words == category.casefold())
        elif (truths := _truths(table, column)) is not None:
            values[:, position] = truths
        else:
            table.require_numbers([column], "data.columns")
            values[:, position] = table.numbers[:, column]
    for column, words in folded.items():
        indicators = values[:, np.equal(origins, column)]
        unseen = indicators.sum(axis=1) == 0
        if unseen.any():
            table.notes.append(
                f"Training never saw {listed(np.unique(words[unseen]).tolist())} in "
                f"{quoted(table.name(column))}, so that column has no effect in "
                f"{counted(unseen.sum(), 'row')}."
            )
    return InputTable(table.source, header, values, {}, table.lines, table.notes, origins=origins)


def _usual_columns(table: InputTable, label: list[int], categories: str | None) -> list[int]:
    table.require_no_faults()
    rest = [n for n in range(len(table.header)) if n not in label]
    ignored = [n for n in rest if is_counter(table, n) or _is_date_number(table, n)]
    if ignored and table.is_file:  # In memory, the caller has already chosen the features.
        names = listed([table.name(n) for n in ignored])
        table.notes.append(f"Ignored as dates or row numbers: {names}.")
        rest = [n for n in rest if n not in ignored]
    words = [n for n in rest if _holds_words(table, n)]
    encodable = [n for n in words if _holds_categories(table.text[n])]
    encode = categories == "encode" or (categories is None and words == rest)
    left_out = [n for n in words if not (encode and n in encodable)]
    if len(left_out) == len(rest):
        raise NestoptError(
            f"{table.source} has no column of numbers besides its dates or labels. Check that it "
            "is the right file, or name columns of categories with data.columns=."
        )
    if left_out:
        note = f"Ignored as text, not numbers: {listed([table.name(n) for n in left_out])}."
        if categories is None and any(n in encodable for n in left_out):
            note += " To use categories as features, set data.categories=encode."
        table.notes.append(note)
    return [n for n in rest if n not in left_out]


def _is_word(cell: str) -> bool:
    return not is_gap(cell) or cell.casefold() == "none"


def _truths(table: InputTable, column: int) -> list[float] | None:
    """A column of yes and no, as 1 and 0. Where nothing else says no, 'none' does."""
    if column not in table.text:
        return None
    found = {cell.casefold() for cell in set(table.text[column])}
    if not all(cell in _TRUTHS or is_gap(cell) for cell in found):
        return None
    truths = dict(_TRUTHS)
    if found.isdisjoint({"no", "false", "true"}):
        truths["none"] = 0.0
    return [truths.get(cell.casefold(), np.nan) for cell in table.text[column]]


def _holds_words(table: InputTable, column: int) -> bool:
    return column in table.text and column not in table.faults and _truths(table, column) is None


def _holds_categories(cells: Sequence[str]) -> bool:
    """Names and dates are text too, but a feature for each would only learn the rows by heart."""
    distinct = len(set(cells))
    repeats = distinct <= len(cells) / 2 or distinct < min(len(cells), _FEW_CATEGORIES)
    return repeats and not all(map(dates.is_date, filter(_is_word, even_sample(cells))))


def _is_date_number(table: InputTable, column: int) -> bool:
    """A name such as spend_to_date proves nothing, so the values must be dates as well."""
    name, values = table.header[column], table.numbers[:, column]
    if column in table.text or not DATE_NAME.fullmatch(name):
        return False
    if _ONLY_A_DATE.fullmatch(name):
        return True
    values = values[~np.isnan(values)]
    close = len(values) > 0 and is_whole(values) and values.max() < 2 * values.min()
    return bool(close and dates.from_numbers(values).all())
