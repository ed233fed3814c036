"""A problem: a list of levels and a prox."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from nestopt.core.level import Deterministic, FiniteSum, Level
from nestopt.core.prox import NoProx, Prox
from nestopt.errors import NestoptError

Exact = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass
class Problem:
    """Minimise F(x) + r(x), where F = f_K ∘ … ∘ f_1.

    Args:
        levels: f_1 to f_K, innermost first. The last has one output.
        prox: r.
        start: The first iterate, shape (d,). By default, the prox of 0.
        exact: x (runs, d) -> F(x) (runs,) and ∇F(x) (runs, d). Only metrics use it, never a
            method. By default they come from the levels' exact means.
        oracle: Makes the runs' `Oracle`, for a problem whose levels are not sampled independently.

    Raises:
        NestoptError: If the sizes of the levels or of the start do not match.

    Example:
        Least squares within a box.

        >>> import nestopt
        >>> def square(score, target):
        ...     return (score - target) ** 2, 2 * (score - target)
        >>> level = nestopt.over_rows([[1.0, 0.0], [0.0, 1.0]], square, targets=[0.5, 3.0])
        >>> problem = nestopt.Problem([level], nestopt.Box(0, 1))
        >>> nestopt.solve(problem).x.round(3).tolist()
        [[0.5, 1.0]]
    """

    levels: Sequence[Level]
    prox: Prox = field(default_factory=NoProx)
    start: np.ndarray | None = None
    exact: Exact | None = None
    oracle: Callable[..., Any] | None = None

    def __post_init__(self) -> None:
        if not self.levels or self.levels[-1].outputs != 1:
            raise NestoptError("A problem must end in a level with one output. Add such a level.")
        for number, (inner, outer) in enumerate(pairwise(self.levels), start=1):
            if inner.outputs != outer.inputs:
                raise NestoptError(
                    f"Level {number} has {inner.outputs} outputs, but level {number + 1} takes "
                    f"{outer.inputs} inputs. List the levels innermost first, with matching sizes."
                )
        if self.start is not None and np.shape(self.start) != (self.dimension,):
            raise NestoptError(
                f"The start has shape {np.shape(self.start)}. Give {self.dimension} numbers."
            )

    @property
    def dimension(self) -> int:
        """The size d of x."""
        return self.levels[0].inputs

    @property
    def size(self) -> int | None:
        """The samples in one pass, which is the size of the largest finite sum, or else None."""
        sizes = [level.distinct for level in self.levels if isinstance(level, FiniteSum)]
        return max(sizes, default=None)

    @property
    def sampled(self) -> list[int]:
        """The positions of the levels that are not deterministic."""
        return [i for i, level in enumerate(self.levels) if not isinstance(level, Deterministic)]

    def first_iterate(self) -> np.ndarray:
        """Where the runs begin.

        Returns:
            `start`, or else the prox of 0, shape (d,).
        """
        if self.start is not None:
            return np.asarray(self.start, dtype=float)
        return self.prox(np.zeros((1, self.dimension)), 1.0)[0]

    def feasible(self, x: np.ndarray) -> np.ndarray:
        """Project onto the constraint, by a prox step too short for a regulariser to matter.

        Args:
            x: Shape (d,) or (runs, d).

        Returns:
            The nearest points that meet the constraint, in the same shape.
        """
        return self.prox(np.atleast_2d(x), 1e-300).reshape(x.shape)

    def smooth(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The smooth part, exact and uncounted.

        Args:
            x: Shape (runs, d).

        Returns:
            F(x), shape (runs,), and ∇F(x), shape (runs, d).
        """
        if self.exact is not None:
            return self.exact(x)
        value, jacobians = x, []
        for level in self.levels:
            value, jacobian = level.exact(value)
            jacobians.append(jacobian)
        gradient = np.ones((len(x), 1))
        for level, jacobian in zip(self.levels[::-1], jacobians[::-1], strict=True):
            gradient = level.pullback(jacobian, gradient)
        return value[:, 0], gradient

    def objective(self, x: np.ndarray) -> np.ndarray:
        """The exact objective. A constraint adds nothing to it, even where it is broken.

        Args:
            x: Shape (d,) or (runs, d).

        Returns:
            F(x) + r(x), shape () or (runs,).
        """
        for level in self.levels:
            level.refresh()
        points = np.atleast_2d(np.asarray(x, dtype=float))
        return (self.smooth(points)[0] + self.prox.value(points)).reshape(np.shape(x)[:-1])

    def frank_wolfe_gap(self, x: np.ndarray) -> np.ndarray:
        """The measure of stationarity for projection-free methods.

        Args:
            x: Shape (runs, d).

        Returns:
            The largest ⟨∇F(x), x - w⟩ over the points w of the constraint set, shape (runs,).

        Raises:
            NestoptError: If the prox is no bounded set.
        """
        gradient = self.smooth(x)[1]
        return np.einsum("rd,rd->r", gradient, x - self.prox.lmo(gradient))

    def metrics(self, x: np.ndarray, step: float = 1.0) -> dict[str, np.ndarray]:
        """What a solve records by default.

        Args:
            x: Shape (runs, d).
            step: That of the gradient mapping, (x - prox(x - step ∇F(x))) / step.

        Returns:
            `objective`, and the norm `gradient_mapping`, each of shape (runs,).
        """
        value, gradient = self.smooth(x)
        mapping = (x - self.prox(x - step * gradient, step)) / step
        return {
            "objective": value + self.prox.value(x),
            "gradient_mapping": np.sqrt(np.einsum("rd,rd->r", mapping, mapping)),
        }
