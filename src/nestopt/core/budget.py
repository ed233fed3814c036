"""What a run has spent, and how much it may."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, is_number


class Cost(NamedTuple):
    """Samples are indices drawn; calls are component values and Jacobians evaluated.

    Linear minimisations are counted too, but no budget limits them.
    """

    steps: float = 0
    samples: float = 0
    calls: float = 0
    lmo_calls: float = 0

    @property
    def limited(self) -> tuple[float, float, float]:
        return self.steps, self.samples, self.calls

    def plus(self, other: "Cost", times: int = 1) -> "Cost":
        return Cost(*(mine + times * more for mine, more in zip(self, other, strict=True)))

    def share_of(self, limit: "Cost") -> float:
        return max(spent / most for spent, most in zip(self.limited, limit.limited, strict=True))


def limited_cost(limit: Cost) -> str:
    """The name of the count that curves are aligned and scored over."""
    return next(name for name in ("samples", "calls", "steps") if getattr(limit, name) < math.inf)


@dataclass
class Budget:
    """A run stops after the first step that reaches any of these limits.

    Args:
        passes: Samples, in multiples of the largest finite sum.
        samples: Indices drawn.
        calls: Component values and Jacobians evaluated.
        steps: Updates of the iterate.
        tolerance: Also stop once a recorded gradient mapping has at most this norm.

    Example:
        >>> import nestopt
        >>> problem = nestopt.mean_variance([[1.0, 2.0], [3.0, -1.0], [-2.0, 2.0]])
        >>> budget = nestopt.Budget(passes=1000, steps=20)
        >>> nestopt.solve(problem, nestopt.get_method("sgd"), budget).steps.tolist()
        [20]
    """

    passes: float | None = None
    samples: float | None = None
    calls: float | None = None
    steps: float | None = None
    tolerance: float | None = None

    def given(self) -> dict[str, float]:
        """The limits that are set.

        Returns:
            Their amounts, by name.
        """
        return {name: amount for name, amount in vars(self).items() if amount is not None}

    def limit(self, problem: Problem) -> Cost:
        """Turn passes into samples, and check the limits.

        Args:
            problem: The problem that the budget is for.

        Returns:
            The most steps, samples and calls, with infinity where there is no limit.

        Raises:
            NestoptError: If a limit is not positive, or none would end a run on this problem.
        """
        for option in fields(self):
            amount = getattr(self, option.name)
            if amount is not None and not (is_number(amount) and 0 < amount < math.inf):
                raise NestoptError(f"budget.{option.name} is {amount}. Give a positive number.")
        if self.passes and problem.size is None:
            raise NestoptError(
                "budget.passes needs a finite sum, and this problem has none. "
                "Give budget.samples or budget.steps."
            )
        swept = self.passes * problem.size if self.passes and problem.size else math.inf
        limit = Cost(
            self.steps or math.inf, min(swept, self.samples or math.inf), self.calls or math.inf
        )
        if min(limit.limited) == math.inf:
            raise NestoptError("The budget has no end. Give passes, samples, calls or steps.")
        if not problem.sampled and self.steps is None:
            raise NestoptError("No level of this problem is sampled. Give budget.steps.")
        return limit
