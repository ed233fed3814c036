"""Long tables, with a row for each date and asset, turned into one with a column for each asset."""

from collections.abc import Hashable, Sequence

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers import dates, limits
from nestopt.readers.input_table import Column, InputTable
from nestopt.readers.numbers import is_number
from nestopt.readers.timeline import holds_dates, is_counter, is_whole
from nestopt.readers.wording import counted, listed, quoted

_NEARLY_ALL = 0.9


def widened(table: InputTable, asset: Column | None, value: Column | None) -> InputTable:
    """The table itself, unless it is long. `asset="none"` says that it is not."""
    if asset == "none" and "none" not in table.header:
        return table
    key = None if asset is None else table.find(asset, "data.asset")
    declared = asset is not None or value is not None
    others = [n for n in range(len(table.header)) if n != key]
    dated = [n for n in others if holds_dates(table, n)]
    if not dated and declared:
        raise NestoptError(f"{table.source} has no dates to pivot on. Add a column of them.")
    others = [n for n in others if n not in dated and not is_counter(table, n)]
    measure = None if value is None else table.find(value, "data.value")
    keys = [
        n for n in others if n != measure and (n in table.text or is_whole(table.numbers[:, n]))
    ]
    if len(others) > 1 and not keys and not declared:
        return table
    words = [n for n in others if n in table.text and n not in table.faults]
    days = _codes([""] * len(table.numbers), *(_days(table, n) for n in dated))
    times = _codes(days, *(_without_zones(table, n) for n in dated))
    if key is None and dated:
        text_first = sorted(keys, key=lambda n: n not in table.text)
        tried = [(n, days) for n in words] + [(n, times) for n in text_first]
        key = next((n for n, periods in tried if _tells_apart(table.cells(n), periods)), None)
    numeric = [n for n in others if n != key and n not in words]
    shared = bool(dated) and _repeat(times)
    if key is None and not declared:
        names = [n for n in words if _holds_names(table.text[n])]
        alone = len(numeric) == 1
        if (shared and (alone or names)) or (alone and names and _repeat(days)):
            repeated = listed([table.name(n) for n in names or dated])
            raise NestoptError(
                f"{table.source} may hold several assets in one column, as the values of "
                f"{repeated} repeat. Give it one row for each date and asset, and name the assets' "
                "column with data.asset=. If each row is a period, set data.asset=none."
            )
        return table
    sure = declared or (shared and key in table.text and not all(map(is_number, table.text[key])))
    if key is None or not sure or (measure is None and len(numeric) != 1):
        example = "NAME" if key is None else quoted(table.name(key))
        raise NestoptError(
            f"{table.source} looks like a long table, with a row for each date and asset. Name the "
            f"assets' column with data.asset={example}, and one of "
            f"{listed([table.name(n) for n in numeric])} with data.value=. "
            "If each row is a period, set data.asset=none."
        )
    return _pivoted(table, dated, days, key, numeric[0] if measure is None else measure)


def _codes(*columns: Sequence[Hashable] | np.ndarray) -> np.ndarray:
    """Numbers the distinct rows of these columns, in the order in which they first come."""
    seen: dict[tuple[Hashable, ...], int] = {}
    return np.array([seen.setdefault(row, len(seen)) for row in zip(*columns, strict=True)])


def _days(table: InputTable, column: int) -> Sequence[str] | np.ndarray:
    """A column of dates without its times of day."""
    if column in table.text:
        return [dates.TIME.sub("", f" {cell}") for cell in table.text[column]]
    found = dates.from_numbers(table.numbers[:, column])
    return found if found.all() else table.cells(column)


def _without_zones(table: InputTable, column: int) -> list[str]:
    return [dates.ZONE.sub("", cell) for cell in table.cells(column)]


def _repeat(codes: np.ndarray) -> bool:
    return bool(codes.max() + 1 <= 0.75 * len(codes))


def _holds_names(cells: Sequence[str]) -> bool:
    return all(cells) and len(set(cells)) > 1 and _repeat(_codes(cells))


def _tells_apart(cells: Sequence[str], periods: np.ndarray) -> bool:
    """Whether a few values tell apart the rows of a period, and most periods have several."""
    few = _repeat(periods) and _repeat(_codes(cells))
    return few and _codes(cells, periods).max() + 1 >= _NEARLY_ALL * len(cells)


def _pivoted(
    table: InputTable, dated: list[int], days: np.ndarray, key: int, measure: int
) -> InputTable:
    table.require_numbers([measure], "data.value")
    names = table.cells(key)
    daily = _codes(names, days).max() + 1 == len(names)  # then the time of day says nothing
    periods = days if daily else _codes(*map(table.cells, dated))
    assets, pairs = _codes(names), _codes(names, periods)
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
    date_text: dict[int, Sequence[str]] = {
        new: [table.text[old][row] for row in first_rows]
        for new, old in enumerate(dated)
        if old in table.text
    }
    return InputTable(
        source=f"{table.source} (pivoted to {counted(len(first_names), 'asset')})",
        header=[*(table.header[n] for n in dated), *(names[row] for row in first_names)],
        numbers=np.column_stack([table.numbers[first_rows][:, dated], values]),
        text=date_text,
        lines=None if table.lines is None else table.lines[first_rows],
        notes=table.notes,
        percent_signs=table.percent_signs,
    )
