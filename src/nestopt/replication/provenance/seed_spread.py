"""The second level of `verify`: is a difference within what chance gives between seeds?

A run that amplifies rounding is in effect another draw of the same experiment. Each comparison
returns None if the two results could be such draws, and otherwise a sentence.
"""

import math
import re
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from nestopt.replication.provenance.tolerances import FLOOR, NUMBER, RELATIVE
from nestopt.replication.stored.verdict_file import StoredEffect

FALSE_ALARMS = 1e-4  # for one curve whose runs are wholly independent of the reference's
WIDTH = 3.92  # standard errors in a 95% interval
TAKE_OFF = 1e3  # a curve that rises further above its start counts as this high
PEAK = 2.5  # times the limit, for a single point
# Another vintage is other data. Its curves may be off by this share of their range, and a bit more.
VINTAGE_SHARE, VINTAGE_MARGIN = 0.2, 0.03
USUAL_RUNS = 20

_INTERVAL = re.compile(rf"{NUMBER.pattern} to {NUMBER.pattern}")
_PLUS_MINUS = re.compile(rf"{NUMBER.pattern} ± {NUMBER.pattern}")


def limit(runs: int) -> float:
    """In standard errors of a difference. A bootstrap interval is too narrow for few runs."""
    runs = max(runs, 2)
    return float(stdtrit(2 * runs - 2, 1 - FALSE_ALARMS / 2)) * math.sqrt(runs / (runs - 1))


def curves_differ(
    ours: np.ndarray, theirs: np.ndarray, runs: int, *, linear: bool, vintage: bool
) -> str | None:
    """Each curve has rows of x, mean, low and high. On another vintage, shapes are compared."""
    ours, theirs = (curve[np.isfinite(curve).all(axis=1)] for curve in (ours, theirs))
    if not (len(ours) and len(theirs)):
        return "no finite point"
    in_logs = not linear and min(ours[:, 1].min(), theirs[:, 1].min()) > -FLOOR
    ceiling = TAKE_OFF * max(abs(theirs[0, 1]), FLOOR)
    shorter, longer = sorted((ours, theirs), key=lambda curve: curve[-1, 0])
    if shorter[-1, 0] < 0.98 * longer[-1, 0] and shorter[-1, 1] < ceiling:
        return f"it ends at x = {ours[-1, 0]:g}; the reference at {theirs[-1, 0]:g}"

    def at_common_x(curve: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = np.log10(curve[:, 1:].clip(FLOOR, ceiling)) if in_logs else curve[:, 1:]
        mean, low, high = (np.interp(longer[:, 0], curve[:, 0], column) for column in values.T)
        return mean, (high - low) / WIDTH

    (mean, error), (wanted, its_error) = at_common_x(ours), at_common_x(theirs)
    allowed = RELATIVE * (1 / math.log(10) if in_logs else np.abs(wanted))
    if vintage:
        mean = mean - mean[0] + wanted[0]
        allowed = allowed + VINTAGE_SHARE * np.ptp(wanted)
        if in_logs:
            allowed += VINTAGE_MARGIN
    error = np.hypot(error, its_error)
    # Where all runs happen to agree, the interval has no width.
    error = np.maximum(error, max(0.5 * float(np.median(error)), 1e-300))
    distances = np.maximum(np.abs(mean - wanted) - allowed, 0) / error
    if distances.mean() <= limit(runs) and distances.max() <= PEAK * limit(runs):
        return None
    worst = int(np.argmax(distances))
    found, expected = (10 ** v[worst] if in_logs else v[worst] for v in (mean, wanted))
    return (
        f"{found:.4g} at x = {longer[worst, 0]:g}, where the reference has {expected:.4g}; "
        "that is beyond the spread between seeds"
    )


def with_band_of(curve: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """A line that was fitted to measured points has no band, but is as uncertain as they are."""
    if not (curve[:, 2] == curve[:, 3]).all() or not (measured[:, 1:] > 0).all():
        return curve
    ratio = float(np.sqrt(measured[:, 3] / measured[:, 2]).max())
    return curve * [1, 1, 1 / ratio, ratio]


def cells_differ(cell: str, wanted: str, row: Sequence[str], runs: int) -> bool:
    """The spread is the cell's own ±, or else that of the interval in the reference's row."""
    parts, expected = NUMBER.split(cell), NUMBER.split(wanted)
    if parts[::2] != expected[::2]:
        return True
    ours, theirs = (np.array(each[1::2], dtype=float) for each in (parts, expected))
    if _PLUS_MINUS.fullmatch(wanted):
        error = math.hypot(ours[1], theirs[1]) / math.sqrt(runs)
    elif wanted.isdecimal() and any(map(_PLUS_MINUS.fullmatch, row)):  # a count of runs
        error = math.sqrt(ours[0] + theirs[0]) / 2
    elif interval := next(filter(None, map(_INTERVAL.fullmatch, row)), None):
        low, high = map(float, interval.groups())
        error = math.sqrt(2) * (high - low) / WIDTH * max(1, theirs.max() / max(abs(high), FLOOR))
    else:
        return True
    return bool(np.abs(ours - theirs).max() > limit(runs) * error)


def is_borderline(ours: Sequence[StoredEffect], theirs: Sequence[StoredEffect]) -> bool:
    """Whether some effects of a claim changed their outcome, and each by no more than chance."""
    expected = {effect.what: effect for effect in theirs}
    if {effect.what for effect in ours} != expected.keys():
        return False
    pairs = [(effect, expected[effect.what]) for effect in ours if effect.counts]
    changed = [(a, b) for a, b in pairs if a.outcome != b.outcome]
    return bool(changed) and all(_is_within_chance(a, b) for a, b in changed)


def _is_within_chance(a: StoredEffect, b: StoredEffect) -> bool:
    allowed = limit(USUAL_RUNS) * math.hypot(a.high - a.low, b.high - b.low) / WIDTH
    return bool(abs(a.estimate - b.estimate) <= allowed)
