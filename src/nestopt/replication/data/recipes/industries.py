"""The recipe for daily industry returns from the Kenneth R. French Data Library."""

import numpy as np

from nestopt.errors import NestoptError, unknown
from nestopt.readers.returns import MISSING_CODES, Returns, read_returns
from nestopt.replication.data import stand_ins
from nestopt.replication.data.recipes.interface import Parsed, Raw

_TREATMENTS = ("keep", "zero")
_BLOCKS = {"value": None, "equal": "Equal Weighted"}  # the first table may have lost its title
_CALENDAR_SLACK = 0.001  # The share of a window's days that a revised calendar may lack.


def daily_returns(
    raw: Raw,
    assets: int,
    days: int,
    last: int,
    codes: str,
    drop_empty: bool,
    imitate_gaps: bool = False,
    scale: float = 1.0,
    weighting: str = "value",
) -> Parsed:
    """The `days` rows up to the date `last`.

    Args:
        codes: `keep` the missing-value codes as returns, or set them to `zero`.
        drop_empty: Drop the columns that are missing throughout.
        imitate_gaps: Give a substitute the real set's gaps, which the source's `stand_in` lists.
        scale: Multiplies the returns, which are in percent.
        weighting: Which of a file's two tables to take: that by `value`, or the `equal` one.
    """
    if weighting not in _BLOCKS:
        raise unknown("weighting", weighting, _BLOCKS)
    if codes not in _TREATMENTS:
        raise unknown("treatment of codes", codes, _TREATMENTS)
    if raw.paths:
        table = read_returns(raw.paths[0], missing="keep", last=last, block=_BLOCKS[weighting])
    else:
        table = stand_ins.factor_returns(assets, days, last, **raw.stand_in)
    dates = _window(table, assets, days, last, exact=raw.grade != "substitute")
    values, columns = table.values[-days:, :assets].copy(), np.array(table.columns[:assets])
    notes = []
    if len(dates) < days or dates[-1] != last:
        notes.append(
            f"Short window: {len(dates)} days to {_day(dates[-1])}, not {days} to {_day(last)}."
        )
    if imitate_gaps and raw.grade == "substitute":
        stand_ins.mark_gaps(values, dates, raw.stand_in.get("gaps", ()))
        notes.append("The real set's long gaps are imitated.")
    coded = np.isin(values, MISSING_CODES)
    if drop_empty and (empty := coded.all(axis=0)).any():
        notes.append(f"Wholly missing columns dropped: {', '.join(columns[empty])}.")
        values, coded, columns = values[:, ~empty], coded[:, ~empty], columns[~empty]
    if coded.any():
        if codes == "zero":
            values[coded] = 0.0
        fate = "set to 0" if codes == "zero" else "kept as returns"
        notes.append(f"Missing-value codes (-99.99) {fate}: {coded.sum()}.")
    vintage = f"CRSP {table.vintage}" if table.vintage else None
    return Parsed({"returns": scale * values, "columns": columns, "dates": dates}, notes, vintage)


def _window(table: Returns, assets: int, days: int, last: int, exact: bool) -> np.ndarray:
    """The window's dates. Only a substitute may have more columns or fewer days than the paper."""
    remedy = f"Put the daily {assets}-industry file in the mirror in its place."
    if table.dates is None or table.dates[-1] < 10**7:
        raise NestoptError(f"Its rows are not days. {remedy}")
    if len(table.columns) < assets or (exact and len(table.columns) > assets):
        raise NestoptError(f"It has {len(table.columns)} columns, not {assets}. {remedy}")
    dates = table.dates[-days:].astype(np.int64)
    if exact and (dates[-1] != last or len(dates) < days * (1 - _CALENDAR_SLACK)):
        raise NestoptError(
            f"It has {len(dates)} days to {_day(dates[-1])}, not {days} to {_day(last)}. {remedy}"
        )
    return dates


def _day(date: int) -> str:
    return f"{date // 10000}-{date // 100 % 100:02}-{date % 100:02}"
