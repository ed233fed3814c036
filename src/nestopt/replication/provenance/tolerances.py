"""The first level of `verify`: tolerances that allow for rounding."""

import csv
import math
import re
from pathlib import Path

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

# Earlier releases had one word for two outcomes.
FORMER_WORDS = {"exceeded by the measurement": ("slower in the range run", "levels off")}
COLUMNS = ["panel", "method", "x", "mean", "low", "high"]
NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")

CsvRows = list[list[str]]
BandedValues = list[list[float]]  # rows of mean, low, high


def malformed(
    header: list[str], rows: CsvRows, expected_header: list[str], expected: CsvRows
) -> str | None:
    if header != expected_header:
        return f"columns are {','.join(header)}; the reference has {','.join(expected_header)}"
    if any(len(row) != len(header) for row in rows + expected):
        return "a row has the wrong number of cells"
    return None


def read_csv(path: Path) -> CsvRows:
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        return [row for row in csv.reader(file) if row] or [[]]


def by_curve(rows: CsvRows) -> dict[tuple[str, str], CsvRows]:
    curves: dict[tuple[str, str], CsvRows] = {}
    for panel, method, *point in rows:
        curves.setdefault((panel, method), []).append(point)
    return curves


def compare_curve(points: CsvRows, expected_points: CsvRows, accuracies: bool) -> str | None:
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
        if x != expected_x and not math.isclose(number(x), number(expected_x), rel_tol=RELATIVE):
            return f"a point at x = {x}; the reference has it at {expected_x}"
        for column, value, wanted in zip(COLUMNS[3:], values, expected_values, strict=True):
            if not _close(value, wanted, absolute):
                return f"{column} at x = {x} is {value:.6g}; the reference has {wanted:.6g}"
    return None


def _values(points: CsvRows) -> BandedValues:
    return [[number(cell) for cell in point[1:]] for point in points]


def number(cell: str) -> float:
    return float(cell) if NUMBER.fullmatch(cell) or cell.lstrip("-") == "inf" else math.nan


def _start(curve: BandedValues) -> float:
    return next((abs(mean) for mean, _, _ in curve if math.isfinite(mean)), 0.0)


def _diverged(curve: BandedValues) -> bool:
    return not abs(curve[-1][0]) <= BLOW_UP * max(_start(curve), 1.0)


def _stable_length(curve: BandedValues) -> int:
    limit = ASCENT * _start(curve)
    return next((row for row, point in enumerate(curve) if not abs(point[0]) <= limit), len(curve))


def _close(value: float, wanted: float, absolute: float) -> bool:
    if math.isnan(value) or math.isnan(wanted):
        return math.isnan(value) and math.isnan(wanted)
    at_floor = max(abs(value), abs(wanted)) <= FLOOR
    return at_floor or math.isclose(value, wanted, rel_tol=RELATIVE, abs_tol=absolute)


def cells_agree(cell: str, wanted: str) -> bool:
    """Text must be equal, and the numbers in it close: a cell may read '1.48 [1.41, 1.55]'."""
    if cell in FORMER_WORDS.get(wanted, ()):
        return True
    parts, expected = NUMBER.split(cell), NUMBER.split(wanted)
    return parts[::2] == expected[::2] and all(
        _close(float(ours), float(other), max(FLOOR, _rounding(other)))
        for ours, other in zip(parts[1::2], expected[1::2], strict=True)
    )


def _rounding(text: str) -> float:
    """Just over one unit in the last place, by which rounding can split two close values."""
    mantissa, _, exponent = text.lower().partition("e")
    decimals = len(mantissa.partition(".")[2])
    return float(f"1.5e{int(exponent or 0) - decimals}") if decimals >= 2 else 0.0
