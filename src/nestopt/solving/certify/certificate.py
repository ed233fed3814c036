"""What a check of a point found."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

ROUNDING = 1e-14


class Finding(StrEnum):
    OPTIMUM = "optimum"
    LOCAL_OPTIMUM = "local_optimum"
    UNBOUNDED = "unbounded"
    NO_MINIMUM = "no_minimum"
    RUNS_OFF = "runs_off"
    WRONG_SLOPE = "wrong_slope"
    INFEASIBLE = "infeasible"
    UNPROVEN = "unproven"


@dataclass(frozen=True)
class Certificate:
    """The evidence on a point.

    Attributes:
        finding: What the check concluded.
        measure: What `residual` is, such as the duality gap.
        residual: How far the point is from a minimum, in the units of the objective.
        scale: The change of the objective that tolerances are shares of.
        lower_bound: No feasible point has a lower objective. Only a convex problem has one.
        cause: In words, why the point is no optimum.
        algorithm: What found the point.
    """

    finding: Finding
    measure: str
    residual: float
    scale: float
    lower_bound: float | None = None
    cause: str = ""
    algorithm: str = ""

    @property
    def holds(self) -> bool:
        """Whether the point is an optimum, or a local one."""
        return self.finding in (Finding.OPTIMUM, Finding.LOCAL_OPTIMUM)

    @property
    def is_final(self) -> bool:
        """Whether more solving would change nothing."""
        return self.finding not in (Finding.UNPROVEN, Finding.INFEASIBLE)


def scale_of(fall: float, size: float) -> float:
    """The fall from the start, unless a poor start makes that more than the objective's size."""
    return max(float(np.fmin(fall, size or fall)), 0.0)


def allowance(tolerance: float, scale: float, objective: float) -> float:
    return tolerance * scale + ROUNDING * abs(objective)
