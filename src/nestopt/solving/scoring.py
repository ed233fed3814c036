"""One number for a whole convergence curve. Tuning, figures and verdicts use the same one."""

import numpy as np

FLOOR = 1e-14  # below this, a gap is rounding error
CEILING = 1e12  # where a diverged run stays
POINTS = 200


def bounded_log(values: np.ndarray, floor: float = FLOOR) -> np.ndarray:
    return np.log10(np.clip(np.nan_to_num(values, nan=CEILING), floor, CEILING))


def log_curves(
    cost: np.ndarray, values: np.ndarray, at: np.ndarray, floor: float = FLOOR
) -> np.ndarray:
    """log10 of each run's values (runs, records), interpolated at other costs."""
    logs = bounded_log(values, floor)
    return np.array([np.interp(at, cost, run, right=run[-1]) for run in logs])


def mean_log(
    cost: np.ndarray, values: np.ndarray, end: float, start: float = 0.0, floor: float = FLOOR
) -> np.ndarray:
    """Each run's mean of log10(value) over the budget from `start` to `end`. Lower is better."""
    middles = start + (np.arange(POINTS) + 0.5) / POINTS * (end - start)
    return log_curves(cost, values, middles, floor).mean(axis=1)


def floor_of(metric: str) -> float:
    return FLOOR**2 if metric.startswith("squared_") else FLOOR


def stuck(objective: np.ndarray, diverged: np.ndarray) -> np.ndarray:
    """The runs that stayed finite but got nowhere, from their objectives (runs, records).

    They end no lower than they began, or have fallen by under a tenth of the median run's fall.
    """
    if diverged.all():
        return ~diverged
    fall = objective[:, 0] - objective[:, -1]
    return ~diverged & (fall <= max(0.0, 0.1 * float(np.median(fall[~diverged]))))
