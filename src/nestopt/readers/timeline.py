"""Which columns of a table say when, not how much, and which rows lie between two dates."""

import re
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from nestopt.errors import NestoptError, unknown
from nestopt.readers import dates
from nestopt.readers.input_table import InputTable
from nestopt.readers.separators import even_sample
from nestopt.readers.wording import counted, listed, quoted

DATE_NAME = re.compile(r"(.*[\W_])?(date|datum|fecha|datetime|timestamp)([\W_].*)?", re.IGNORECASE)
_PERIOD_NAME = re.compile(
    DATE_NAME.pattern + r"|data|caldt|dt|time|period|day|week|month|quarter|year"
    r"|year[\W_]?mon(th)?|y+m+d*|jahr|monat|tag",
    re.IGNORECASE,
)
_COUNTER_NAME = re.compile(
    r"unnamed: \d+|__index_level_\d+__|index|id|row|obs|no\.?|#", re.IGNORECASE
)
_ROWS_THAT_PROVE_A_COUNTER = 10


@dataclass
class Timeline:
    columns: list[int] = field(default_factory=list)
    dates: np.ndarray | None = None
    doubt: str = "no column holds dates; add one"  # Why there are no dates, and the remedy.
    is_unclear: bool = False  # There are dates, but they could not be read.


def is_counter(table: InputTable, column: int) -> bool:
    """Whether a column only numbers the rows, as a frame's saved index does."""
    values = table.numbers[:, column]
    if not is_whole(values):
        return False
    name = table.header[column]
    if _COUNTER_NAME.fullmatch(name) or (column == 0 and not name and any(table.header)):
        return len(np.unique(values)) == len(values)
    counts_up = values[0] in (0, 1) and (np.diff(values) == 1).all()
    return bool(column == 0 and counts_up and len(values) >= _ROWS_THAT_PROVE_A_COUNTER)


def find_timeline(table: InputTable, order: str | None) -> Timeline:
    if order not in (None, "dmy", "mdy"):
        raise unknown("data.date_order", order, ["dmy", "mdy"])
    dated = [n for n in range(len(table.header)) if holds_dates(table, n)]
    counters = [n for n in range(len(table.header)) if n not in dated and is_counter(table, n)]
    timeline = Timeline(dated + counters)
    used = []
    if dated:
        readings = [_read(table, column, order) for column in dated]
        best = int(np.argmax([np.median(found) for found, _ in readings]))  # The most precise.
        found, doubt = readings[best]
        used = [dated[best]]
        if np.count_nonzero(found) < len(found) / 2 or _is_foreign(table, dated[best], found):
            doubt = "their spelling is unknown; write them as 2024-01-31"
        elif not found.all():
            raise _not_a_date(table, int(np.argmin(found != 0)), dated[best])
        if doubt:
            timeline.is_unclear = True
            timeline.doubt = f"the dates in {quoted(table.name(dated[best]))} are unclear: {doubt}"
            table.notes.append(f"The rows were read without dates, since {timeline.doubt}.")
        else:
            timeline.dates = _with_month_and_day(table, found, dated, used)
            if table.header[used[0]] and not _PERIOD_NAME.fullmatch(table.header[used[0]]):
                table.notes.append(f"The dates are from {quoted(table.header[used[0]])}.")
            _note_order(timeline.dates, table.notes)
    if others := [table.name(n) for n in timeline.columns if n not in used]:
        table.notes.append(f"Ignored as dates or row numbers: {listed(others)}.")
    return timeline


