"""Dates in their many spellings, as integers YYYYMMDD, YYYYMM or YYYY."""

import re
from collections.abc import Sequence

import numpy as np

_MONTHS = "january february march april may june july august september october november december"
ZONE = re.compile(r"(?<=:\d\d)\s*(?:Z|UTC|[+-]\d\d:?\d\d)$", re.I)
TIME = re.compile(
    r"[T\s,]+(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([AP]M)?\s*(?:Z|UTC|[+-]\d\d:?\d\d)?$", re.I
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]?\s+", re.I)
_JOINT = r"(?:[-/.年月]\s?)"
# The groups a and b are a day and a month in either order; y has four digits unless it is short.
_SPELLINGS = [
    re.compile(spelling, re.I)
    for spelling in (
        rf"(?P<y>\d{{4}}){_JOINT}(?P<m>\d\d?){_JOINT}(?P<d>\d\d?)[日.]?",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)?",
        r"(?P<y>\d{4})[-/m:年](?P<m>\d\d?)月?",
        r"(?P<m>\d\d?)[-/](?P<y>\d{4})",
        r"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?(?P<y>\d{4}|\d\d)",
        r"(?P<a>\d\d?)[-/](?P<b>\d\d?)[-/](?P<y>\d{4}|\d\d)",
        r"(?:(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[- /]?)?(?P<name>[a-z]{3,9})"
        r"[.,]?[- /]?(?P<y>\d{4}|\d\d)",
        r"(?P<name>[a-z]{3,9})\.?[- /](?P<d>\d\d?)(?:st|nd|rd|th)?,?[- /](?P<y>\d{4}|\d\d)",
        r"(?P<y>\d{4})[- /](?P<name>[a-z]{3,9})(?:[- /](?P<d>\d\d?))?",
        r"(?P<y>\d{4})[- ]?q(?P<q>[1-4])",
        r"q(?P<q>[1-4])[- /]?(?P<y>\d{4})",
        r"(?P<y>\d{4})",
    )
]
_FIRST_YEAR, _LAST_YEAR = 1600, 2200
_SHORT_YEAR = 1  # Stands for any date whose century is not given.


def is_date(cell: str) -> bool:
    return any(_readings(cell))


def time_of_day(cell: str) -> float:
    """The seconds since midnight by the cell's own clock, or 0 if it gives no time."""
    if not (found := TIME.search(f" {cell}")):
        return 0.0
    hours, minutes, seconds, half = found.groups("")
    hour = int(hours)
    if half.upper() == "AM":
        hour = hour % 12
    elif half.upper() == "PM":
        hour = hour % 12 + 12
    return 3600 * hour + 60 * int(minutes) + float(seconds.replace(",", ".") or 0)


def from_text(cells: Sequence[str], order: str | None) -> tuple[np.ndarray, str | None]:
    """The dates (0 for a cell that is none), and why they cannot be trusted, if they cannot."""
    day_first, month_first = np.array([_readings(cell) for cell in cells], dtype=np.int64).T
    day_first, month_first = _valid_only(day_first), _valid_only(month_first)
    if order is None:
        lead = np.count_nonzero(day_first) - np.count_nonzero(month_first)
        if lead == 0 and (day_first != month_first).any():
            return np.maximum(day_first, month_first), (
                "they can be read day first or month first; "
                "set data.date_order=dmy or data.date_order=mdy"
            )
        order = "dmy" if lead > 0 else "mdy"
    dates = day_first if order == "dmy" else month_first
    if (dates == _SHORT_YEAR).any():
        return dates, "their years have two digits; save them with four"
    return dates, None


def from_numbers(values: np.ndarray) -> np.ndarray:
    """Dates from a numeric column (0 for a value that is none); its median tells the kind."""
    known = np.where(np.abs(values) < 4e18, values, 0)
    middle = np.median(known)
    whole = np.floor(known).astype(np.int64)
    if 5_000 < middle < 100_000:  # A spreadsheet's count of days.
        return np.where(whole > 0, from_days(np.datetime64("1899-12-30") + whole), 0)
    for per_day in (10**4, 10**6):  # YYYYMMDDhhmm and YYYYMMDDhhmmss.
        if 1.9e7 < middle / per_day < 2.1e7 and _valid_only(whole // per_day).all():
            return whole // per_day
    for per_second in (1, 10**3, 10**6, 10**9):  # Unix time, from 1973 on.
        if 1e8 * per_second < middle < 4e9 * per_second:
            days = whole // (86_400 * per_second)
            return np.where(whole > 0, from_days(np.datetime64("1970-01-01") + days), 0)
    return _valid_only(np.where((whole == known) & (whole != _SHORT_YEAR), whole, 0))


def from_days(days: np.ndarray) -> np.ndarray:
    months = days.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    return (year + 1970) * 10_000 + (month + 1) * 100 + (days - months).astype(np.int64) + 1


def _readings(cell: str) -> tuple[int, int]:
    """A cell read day first and month first; most spellings give the same for both."""
    text = _WEEKDAY.sub("", TIME.sub("", cell.strip()))
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if match is None:
        return 0, 0
    parts = match.groupdict()
    month, day = parts.get("m"), parts.get("d")
    if name := parts.get("name"):
        found = [n for n, full in enumerate(_MONTHS.split(), 1) if full.startswith(name.lower())]
        if not found:
            return 0, 0
        month = str(found[0])
    elif quarter := parts.get("q"):
        month = str(3 * int(quarter))
    if len(parts["y"]) == 2:
        return _SHORT_YEAR, _SHORT_YEAR
    if "a" in parts:
        day_first = _joined(parts["y"], parts["b"], parts["a"])
        month_first = _joined(parts["y"], parts["a"], parts["b"])
        return day_first, month_first
    date = _joined(parts["y"], month, day)
    return date, date


def _joined(*parts: str | None) -> int:
    return int("".join(part.zfill(2) for part in parts if part))


def _valid_only(dates: np.ndarray) -> np.ndarray:
    """Zero in place of whatever is not in the calendar, or not as precise as most dates."""
    full = np.select([dates < 10**4, dates < 10**6], [dates * 10**4 + 101, dates * 100 + 1], dates)
    year, month, day = full // 10**4, full // 100 % 100, full % 100
    valid = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR)
    months = (np.where(valid, year - 1970, 0) * 12 + month - 1).astype("datetime64[M]")
    valid &= from_days(months.astype("datetime64[D]") + (day - 1)) == full
    if valid.any():
        precision = np.digitize(dates, [10**4, 10**6])
        valid &= precision == np.bincount(precision[valid]).argmax()
    return np.where(valid | (dates == _SHORT_YEAR), dates, 0)
