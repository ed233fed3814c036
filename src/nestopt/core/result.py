"""What a solve returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np


class Status(StrEnum):
    """Why a run ended.

    Attributes:
        CONVERGED: It reached the tolerance, or the deterministic solver's answer is certified.
        BUDGET_SPENT: It reached a limit of the budget, or that solver certified no answer.
        DIVERGED: Its objective or its iterate blew up.
        STOPPED: The callback stopped it.
        INTERRUPTED: Ctrl-C stopped it.
        INFEASIBLE: Its last iterate breaks the constraint.
    """

    CONVERGED = "converged"
    BUDGET_SPENT = "budget_spent"
    DIVERGED = "diverged"
    STOPPED = "stopped"
    INTERRUPTED = "interrupted"
    INFEASIBLE = "infeasible"

    @property
    def message(self) -> str:
        """The status in words, with the remedy if there is one."""
        return {
            Status.CONVERGED: "The gradient mapping fell to the tolerance.",
            Status.BUDGET_SPENT: "The budget is spent. Raise it if the trace is still falling.",
            Status.DIVERGED: "The iterates blew up. Use a smaller step or a larger batch.",
            Status.STOPPED: "The callback stopped the run.",
            Status.INTERRUPTED: "The run was interrupted.",
            Status.INFEASIBLE: "The weights break the constraint.",
        }[self]


@dataclass(frozen=True)
class Trace:
    """What was recorded, at the start and along the way. The runs share the counts.

    Attributes:
        steps: Updates so far, shape (records,).
        samples: Indices drawn so far, shape (records,).
        calls: Component values and Jacobians evaluated so far, shape (records,).
        seconds: The solver's time for all the runs so far, shape (records,).
        metrics: By name, shape (runs, records). A metric is NaN after its run has stopped.
    """

    steps: np.ndarray
    samples: np.ndarray
    calls: np.ndarray
    seconds: np.ndarray
    metrics: dict[str, np.ndarray]


@dataclass(frozen=True)
class Result:
    """Where the runs of one method ended, and what that cost.

    Attributes:
        x: The outputs, shape (runs, d). That of a diverged run is its last recorded iterate with
            a finite objective.
        objective: Exact, at `x`, shape (runs,).
        status: A `Status` for each run.
        steps: Updates, shape (runs,).
        samples: Indices drawn, shape (runs,).
        calls: Component values and Jacobians evaluated, shape (runs,).
        floored: Evaluations at which an estimate had left the domain of a root or a logarithm,
            shape (runs,).
        solver_seconds: The time for all the runs, without the metrics.
        trace: The counts and the metrics at each record.
        lmo_calls: Linear minimisations over the constraint set, shape (runs,).
    """

    x: np.ndarray
    objective: np.ndarray
    status: tuple[Status, ...]
    steps: np.ndarray
    samples: np.ndarray
    calls: np.ndarray
    floored: np.ndarray
    solver_seconds: float
    trace: Trace
    lmo_calls: np.ndarray = field(default_factory=lambda: np.zeros(0, int), kw_only=True)

    @property
    def diverged(self) -> np.ndarray:
        """Which runs diverged, as a mask of shape (runs,)."""
        return np.array([status is Status.DIVERGED for status in self.status])

    @property
    def best(self) -> int:
        """The run with the least objective. One that diverged or is infeasible comes last."""
        infeasible = np.array([status is Status.INFEASIBLE for status in self.status])
        return int(np.lexsort((self.objective, self.diverged, infeasible))[0])

    def select(self, runs: slice) -> "Result":
        """Take some of the runs.

        Args:
            runs: Which ones.

        Returns:
            Their result, with their share of the time.
        """
        share = len(self.status[runs]) / len(self.status)
        metrics = {name: values[runs] for name, values in self.trace.metrics.items()}
        return Result(
            **{name: getattr(self, name)[runs] for name in _PER_RUN},
            status=self.status[runs],
            solver_seconds=self.solver_seconds * share,
            trace=replace(self.trace, seconds=self.trace.seconds * share, metrics=metrics),
        )


_PER_RUN = ("x", "objective", "steps", "samples", "calls", "floored", "lmo_calls")


def aligned(parts: Sequence[Result], axis: str, common: Trace) -> list[Result]:
    """Results that were recorded at different costs, interpolated at the costs of `common`.

    `axis` names the cost that the budget limits.
    """
    at, results = getattr(common, axis), []
    for part in parts:
        cost, stopped = getattr(part.trace, axis), Status.BUDGET_SPENT not in part.status
        if not (np.array_equal(cost, at[: len(cost)]) and (len(cost) == len(at) or stopped)):
            beyond = np.nan if stopped else None
            metrics = {
                name: np.array([np.interp(at, cost, run, right=beyond) for run in values])
                for name, values in part.trace.metrics.items()
            }
            seconds = np.interp(at, cost, part.trace.seconds)
            part = replace(part, trace=replace(common, seconds=seconds, metrics=metrics))
        results.append(part)
    return results


def joined(parts: Sequence[Result]) -> Result:
    """The runs of several results of one method and budget, as one."""
    if len(parts) == 1:
        return parts[0]
    longest = max((part.trace for part in parts), key=lambda trace: len(trace.steps))

    def padded(records: np.ndarray, **how: object) -> np.ndarray:
        widths = [(0, 0)] * (records.ndim - 1) + [(0, len(longest.steps) - records.shape[-1])]
        return np.pad(records, widths, **how)  # type: ignore[call-overload]

    metrics = {
        name: np.vstack([padded(p.trace.metrics[name], constant_values=np.nan) for p in parts])
        for name in longest.metrics
    }
    seconds = np.sum([padded(part.trace.seconds, mode="edge") for part in parts], axis=0)
    return Result(
        **{name: np.concatenate([getattr(part, name) for part in parts]) for name in _PER_RUN},
        status=tuple(status for part in parts for status in part.status),
        solver_seconds=float(seconds[-1]),
        trace=Trace(longest.steps, longest.samples, longest.calls, seconds, metrics),
    )
