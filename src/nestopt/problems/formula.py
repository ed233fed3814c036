"""Known maps of a few numbers."""

import inspect
import math
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from nestopt.core.arrays import Array, namespace
from nestopt.core.level import Batch, Deterministic
from nestopt.errors import NestoptError
from nestopt.problems.value_and_slope import several, trial_call

Floors = float | Sequence[float | None] | None


def formula(function: Callable[..., Any], floor: Floors = None) -> "Formula":
    """A level that is known exactly. It has an input for each required argument of `function`.

    Args:
        function: Of arithmetic and NumPy's ufuncs. With one input, y -> (value, slope). With
            several, the slope is a tuple. With several outputs, the value is a tuple, and so is
            the slope, with an entry for each output.
        floor: A method's estimate of y can leave the domain of a root or a logarithm. It is then
            raised to this, and counted in `Result.floored`. No reported objective uses the floor.
            Give one for all inputs, or a number or None for each.

    Returns:
        A `Deterministic` level.

    Raises:
        NestoptError: If the function fails on arrays, or its slopes or floors do not match it.

    Example:
        The variance of a score, from its first two moments.

        >>> import nestopt
        >>> moments = nestopt.over_rows([[1.0], [5.0]], lambda s, _: ((s, s * s), (1.0, 2 * s)))
        >>> variance = nestopt.formula(lambda mean, square: (square - mean**2, (-2 * mean, 1.0)))
        >>> float(nestopt.Problem([moments, variance]).objective([1.0]))
        4.0
    """
    return Formula(function, floor)


class Formula(Deterministic):
    """An input at or below `edge`, which by default is its floor, is replaced by its floor."""

    def __init__(
        self, function: Callable[..., Any], floor: Floors = None, edge: float | None = None
    ) -> None:
        self.function, self.inputs = function, _required_arguments(function)
        value, slope = trial_call(function, self.inputs, "formula")
        self.outputs = len(several(value))
        if len(_entries(slope)) != self.inputs * self.outputs:
            raise NestoptError(
                f"The formula has {self.inputs} inputs and {self.outputs} outputs, but gives "
                f"{len(_entries(slope))} slopes. Give one for each output and input."
            )
        self.floors = several(floor if isinstance(floor, Sequence) else [floor] * self.inputs)
        numbers = [each for each in self.floors if each is not None]
        finite = all(isinstance(each, Real) and math.isfinite(each) for each in numbers)
        if len(self.floors) != self.inputs or not finite:
            raise NestoptError(f"The floor is {floor!r}. Give one number, or one for each input.")
        self._edges = [each if edge is None or each is None else edge for each in self.floors]

    def on_numbers(self, *y: Any) -> tuple[Sequence[Any], Sequence[Any], Any]:
        """The values and the Jacobian's entries that a method sees, and whether a floor acted."""
        low = self._low(y)
        inside = [
            np.where(low[k], self.floors[k], it) if k in low else it for k, it in enumerate(y)
        ]
        value, slope = self.function(*inside)
        return several(value), _entries(slope), _any(low)

    def value(self, y: Array, batch: Batch) -> Array:
        return self.evaluate(y, batch, True, False)[0]

    def jacobian(self, y: Array, batch: Batch) -> Array:
        return self.evaluate(y, batch, False, True)[1]

    def evaluate(self, y: Array, batch: Batch, value: bool, jacobian: bool) -> tuple[Array, Array]:
        values, slopes, _ = self.on_numbers(*_columns(y))
        return _stacked(values, y) if value else None, _stacked(slopes, y) if jacobian else None

    def exact(self, y: Array) -> tuple[Array, Array]:
        value, slope = self.function(*_columns(y))
        return _stacked(several(value), y), _stacked(_entries(slope), y)

    def outside(self, y: Array) -> Array | None:
        return _any(low) if (low := self._low(_columns(y))) else None

    def _low(self, y: Sequence[Any]) -> dict[int, Any]:
        return {k: y[k] <= edge for k, edge in enumerate(self._edges) if edge is not None}


def _required_arguments(function: Callable[..., Any]) -> int:
    if not callable(function):
        raise NestoptError(f"The formula is {function!r}. Give a function.")
    parameters = inspect.signature(function).parameters.values()
    return sum(each.default is each.empty for each in parameters)


def _entries(slope: Any) -> list[Any]:
    return [entry for row in several(slope) for entry in several(row)]


def _any(low: dict[int, Any]) -> Any:
    found, *others = low.values() or [False]
    for other in others:
        found = found | other
    return found


def _columns(y: Array) -> list[Array]:
    y = y.copy()  # the function may write into its arguments
    return [y[:, k] for k in range(y.shape[1])]


def _stacked(entries: Sequence[Any], y: Array) -> Array:
    result = namespace(y).zeros((len(y), len(entries)))
    for k, entry in enumerate(entries):
        result[:, k] = entry
    return result
