"""Lines of delimited text: which separator they use, and what their cells hold."""

import csv
import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple, TypeVar

from nestopt.readers.dates import is_date
from nestopt.readers.numbers import is_gap, is_number

SPACES = " "
Item = TypeVar("Item")

_MOST_LINES_IN_A_CELL = 20


class RowProfile(NamedTuple):
    width: int
    values: int  # Numbers and dates.
    words: int
    starts_with_word: bool


def split(line: str, separator: str) -> list[str]:
    if '"' in line:
        spaced = line.strip() if separator == SPACES else line
        try:
            return next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(None if separator == SPACES else separator)


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def profile_of(line: str, separator: str) -> RowProfile:
    cells = split(line, separator)
    filled = [cell for cell in cells if not is_gap(cell)]
    values = sum(map(is_value, filled))
    starts_with_word = bool(filled) and not is_gap(cells[0]) and not is_value(cells[0])
    return RowProfile(len(cells), values, len(filled) - values, starts_with_word)


def even_sample(items: Sequence[Item], count: int = 60) -> Sequence[Item]:
    return items[:: max(1, len(items) // count)]


def find_separator(lines: Sequence[str], decimal: str | None) -> str:
    """The separator that yields the most numbers and dates."""
    if declared := re.fullmatch(r'"?sep=([^"\w])"?', lines[0], re.IGNORECASE):
        return declared[1]
    sample = [line[:2000] for line in even_sample(lines)]

    def yield_of(separator: str) -> int:
        rows = [profile_of(line, separator) for line in sample]
        if separator == SPACES:  # Sentences have spaces too.
            rows = [row for row in rows if row.values > row.words or not row.starts_with_word]
        return sum(row.values for row in rows if row.width > 1)

    yields = {separator: yield_of(separator) for separator in "\t;|,"}
    # Spaces also occur within cells (31 Jan 2024), so they compete with the comma alone.
    if not any(yields[separator] for separator in "\t;|"):
        yields[SPACES] = yield_of(SPACES)
    best = max(yields, key=yields.__getitem__)
    comma_is_decimal = best != "," or decimal == ","
    if _is_one_column([*lines[:20], *sample], comma_is_decimal):
        return "\t"  # It splits none of these lines.
    return best


def _is_one_column(lines: list[str], comma_is_decimal: bool) -> bool:
    """Lines such as 0,52 hold one number if the header has one name, or if 0,05 is among them."""
    filled = [line.strip('" ') for line in lines if line.strip()]
    header = list(takewhile(lambda line: not is_value(line), filled))[-1:]
    if sum(map(is_value, filled)) < len(filled) / 2 or any("," in line for line in header):
        return False
    return comma_is_decimal or bool(header) or any(re.search(r"-0,|,0\d", line) for line in filled)


def join_quoted(lines: list[str]) -> None:
    """Put each cell that runs over several lines on its first, so that line numbers stay."""
    for start, line in enumerate(lines):
        if '"' in line and line.count('"') % 2 and re.search(r'(^|[,;\t|])"([^"]|"")*$', line):
            for end in range(start + 1, min(start + _MOST_LINES_IN_A_CELL, len(lines))):
                if lines[end].count('"') % 2:
                    joined = " ".join(lines[start : end + 1])
                    lines[start : end + 1] = [joined] + [""] * (end - start)
                    break