def rows_between(timeline: Timeline, source: str, first: object, last: object) -> np.ndarray:
    """Both ends count. A year or a month stands for all its days."""
    found = timeline.dates
    if found is None:
        raise NestoptError(
            f"data.first= and data.last= need dates, but in {source} {timeline.doubt}."
        )
    inside = np.ones(len(found), dtype=bool)
    ends = [("first", first, np.greater_equal), ("last", last, np.less_equal)]
    for option, bound, is_within in ends:
        if bound is None:
            continue
        (date,), doubt = dates.from_text([str(bound)], None)
        if doubt or not date:
            raise NestoptError(
                f"data.{option}={bound} is no clear date. Write it as 1963-07-01, 196307 or 1963."
            )
        finer = len(str(found[0])) - len(str(date))
        if finer > 0:  # The more precise side loses its last digits.
            inside &= is_within(found // 10**finer, date)
        else:
            inside &= is_within(found, date // 10**-finer)
    if not inside.any():
        raise NestoptError(
            f"No row of {source} lies in the chosen period; its dates run from {found.min()} to "
            f"{found.max()}. Change data.first= or data.last=."
        )
    return np.flatnonzero(inside)


def is_whole(values: np.ndarray) -> bool:
    return bool((values == np.floor(values)).all())


def holds_dates(table: InputTable, column: int) -> bool:
    named = bool(_PERIOD_NAME.fullmatch(table.header[column]))
    if column in table.faults:
        return False
    if column in table.text:
        return named or _spells_dates(table, column)
    values = table.numbers[:, column]
    values = values[np.isfinite(values)]
    if len(values) == 0 or (not named and values[len(values) // 2] < 1000):
        return False
    if named:  # An asset may be called DAY or TIME; its returns are neither whole nor years.
        return is_whole(values) or bool(values.min() > 1000)
    steps = np.diff(values)
    in_order = max((steps > 0).sum(), (steps < 0).sum()) >= 0.9 * len(steps)
    leads = bool(column == 0 and in_order and (len(values) > 2 or not table.header[0]))
    if not is_whole(values):  # Years with decimals, such as 1926.07.
        return bool(leads and not table.header[0] and values.max() < 2200)
    if leads and is_counter(table, 0):  # Row numbers rise too.
        others = range(1, len(table.header))
        leads = values[0] > 1 and not any(_spells_dates(table, n) for n in others)
    return leads or _spells_dates(table, column)


def _spells_dates(table: InputTable, column: int) -> bool:
    if column in table.text:
        sample = even_sample(table.text[column])
        return sum(map(dates.is_date, sample)) > len(sample) / 2
    values = table.numbers[:, column]
    values = values[np.isfinite(values)]
    large = 2 * (values > 10**5).sum() > len(values)
    return bool(large and (dates.from_numbers(values) == values).mean() > 0.5)


def oldest_first(table: InputTable, found: np.ndarray) -> np.ndarray:
    """The rows in order of time. Those of one date must already run one way."""
    if len(np.unique(found)) == len(found):
        return np.argsort(found)
    dated = [n for n in range(len(table.header)) if holds_dates(table, n)]
    times = sum(_times(table, column) for column in dated)
    days = np.diff(found)
    steps = np.where(days == 0, np.diff(times), days)
    if (steps < 0).all():
        return np.arange(len(found))[::-1]
    # A clock may go back now and then: after noon, at midnight, or when summer time ends.
    if (days < 0).any() or (steps < 0).mean() > 0.1 or not steps.any():
        raise NestoptError(
            f"The dates of {table.source} repeat and do not rise. Put the oldest price first, "
            "with its time of day."
        )
    return np.arange(len(found))


def _times(table: InputTable, column: int) -> np.ndarray:
    """Numbers that order the rows of one date."""
    if column in table.text:
        return np.array([dates.time_of_day(cell) for cell in table.text[column]])
    return table.numbers[:, column]


def _read(table: InputTable, column: int, order: str | None) -> tuple[np.ndarray, str | None]:
    if column in table.text:
        return dates.from_text(table.text[column], order)
    values = table.numbers[:, column]
    if np.nanmax(values) < 5000 and not is_whole(values[~np.isnan(values)]):
        return np.zeros(len(values), dtype=np.int64), None  # 1926.07 and 1926.5 mean the same.
    return dates.from_numbers(values), None


def _is_foreign(table: InputTable, column: int, found: np.ndarray) -> bool:
    """Whether the dates that were not read have month names in another language."""
    if column not in table.text or found.all():
        return False
    unread = compress(table.text[column], found == 0)
    return all(re.search(r"[^\W\d]{3}\W+\d\d", cell) for cell in unread)


def _with_month_and_day(
    table: InputTable, found: np.ndarray, dated: list[int], used: list[int]
) -> np.ndarray:
    """Complete years from columns of months and days."""
    parts = {table.header[column].casefold(): column for column in dated}
    for part, digits, most in (("month", 4, 12), ("day", 6, 31)):
        if part in parts and len(str(found[0])) == digits:
            values = table.numbers[:, parts[part]]
            if ((values >= 1) & (values <= most)).all():
                found = found * 100 + values.astype(np.int64)
                used.append(parts[part])
    return found


def _not_a_date(table: InputTable, row: int, column: int) -> NestoptError:
    cell = table.text[column][row] if column in table.text else f"{table.numbers[row, column]:.15g}"
    if cell in ("", "nan", "NaT"):
        found = "the date is missing"
    else:
        found = f"{quoted(cell)} is not a date like the others"
    return NestoptError(
        f"{table.source}, {table.place(row, column)}: {found}. Correct it or delete the row."
    )


def _note_order(found: np.ndarray, notes: list[str]) -> None:
    if repeats := len(found) - len(np.unique(found)):
        notes.append(
            f"An earlier date is repeated in {counted(repeats, 'row')}. "
            "Each row is taken as one period, and each column as one asset."
        )
    elif (np.diff(found) < 0).any():
        notes.append("The dates are not in rising order.")
