"""What becomes of missing values: nothing happens to them unless the user chose it."""

from collections.abc import Sequence

import numpy as np

from nestopt.errors import NestoptError, unknown
from nestopt.readers.input_table import InputTable
from nestopt.readers.wording import counted, listed

CHOICES = ("drop_rows", "drop_columns", "zero", "keep")
_NO_DATA = 1e20  # the least of the usual fill values, such as -3.4e38


def settle_gaps(
    table: InputTable,
    rows: np.ndarray,
    columns: list[int],
    missing: str | None,
    codes: Sequence[float] = (),
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The finite values of these rows and columns, with masks of the rows and columns kept."""
    if missing is not None and missing not in CHOICES:
        raise unknown("data.missing", missing, CHOICES)
    values = table.numbers[rows[:, None], columns]
    keep_rows, keep_columns = np.ones(len(rows), dtype=bool), np.ones(len(columns), dtype=bool)

    def first_place(mask: np.ndarray) -> str:
        row, column = np.unravel_index(mask.argmax(), mask.shape)
        return table.place(rows[row], columns[column])

    if (infinite := np.isinf(values)).any():
        raise NestoptError(
            f"{table.source} has {counted(infinite.sum(), 'infinite value')}, first in "
            f"{first_place(infinite)}. Correct or empty such cells."
        )
    empty, coded = np.isnan(values), np.zeros(values.shape, dtype=bool)
    if (absurd := np.abs(values) >= _NO_DATA).any():
        absurd &= ((np.abs(values) < 1e6) & (values != 0)).any(axis=0)  # else it is the unit
    for code in codes:
        coded |= np.abs(values - code) < 1e-4  # Single precision does not hold -99.99 exactly.
    gaps = empty | coded | absurd
    if not gaps.any():
        return values, keep_rows, keep_columns

    kinds = {
        "empty or NaN": empty,
        f"coded {' or '.join(map(str, codes))}": coded,
        "so large that it may mean no data": absurd,
    }
    # A cell counts once, though each of its categories is a feature.
    origins = np.take(table.origins or range(len(table.header)), columns)
    _, cells = np.unique(origins, return_index=True)
    counts = {kind: mask[:, cells].sum() for kind, mask in kinds.items()}
    detail = ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)
    found = f"{counted(sum(counts.values()), 'missing value')} ({detail})"
    bad_rows, bad_columns = gaps.any(axis=1), gaps.any(axis=0)
    lost = {
        "drop_rows": f"{bad_rows.sum()} of {counted(len(rows), 'row')}",
        "drop_columns": f"{bad_columns.sum()} of {counted(len(columns), 'column')}",
    }
    obstacles: dict[str | None, str] = {}  # What rules a choice out.
    if empty.any():
        obstacles["keep"] = " Empty cells cannot be kept."
    if bad_rows.all():
        obstacles["drop_rows"] = " Dropping rows would leave none."
    if bad_columns.all():
        obstacles["drop_columns"] = " Dropping columns would leave none."
    if missing is None or missing in obstacles:
        obstacle = obstacles.get(missing, "")
        options = [
            f"data.missing={choice}" + (f" (loses {lost[choice]})" if choice in lost else "")
            for choice in CHOICES
            if choice not in obstacles
        ]
        raise NestoptError(
            f"{table.source} has {found}, first in {first_place(gaps)}.{obstacle} "
            f"Choose {' or '.join(options)}."
        )
    if missing == "drop_rows":
        table.notes.append(f"Dropped {lost[missing]} for {found}.")
        return values[~bad_rows], ~bad_rows, keep_columns
    if missing == "drop_columns":
        names = listed([table.name(columns[n]) for n in np.flatnonzero(bad_columns)], 12)
        table.notes.append(f"Dropped {lost[missing]} for {found}: {names}.")
        return np.ascontiguousarray(values[:, ~bad_columns]), keep_rows, ~bad_columns
    if missing == "zero":
        values[gaps] = 0.0
        table.notes.append(f"Set {found} to zero.")
    else:
        table.notes.append(f"Kept {found} as numbers, which distorts means and variances.")
    return values, keep_rows, keep_columns
