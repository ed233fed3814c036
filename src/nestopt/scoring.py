"""One number for a whole convergence curve. Tuning and verdicts use the same one."""

import numpy as np

FLOOR = 1e-14  # below this, a gap is rounding error
CEILING = 1e12  # where a diverged run stays
POINTS = 200


def log_curves(
    cost: np.ndarray, values: np.ndarray, at: np.ndarray, floor: float = FLOOR
) -> np.ndarray:
    """log10 of each run's values (runs, records), interpolated at other costs."""
    logs = np.log10(np.clip(np.nan_to_num(values, nan=CEILING), floor, CEILING))
    return np.array([np.interp(at, cost, run, right=run[-1]) for run in logs])


def mean_log(
    cost: np.ndarray, values: np.ndarray, end: float, start: float = 0.0, floor: float = FLOOR
) -> np.ndarray:
    """Each run's mean of log10(value) over the budget from `start` to `end`. Lower is better."""
    middles = start + (np.arange(POINTS) + 0.5) / POINTS * (end - start)
    return log_curves(cost, values, middles, floor).mean(axis=1)
