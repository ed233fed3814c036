"""Grades the iterates, outside the method and with the clock stopped."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nestopt.core.budget import Cost
from nestopt.core.result import Result, Status, Trace

Metrics = Callable[[np.ndarray], dict[str, np.ndarray]]

# A run has diverged once its objective rises by this many times max(1, |first objective|).
BLOW_UP = 1e12
ROUNDING = 1e-12


def has_risen(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return end - start > ROUNDING * np.abs(start)


class TracePoint(NamedTuple):
    x: np.ndarray
    spent: Cost
    seconds: float


class Recorder:
    """Keeps the trace, and freezes each run when it converges or diverges.

    A run above its start has not converged, however flat the objective is there. A start that
    breaks the constraints sets no such bar.
    """

    def __init__(
        self, metrics: Metrics, x: np.ndarray, tolerance: float | None, feasible: bool = True
    ) -> None:
        self._metrics, self._tolerance, self._feasible = metrics, tolerance, feasible
        runs = len(x)
        self.active = np.ones(runs, dtype=bool)
        self._status = np.array([Status.BUDGET_SPENT] * runs, dtype=object)
        self._x, self._objective = x.copy(), np.full(runs, np.nan)
        self._final = np.zeros((runs, 5), dtype=np.int64)
        self._clock: list[tuple[float, ...]] = []
        self._records: list[dict[str, np.ndarray]] = []

    def begin(self) -> None:
        self.record(self._x.copy(), Cost(), np.zeros(len(self._x)), 0.0)

    def record(self, x: np.ndarray, spent: Cost, floored: np.ndarray, seconds: float) -> None:
        runs = np.flatnonzero(self.active)
        if not len(runs):  # the last ones stopped at the start of a pause
            return
        x = np.asarray(x if len(runs) == len(x) else x[runs], dtype=float)
        measured = self._metrics(x)
        record = {name: np.full(len(self.active), np.nan) for name in measured}
        for name, numbers in measured.items():
            record[name][runs] = np.where(np.isfinite(numbers), numbers, np.nan)
        self._records.append(record)
        self._clock.append((*spent.limited, seconds))

        objective, first = record["objective"][runs], self._records[0]["objective"][runs]
        finite = np.isfinite(objective) & np.isfinite(x.sum(axis=1))
        self._x[runs[finite]], self._objective[runs[finite]] = x[finite], objective[finite]
        self._final[runs, :4], self._final[runs, 4] = spent, floored[runs]
        if self._tolerance is not None:
            risen = self._feasible & has_risen(first, objective)
            flat = measured["gradient_mapping"] <= self._tolerance
            self._stop(runs[flat & ~risen], Status.CONVERGED)
        blown = objective - first > BLOW_UP * np.maximum(1, np.abs(first))
        self._stop(runs[blown | ~finite], Status.DIVERGED)

    def pause(self, start: TracePoint, end: TracePoint, floored: np.ndarray) -> None:
        """Record that the iterate stood still from `start` until just before `end`."""
        if start.spent.steps > self._clock[-1][0]:
            self.record(start.x, start.spent, floored, start.seconds)
        samples, calls = end.spent.samples - 1, end.spent.calls - 1
        if self.active.any() and samples > start.spent.samples:
            self._records.append(self._records[-1])
            self._clock.append((start.spent.steps, samples, calls, end.seconds))

    @property
    def x(self) -> np.ndarray:
        """Each run's last recorded iterate."""
        return self._x

    def cut_short(self, status: Status, now: TracePoint, floored: np.ndarray) -> Result:
        """End the runs that are still going, at `now`."""
        del self._records[len(self._clock) :]  # Ctrl-C may have come in the middle of a record
        if now.spent.steps > self._clock[-1][0]:
            self.record(now.x, now.spent, floored, now.seconds)
        self._stop(np.flatnonzero(self.active), status)
        return self.result()

    def result(self) -> Result:
        steps, samples, calls, seconds = np.array(self._clock).T
        metrics = {
            name: np.stack([record[name] for record in self._records], axis=1)
            for name in self._records[0]
        }
        trace = Trace(steps.astype(int), samples.astype(int), calls.astype(int), seconds, metrics)
        steps, samples, calls, lmo_calls, floored = self._final.T
        status, elapsed = tuple(self._status), float(seconds[-1])
        return Result(
            self._x,
            self._objective,
            status,
            steps,
            samples,
            calls,
            floored,
            elapsed,
            trace,
            lmo_calls=lmo_calls,
        )

    def _stop(self, runs: np.ndarray, status: Status) -> None:
        self._status[runs], self.active[runs] = status, False
