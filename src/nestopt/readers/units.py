"""What a table of returns holds: percent, fractions or prices. Objectives are always in percent."""

from typing import NamedTuple

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers.input_table import InputTable
from nestopt.readers.timeline import Timeline, oldest_first
from nestopt.readers.wording import listed

UNITS = ("percent", "fraction", "price")
_LEAST_PRICE = 0.9  # riskless rates are steady too, but lower
_LEAST_PRICE_AMONG_RETURNS = 5
_LARGEST_FRACTION = 0.08  # for a typical value
_ANOTHER_UNIT = 50  # a factor, well short of the 100 between pence and pounds
_GROSS = "look like gross returns (1.01 for 1%). If so, subtract 1 and set data.units=fraction."


class SuspectedUnit(NamedTuple):
    """A unit other than percent that a table's values plainly have.

    Attributes:
        unit: `"price"` or `"fraction"`.
        evidence: What shows it, as a sentence.
    """

    unit: str
    evidence: str


def price_columns(values: np.ndarray) -> np.ndarray:
    """The columns that plainly hold levels: they stay positive, and move little from row to row."""
    moving = np.ptp(values, axis=0) > 0
    positive = np.flatnonzero((values >= 0).all(axis=0) & moving)
    if len(values) < 3 or not len(positive):
        return positive[:0]
    levels = np.median(values[:, positive], axis=0)
    moves = np.diff(values[:, positive], axis=0)
    steady = np.median(np.abs(moves), axis=0) < 0.2 * levels
    if steady.sum() == moving.sum() and levels.max() > _LEAST_PRICE:
        return positive
    return positive[steady & _wander(values[:, positive]) & (levels > _LEAST_PRICE_AMONG_RETURNS)]


def _wander(values: np.ndarray) -> np.ndarray:
    """A price wanders, where a steady return only scatters about its mean."""
    return (np.diff(values, axis=0) ** 2).mean(axis=0) < values.var(axis=0)


def _look_gross(values: np.ndarray) -> bool:
    near_one = len(values) > 5 and (abs(values.mean(axis=0) - 1) < 0.1).all()
    return bool(near_one and _wander(values).mean() < 0.5)


def look_like_fractions(values: np.ndarray) -> bool:
    if len(values) < 3 or values.min() < -1 or not values.any():
        return False
    return bool(np.median(np.abs(values[values != 0])) < _LARGEST_FRACTION)


def suspected_unit(values: np.ndarray, names: list[str], table: InputTable) -> SuspectedUnit | None:
    if table.percent_signs:
        return None
    if len(prices := price_columns(values)):
        found = listed([names[column] for column in prices])
        if _look_gross(values[:, prices]):
            return SuspectedUnit("price", f"The columns {found} {_GROSS}")
        evidence = f"These columns look like prices or other levels, not returns: {found}."
        return SuspectedUnit("price", evidence)
    if look_like_fractions(values):
        evidence = "The values look like fractions (0.01 for 1%), but percent is assumed."
        return SuspectedUnit("fraction", evidence)
    # Only a note, since a fund of short bonds is as quiet. A riskless rate is never negative.
    sizes = np.abs(values).mean(axis=0)
    quiet = np.flatnonzero((sizes < sizes.max() / _ANOTHER_UNIT) & (values.min(axis=0) < 0))
    if mixed := [names[n] for n in quiet if look_like_fractions(values[:, n])]:
        table.notes.append(
            f"These columns look like fractions among percent: {listed(mixed)}. If so, multiply "
            "them by 100; if not, set data.units=percent."
        )
    return None


def percent_of_fractions(values: np.ndarray, table: InputTable) -> np.ndarray:
    beyond = values.T[values.min(axis=0) < -1]  # a loss of more than everything
    large = any(np.median(np.abs(column[column != 0])) > 0.3 for column in beyond)
    if table.percent_signs or large or len(price_columns(values)):
        raise NestoptError(
            f"{table.source} does not hold fractions: its values have percent signs, or are far "
            "too large. Set data.units=percent or data.units=price."
        )
    return 100 * values


def from_prices(
    table: InputTable, timeline: Timeline, rows: np.ndarray, assets: list[int]
) -> np.ndarray:
    """Replace these rows' prices by returns in percent, and give the rows that have one.

    A missing price leaves two returns missing, so that no return spans several periods.
    """
    order = np.arange(len(table.numbers))
    if timeline.dates is not None:
        order = oldest_first(table, timeline.dates)
    elif timeline.is_unclear:
        raise NestoptError(f"Prices must be put in order, but in {table.source} {timeline.doubt}.")
    else:
        table.notes.append("With no dates, the first price is taken to be the oldest.")
    wanted = np.isin(order[1:], rows)
    before, now = order[:-1][wanted], order[1:][wanted]
    if not len(now):
        raise NestoptError(f"{table.source} has one row of prices. A return needs two.")
    used = np.union1d(before, now)
    prices = table.numbers[used[:, None], assets]
    if (bad := np.argwhere((prices <= 0) | np.isinf(prices))).size:
        place = table.place(used[bad[0, 0]], assets[bad[0, 1]])
        raise NestoptError(
            f"{table.source}, {place}: a price must be positive and finite. Empty the cell, "
            "choose the columns of prices with data.columns=, or correct data.units=."
        )
    growth = table.numbers[now[:, None], assets] / table.numbers[before[:, None], assets]
    if _look_gross(prices):
        table.notes.append(f"The prices {_GROSS}")
    soared = growth > _ANOTHER_UNIT
    if (jumps := np.argwhere(soared | (growth < 1 / _ANOTHER_UNIT))).size:
        row, column = jumps[0]
        jump = (
            f"{table.source}, {table.place(now[row], assets[column])}: the price changes by a "
            f"factor of {growth[row, column]:.3g}, as if its unit did."
        )
        if soared.any():  # a fall alone may be a real collapse
            raise NestoptError(
                f"{jump} Correct it, choose other columns with data.columns=, or give the returns "
                "themselves, with data.units=percent."
            )
        table.notes.append(jump)
    table.numbers[now[:, None], assets] = 100 * (growth - 1)
    return now
