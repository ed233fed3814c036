"""What the deterministic algorithms share: their counts and their trace."""

import time
from dataclasses import replace

import numpy as np

from nestopt.core.budget import Cost
from nestopt.core.early_stop import EarlyStop
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics, Recorder
from nestopt.core.result import Result, Status

RECORD_GROWTH = 1.05  # so that a long search takes few records


class Stopped(Exception):
    """The callback asked for it."""


class SolverProgress:
    """Counts the exact gradients, each as one pass, and records the best point so far."""

    def __init__(
        self,
        problem: Problem,
        start: np.ndarray,
        early_stop: EarlyStop,
        metrics: Metrics | None = None,
    ) -> None:
        self.problem, self._early_stop = problem, early_stop
        self.best, self.least = start, float(problem.objective(start))
        self._metrics = metrics or problem.metrics
        self._recorder = Recorder(self._metrics, self.best[None], None)
        self._recorder.begin()
        self._steps = self.passes = self._recorded = 0
        self._began = time.process_time()

    def smooth(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        self.passes += len(x)
        return self.problem.smooth(x)

    def visit(self, x: np.ndarray, objective: float) -> None:
        self._steps += 1
        if not -np.inf < objective < self.least:
            return
        self.best, self.least = x, objective
        if self._steps >= RECORD_GROWTH * self._recorded:
            self._record(x)
            self._early_stop.show(x[None])
            if self._early_stop.ended:
                raise Stopped

    def result(self, x: np.ndarray, status: Status) -> Result:
        self._steps = max(self._steps, self._recorded + 1)
        self._record(x)
        # A recorder stops at a start whose objective overflows, and the search does not.
        objective = self._metrics(x[None])["objective"]
        return replace(self._recorder.result(), x=x[None], objective=objective, status=(status,))

    def _record(self, x: np.ndarray) -> None:
        samples, now = self.passes * (self.problem.size or 0), time.process_time()
        spent = Cost(self._steps, samples, 2 * samples)
        self._recorder.record(x[None], spent, np.zeros(1), now - self._began)
        self._recorded = self._steps
        self._began += time.process_time() - now
