"""A step written down as a list of calls, which JAX can replay against an `Oracle`.

Writing takes microseconds, and leaves the step sizes and momenta out. So the epochs of a run, and
the candidates of a search, find their program already compiled.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partialmethod
from typing import Any, NamedTuple

import numpy as np

from nestopt.core.oracle import Oracle, Sample, SymbolicOracle, Uncompilable

Operand = tuple[str, Any]  # a `value` or a `rate` by its number, or a `constant`


class Call(NamedTuple):
    function: str | Callable[..., Any]  # a method of the oracle by name, or an operator
    operands: tuple[Operand, ...]


class TracedArray:
    """One of the state's arrays, or the result of a call."""

    __array_ufunc__ = None  # so that NumPy leaves `array * symbol` to us

    def __init__(self, recorder: "CallRecorder", number: int) -> None:
        self._recorder, self.number = recorder, number

    def _apply(self, function: Callable[..., Any], *others: Any) -> "TracedArray":
        return self._recorder.call(function, self, *others)

    def _reflect(self, function: Callable[..., Any], other: Any) -> "TracedArray":
        return self._recorder.call(function, other, self)

    __add__ = __radd__ = partialmethod(_apply, operator.add)
    __mul__ = __rmul__ = partialmethod(_apply, operator.mul)
    __sub__, __rsub__ = partialmethod(_apply, operator.sub), partialmethod(_reflect, operator.sub)
    __truediv__ = partialmethod(_apply, operator.truediv)
    __neg__ = partialmethod(_apply, operator.neg)

    def __bool__(self) -> bool:
        raise Uncompilable("a step branches on a value")


class CallRecorder(SymbolicOracle):
    def __init__(self, oracle: Oracle) -> None:
        super().__init__(oracle)
        self.written: list[Call] = []
        self.rates: list[np.ndarray] = []  # each of a shape up to (steps, runs, 1)
        self.drawn: list[tuple[int, int]] = []  # the level and the size of each batch
        self._symbols = 0

    def symbol(self) -> TracedArray:
        self._symbols += 1
        return TracedArray(self, self._symbols - 1)

    def call(self, function: str | Callable[..., Any], *arguments: Any) -> TracedArray:
        self.written.append(Call(function, tuple(map(self._operand, arguments))))
        return self.symbol()

    def _operand(self, argument: Any) -> Operand:
        if isinstance(argument, Sample) and argument.batch is not None:
            argument = argument.batch
        if isinstance(argument, TracedArray):
            return "value", argument.number
        if isinstance(argument, int | Sample | None):
            return "constant", argument
        self.rates.append(rate := np.asarray(argument, dtype=float))
        if rate.shape[-1:] > (1,):
            raise Uncompilable("a step uses an array that is not in its state")
        return "rate", len(self.rates) - 1

    def _draw(self, i: int, size: int) -> Sample:
        self.drawn.append((i, size))
        return Sample(size, self.call("_draw", i, size))

    def _pair(self, name: str, wanted: Sequence[bool], *arguments: Any) -> tuple[Any, Any]:
        both = self.call(name, *arguments)
        first, second = (
            self.call(operator.getitem, both, k) if wanted[k] else None for k in (0, 1)
        )
        return first, second

    def _evaluate(self, *arguments: Any) -> tuple[Any, Any]:
        return self._pair("_evaluate", arguments[-2:], *arguments)

    def _exchange(self, i: int, *others: Any) -> tuple[Any, Any]:
        return self._pair("_exchange", (i < self.last, True), i, *others)


for _name in Oracle.VECTOR_OPERATIONS:
    setattr(CallRecorder, _name, partialmethod(CallRecorder.call, _name))


def replay(calls: Sequence[Call], oracle: Oracle, arrays: list[Any], rates: Any) -> list[Any]:
    """The value of every symbol, from those of the state's arrays."""
    values = list(arrays)
    sources = {"value": values, "rate": rates}
    for function, operands in calls:
        arguments = [it if kind == "constant" else sources[kind][it] for kind, it in operands]
        act = getattr(oracle, function) if isinstance(function, str) else function
        values.append(act(*arguments))
    return values
