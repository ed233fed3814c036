"""Proximal Newton steps with a line search."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nestopt.solving.certify.certificate import ROUNDING
from nestopt.solving.deterministic.progress import SolverProgress
from nestopt.solving.model.newton_step import newton_step
from nestopt.solving.model.penalty import Penalty
from nestopt.solving.model.smooth import Smooth

MOST_STEPS, MOST_STALLS = 200, 3
MOST_HALVINGS = 1024  # where a loss is straight, Newton's move has no sensible length
SUFFICIENT = 1e-4  # of the predicted fall
STILL = 1e-6  # a weight that changes by less than this share of itself


class Iterate(NamedTuple):
    x: np.ndarray
    objective: float
    gradient: np.ndarray


def newton(
    progress: SolverProgress, smooth: Smooth, penalty: Penalty, x: np.ndarray, widest: int
) -> Iterator[tuple[Iterate, bool]]:
    """Each iterate, and whether its fall was lost in rounding.

    The steps go on after that while they move x, since one huge cell can hide a long way down.
    """

    def at(point: np.ndarray) -> Iterate:
        progress.passes += 1
        value, gradient = smooth.at(point)
        return Iterate(point, value + penalty.value(point), gradient)

    now, stalls, precision = at(x), 0, 0.1
    at_zero = abs(np.nan_to_num(smooth.at(0 * x)[0], posinf=0, neginf=0))
    for _ in range(MOST_STEPS):
        size = abs(now.objective) + at_zero
        try:
            target, predicted = newton_step(smooth, penalty, now.x, now.gradient, widest, precision)
        except np.linalg.LinAlgError:
            return
        # The fewest halvings that give a fall, by doubling their number and then by bisection.
        new, too_few, enough, halvings = now, -1, MOST_HALVINGS, 0
        while too_few < halvings < enough:
            length = 0.5**halvings
            tried = at(now.x + length * (target - now.x) if halvings else target)
            wanted = now.objective - SUFFICIENT * length * max(predicted, 0) + ROUNDING * size
            if -np.inf < tried.objective <= wanted:
                new, enough = tried, halvings
            else:
                too_few = halvings
            halvings = min(2 * too_few + 1, (too_few + enough) // 2)
        fall, moved = now.objective - new.objective, np.abs(new.x - now.x) > STILL * np.abs(now.x)
        now, settled = new, not fall > ROUNDING * size
        precision = float(np.clip((max(fall, 0) / (size or 1.0)) ** 0.25, 1e-4, 0.1))
        yield now, settled
        if settled and not moved.any():
            stalls += 1
            if stalls == MOST_STALLS:
                return
