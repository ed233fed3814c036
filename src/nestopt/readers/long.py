"""Long tables, with a row for each date and asset, turned into one with a column for each asset."""

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers import limits
from nestopt.readers.table import Column, Table
from nestopt.readers.timeline import holds_dates, is_counter, is_whole
from nestopt.readers.wording import counted, listed, quoted

_NEARLY_ALL = 0.9


def widened(table: Table, asset: Column | None, value: Column | None) -> Table:
    """The table itself, unless it is long. `asset="none"` says that it is not."""
    if asset == "none" and "none" not in table.header:
        return table
    key = None if asset is None else table.find(asset, "data.asset")
    declared = asset is not None or value is not None
    others = [n for n in range(len(table.header)) if n != key]
    dated = [n for n in others if holds_dates(table, n)]
    if not dated and declared:
        raise NestoptError(f"{table.source} has no dates to pivot on. Add a column of them.")
    if not dated:
        return table
    others = [n for n in others if n not in dated and not is_counter(table, n)]
    measure = None if value is None else table.find(value, "data.value")
    if key is None:
        keys = [n for n in others if n in table.text or is_whole(table.numbers[:, n])]
        key = _asset_column(table, dated, [n for n in keys if n != measure])
    if key is None and not declared:
        return table
    numeric = [n for n in others if n != key and (n not in table.text or n in table.faults)]
    sure = key is not None and (declared or key in table.text)
    if key is None or not sure or (measure is None and len(numeric) != 1):
        example = "NAME" if key is None else quoted(table.name(key))
        raise NestoptError(
            f"{table.source} looks like a long table, with a row for each date and asset. Name the "
            f"assets' column with data.asset={example}, and one of "
            f"{listed([table.name(n) for n in numeric])} with data.value=. "
            "If each row is a period, set data.asset=none."
        )
    return _pivoted(table, dated, key, numeric[0] if measure is None else measure)


def _codes(table: Table, columns: list[int]) -> np.ndarray:
    """Numbers the distinct rows of these columns, in the order in which they first come."""
    seen: dict[tuple[str, ...], int] = {}
    rows = zip(*map(table.cells, columns), strict=True)
    return np.array([seen.setdefault(row, len(seen)) for row in rows])


def _asset_column(table: Table, dated: list[int], candidates: list[int]) -> int | None:
    """A column of few values that tells apart the rows of a date, if most dates have several."""
    rows = len(table.numbers)
    if not candidates or _codes(table, dated).max() + 1 > 0.75 * rows:
        return None
    for column in sorted(candidates, key=lambda n: n not in table.text):
        few = _codes(table, [column]).max() + 1 <= 0.75 * rows
        if few and _codes(table, [*dated, column]).max() + 1 >= _NEARLY_ALL * rows:
            return column
    return None


def _pivoted(table: Table, dated: list[int], key: int, measure: int) -> Table:
    table.require_numbers([measure], "data.value")
    periods, assets, names = _codes(table, dated), _codes(table, [key]), table.cells(key)
    pairs = _codes(table, [*dated, key])
    if (repeated := pairs != np.arange(len(pairs))).any():
        row = int(repeated.argmax())
        raise NestoptError(
            f"{table.source}, {table.place(row, key)}: {quoted(names[row])} already has a value "
            "for that date. Keep one row for each date and asset."
        )
    first_rows, first_names = (np.unique(c, return_index=True)[1] for c in (periods, assets))
    limits.check(table.source, "cells", len(first_rows) * len(first_names))
    values = np.full((len(first_rows), len(first_names)), np.nan)
    values[periods, assets] = table.numbers[:, measure]
    table.notes.append(
        f"Pivoted a long table: {quoted(table.name(measure))} for "
        f"{counted(len(first_names), 'asset')} named in {quoted(table.name(key))}."
    )
    return Table(
        f"{table.source} (pivoted to {counted(len(first_names), 'asset')})",
        [*(table.header[n] for n in dated), *(names[row] for row in first_names)],
        np.column_stack([table.numbers[first_rows][:, dated], values]),
        {
            new: [table.text[old][row] for row in first_rows]
            for new, old in enumerate(dated)
            if old in table.text
        },
        None if table.lines is None else table.lines[first_rows],
        table.notes,
        percent_signs=table.percent_signs,
    )
