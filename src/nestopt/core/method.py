"""What a method is: options, needs, and a plan of steps."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import Field, dataclass, field, fields
from types import SimpleNamespace
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from nestopt.core.arrays import Array, namespace
from nestopt.core.level import Stream
from nestopt.core.oracle import Oracle
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, unknown


class State(SimpleNamespace):
    """What a method carries between steps, as attributes that hold arrays, tables or lists of them.

    A step replaces arrays, and never writes into them. A method whose answer is not the iterate
    keeps that in `answer`.

    Attributes:
        x: The iterates, shape (runs, d).
    """

    def __getattr__(self, name: str) -> Any:
        if not vars(self) and not name.startswith("__"):
            raise NotResumable  # and no AttributeError, which `hasattr` would swallow
        raise AttributeError(f"The state has no {name}")


class NotResumable(Exception):
    """The plan looks at the run between its steps, so only the run itself can wind it forward."""


Estimator = Callable[[Oracle, State], Array]  # gives an estimate of ∇F(state.x)
Update = Callable[[Oracle, State, Array], Array]  # gives the next iterate from that estimate
Recipe = Callable[[Any], tuple[Estimator, Update]]


@runtime_checkable
class Renewable(Protocol):
    """An estimator that can go on when the levels' components are replaced, as MAML's tasks are."""

    trackers: ClassVar[tuple[str, ...]]  # the names under which it keeps them in the state

    def renewed(self, oracle: Oracle, state: State, first: Estimator) -> Array:
        """Its first estimate on the new components. The method began with `first`."""


@dataclass(frozen=True)
class Steps:
    """A stretch of steps of one shape.

    Args:
        count: How many. `FOREVER` leaves the end to the budget.
        recipe: k -> (estimator, update) of step k. It may be called with many k at once, so it
            does arithmetic on k and never branches on it.
        first: The number k of the first step.
        weight: Each iterate's relative chance of being the randomly chosen output.
        before: (oracle, state) -> anything. It acts ahead of the first step, as a snapshot does.
            A plan that leaves all such work to it can be resumed from a checkpoint.

    Example:
        >>> from nestopt import FOREVER, MiniBatch, Proximal, Steps
        >>> decaying = Steps(FOREVER, lambda k: (MiniBatch(8), Proximal(1 / k)))
        >>> decaying.recipe(4)[1]
        Proximal(step=0.25)
    """

    count: int
    recipe: Recipe
    first: int = 1
    weight: float = 1.0
    before: Callable[[Oracle, State], object] | None = None

    @classmethod
    def repeat(
        cls, count: int, estimator: Estimator, update: Update, weight: float = 1.0
    ) -> "Steps":
        """Steps that are all the same.

        Args:
            count: How many.
            estimator: (oracle, state) -> an estimate of the gradient, shape (runs, d).
            update: (oracle, state, gradient) -> the next iterates, shape (runs, d).
            weight: As in `Steps`.

        Returns:
            The steps, for a plan to yield.
        """
        return cls(count, lambda k: (estimator, update), weight=weight)

    def numbers(self, done: int, count: int) -> np.ndarray:
        """The numbers k of the next steps.

        Args:
            done: How many of the steps have been taken.
            count: How many numbers are wanted.

        Returns:
            Shape (count, 1, 1), which broadcasts against rates of shape (runs, 1).
        """
        return np.arange(self.first + done, self.first + done + count)[:, None, None]

    def take(self, oracle: Oracle, state: State, k: Any) -> None:
        """Take one step.

        Args:
            oracle: It is charged for the step.
            state: Its `x` becomes the next iterate.
            k: The step's number.
        """
        estimator, update = self.recipe(k)
        state.x = update(oracle, state, oracle.estimate(estimator, state))
        oracle.steps += 1


FOREVER = 2**62
"""A count of steps that only the budget ends."""


def rate(default: float | None, *, zero: bool = False, most: float = math.inf) -> Any:
    """Declare an option of a `Method` that may differ between the runs of one solve.

    Given one value for each run, `plan` sees it with the shape (runs, 1), so do not branch on it.

    Args:
        default: Its default value.
        zero: Whether it may be 0. Otherwise it must be positive.
        most: Its upper bound, which tuning respects.

    Returns:
        A field for the dataclass.
    """
    return field(default=default, metadata={"rate": True, "zero": zero, "most": most})


def nonnegative(default: float) -> Any:
    return field(default=default, metadata={"zero": True})


def one_of(default: str, *others: str) -> Any:
    return field(default=default, metadata={"choices": (default, *others)})


@dataclass(frozen=True)
class Needs:
    """The structure that a method needs from a problem. Deterministic tails count as one level.

    Args:
        levels: At most this many levels.
        finite_sums: No level may be a stream.
        exact_outer: Only the first level may be sampled.
        bounded: The prox must be a bounded constraint set, for `Oracle.lmo`.
    """

    levels: int | None = None
    finite_sums: bool = False
    exact_outer: bool = False
    bounded: bool = False

    def missing(self, problem: Problem) -> str | None:
        """What a problem lacks.

        Args:
            problem: The problem to check.

        Returns:
            The first need that is not met, in words, or None.
        """
        depth = min(max(problem.sampled, default=0) + 2, len(problem.levels))
        if self.levels is not None and depth > self.levels:
            most = "one level" if self.levels == 1 else f"at most {self.levels} levels"
            return f"{most}, and this problem has {len(problem.levels)}"
        if self.exact_outer and (outer := [i for i in problem.sampled if i > 0]):
            return f"deterministic outer levels, and level {outer[0] + 1} is sampled"
        streams = [i for i, level in enumerate(problem.levels) if isinstance(level, Stream)]
        if self.finite_sums and streams:
            return f"finite sums, and level {streams[0] + 1} is a stream"
        if self.bounded and not problem.prox.is_bounded:
            return f"a bounded constraint set, and this problem has {problem.prox}"
        return None


DECADES = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0, 10.0, 100.0)


@dataclass
class Method(ABC):
    """A dataclass of options with a `plan`. Numeric options must be positive unless marked.

    Args:
        step: The step size, or one for each run.

    Attributes:
        needs: What the method needs from a problem.
        pilot_steps: Where a search for `step` starts.

    Example:
        >>> from dataclasses import dataclass
        >>> import nestopt
        >>> @dataclass
        ... class GradientDescent(nestopt.Method):
        ...     def plan(self, oracle, state):
        ...         exact = nestopt.MiniBatch(nestopt.EVERYTHING)
        ...         yield nestopt.Steps.repeat(nestopt.FOREVER, exact, nestopt.Proximal(self.step))
        >>> problem = nestopt.mean_variance([[3.0], [-1.0]])
        >>> nestopt.solve(problem, GradientDescent(step=0.3), certify=True).solved
        True
    """

    needs: ClassVar[Needs] = Needs()
    pilot_steps: ClassVar[Sequence[float]] = DECADES

    step: float = rate(0.01)

    def __post_init__(self) -> None:
        for option in fields(self):
            _check_option(option, getattr(self, option.name))

    @abstractmethod
    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        """Say which steps to take.

        Args:
            oracle: The way to the problem.
            state: It holds the first iterate `x`. Add to it what the steps need.

        Yields:
            `Steps` without end. The driver stops at the budget.
        """

    def missing(self, problem: Problem) -> str | None:
        """What a problem lacks for this method.

        Args:
            problem: The problem to check.

        Returns:
            The need that is not met, in words, or None if the method can run.
        """
        return self.needs.missing(problem)

    def require(self, problem: Problem) -> None:
        """Refuse a problem that does not suit the method.

        Args:
            problem: The problem to check.

        Raises:
            NestoptError: If something is `missing`.
        """
        if missing := self.missing(problem):
            raise NestoptError(
                f"{type(self).__name__} needs {missing}. `nestopt list` shows what suits what."
            )

    @classmethod
    def rates(cls) -> list[str]:
        """The options that may differ between runs.

        Returns:
            The names of those declared with `rate`.
        """
        return [option.name for option in fields(cls) if option.metadata.get("rate")]

    @classmethod
    def upper_bounds(cls) -> dict[str, float]:
        """How large each option may be.

        Returns:
            The bounds by name, with infinity where there is none.
        """
        return {option.name: option.metadata.get("most", math.inf) for option in fields(cls)}


def _check_option(option: Field, value: Any) -> None:
    name, rules = option.name, option.metadata
    if "choices" in rules and value not in rules["choices"]:
        raise unknown(f"method.{name}", value, rules["choices"])
    if isinstance(value, bool | str | None) or namespace(value) is not np:
        return
    numbers = np.asarray(value)
    if numbers.dtype.kind not in "iuf":
        return
    if numbers.ndim and not rules.get("rate"):
        raise NestoptError(f"method.{name} cannot differ between runs. Give one number.")
    if option.type in (int, int | None) and numbers.dtype.kind == "f":
        raise NestoptError(f"method.{name} is {value}. Give a whole number, with no decimal point.")
    allowed = (numbers >= 0 if rules.get("zero") else numbers > 0) & (numbers < math.inf)
    if not allowed.all():
        wanted = "a finite number, 0 or more" if rules.get("zero") else "a finite positive number"
        raise NestoptError(f"method.{name} is {value}. Give {wanted}.")
    if (numbers > rules.get("most", math.inf)).any():
        raise NestoptError(f"method.{name} is {value}. Give at most {rules['most']:g}.")
