"""Compare result files within tolerances that allow for rounding.

Each comparison returns its differences as sentences; none means agreement.
"""

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path

from nestopt.errors import NestoptError
from nestopt.files import read_json

RELATIVE = 1e-3
FLOOR = 1e-11  # gaps below this are rounding error
ACCURACY_POINTS = 3.0  # float32 training amplifies rounding
BLOW_UP = 1e6  # a curve that ends this far above its start, or above 1, has diverged
ASCENT = 10.0  # a diverged curve is compared until it is this far above its start

TOLERANCES = {
    "relative": RELATIVE,
    "absolute": FLOOR,
    "accuracy_points": ACCURACY_POINTS,
}

_COLUMNS = ["panel", "method", "x", "mean", "low", "high"]
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")

Curve = list[list[float]]  # rows of mean, low, high


def compare_csv(ours: Path, reference: Path, accuracies: bool = False) -> list[str]:
    """Compare a figure's or a table's CSV; `accuracies` marks those of trained networks."""
    (header, *rows), (expected_header, *expected) = _read(ours), _read(reference)
    if header != expected_header:
        return [f"columns are {','.join(header)}; the reference has {','.join(expected_header)}"]
    if any(len(row) != len(header) for row in rows + expected):
        return ["a row has the wrong number of cells"]
    if header == _COLUMNS:
        return list(_compare_curves(rows, expected, accuracies))
    return list(_compare_table(header, rows, expected))


def read_verdicts(path: Path) -> dict[str, dict]:
    try:
        return {claim["id"]: claim for claim in read_json(path)}
    except (ValueError, KeyError, TypeError) as error:
        raise NestoptError(f"{path} is not a list of verdicts. Make it again.") from error


def _read(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        return [row for row in csv.reader(file) if row] or [[]]


def _compare_curves(
    rows: list[list[str]], expected_rows: list[list[str]], accuracies: bool
) -> Iterator[str]:
    ours, expected = _by_curve(rows), _by_curve(expected_rows)
    for name in sorted(ours.keys() | expected.keys()):
        if name not in ours or name not in expected:
            yield f"{name}: only in {'this run' if name in ours else 'the reference'}"
        elif difference := _compare_curve(ours[name], expected[name], accuracies):
            yield f"{name}: {difference}"


def _by_curve(rows: list[list[str]]) -> dict[str, list[list[str]]]:
    curves: dict[str, list[list[str]]] = {}
    for panel, method, *point in rows:
        curves.setdefault(f"{panel}, {method}", []).append(point)
    return curves


def _compare_curve(
    points: list[list[str]], expected_points: list[list[str]], accuracies: bool
) -> str | None:
    ours, expected = _values(points), _values(expected_points)
    if _diverged(ours) != _diverged(expected):
        return f"diverges only in {'this run' if _diverged(ours) else 'the reference'}"
    if _diverged(ours):
        stable = min(_stable_length(ours), _stable_length(expected))
        ours, expected = ours[:stable], expected[:stable]
    if len(ours) != len(expected):
        return f"{len(ours)} points; the reference has {len(expected)}"
    absolute = FLOOR
    if accuracies:
        is_percent = any(mean > 1 for mean, _, _ in expected)
        absolute = ACCURACY_POINTS if is_percent else ACCURACY_POINTS / 100
    for row, (values, expected_values) in enumerate(zip(ours, expected, strict=True)):
        x, expected_x = points[row][0], expected_points[row][0]
        if x != expected_x and not math.isclose(_number(x), _number(expected_x), rel_tol=RELATIVE):
            return f"a point at x = {x}; the reference has it at {expected_x}"
        for column, value, wanted in zip(_COLUMNS[3:], values, expected_values, strict=True):
            if not _close(value, wanted, absolute):
                return f"{column} at x = {x} is {value:.6g}; the reference has {wanted:.6g}"
    return None


def _values(points: list[list[str]]) -> Curve:
    return [[_number(cell) for cell in point[1:]] for point in points]


def _number(cell: str) -> float:
    return float(cell) if _NUMBER.fullmatch(cell) or cell.lstrip("-") == "inf" else math.nan


def _start(curve: Curve) -> float:
    return next((abs(mean) for mean, _, _ in curve if math.isfinite(mean)), 0.0)


def _diverged(curve: Curve) -> bool:
    return not abs(curve[-1][0]) <= BLOW_UP * max(_start(curve), 1.0)


def _stable_length(curve: Curve) -> int:
    limit = ASCENT * _start(curve)
    return next((row for row, point in enumerate(curve) if not abs(point[0]) <= limit), len(curve))


def _close(value: float, wanted: float, absolute: float) -> bool:
    if math.isnan(value) or math.isnan(wanted):
        return math.isnan(value) and math.isnan(wanted)
    at_floor = max(abs(value), abs(wanted)) <= FLOOR
    return at_floor or math.isclose(value, wanted, rel_tol=RELATIVE, abs_tol=absolute)


def _compare_table(
    header: list[str], rows: list[list[str]], expected_rows: list[list[str]]
) -> Iterator[str]:
    if len(rows) != len(expected_rows):
        yield f"{len(rows)} rows; the reference has {len(expected_rows)}"
        return
    for number, (row, expected) in enumerate(zip(rows, expected_rows, strict=True), start=1):
        for column, cell, wanted in zip(header, row, expected, strict=True):
            if not _cells_agree(cell, wanted):
                yield f"row {number}, {column}: '{cell}'; the reference has '{wanted}'"


def _cells_agree(cell: str, wanted: str) -> bool:
    """Text must be equal, and the numbers in it close: a cell may read '1.48 [1.41, 1.55]'."""
    parts, expected = _NUMBER.split(cell), _NUMBER.split(wanted)
    return parts[::2] == expected[::2] and all(
        _close(float(number), float(other), max(FLOOR, _rounding(other)))
        for number, other in zip(parts[1::2], expected[1::2], strict=True)
    )


def _rounding(number: str) -> float:
    """Just over one unit in the last place, by which rounding can split two close values."""
    mantissa, _, exponent = number.lower().partition("e")
    decimals = len(mantissa.partition(".")[2])
    return float(f"1.5e{int(exponent or 0) - decimals}") if decimals >= 2 else 0.0
