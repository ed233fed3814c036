"""Taking a run up again from a snapshot.

A plan is a generator, which cannot be stored. It is made anew and wound forward.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any, Protocol

from nestopt.core.method import Steps
from nestopt.core.result import Result


class Keeper(Protocol):
    """Keeps the progress of one call of the driver. `shared` objects are named, not stored."""

    result: Result | None

    def restored(self, shared: Sequence[object]) -> Any:
        """The last snapshot, or None."""

    def offer(self, snapshot: Callable[[], Any], shared: Sequence[object]) -> None:
        """Store a snapshot, if one is due."""


class Unwindable(Exception):
    """The plan looks at the run between its steps, so only the run itself can wind it forward."""


def wound_forward(plan: Iterator[Steps], taken: int, *watched: object) -> Iterator[Steps]:
    """The plan without its first steps."""
    steps = next(plan)
    with _sealed(watched):
        while taken >= steps.count:
            taken -= steps.count
            steps = next(plan)
    return chain([replace(steps, count=steps.count - taken, first=steps.first + taken)], plan)


@contextmanager
def _sealed(things: Sequence[object]) -> Iterator[None]:
    def refuse(*_: object) -> None:
        raise Unwindable

    kinds = [type(thing) for thing in things]
    for thing, kind in zip(things, kinds, strict=True):
        hooks = {"__getattribute__": refuse, "__setattr__": refuse}
        thing.__class__ = type(kind.__name__, (kind,), hooks)
    try:
        yield
    finally:
        for thing, kind in zip(things, kinds, strict=True):
            object.__setattr__(thing, "__class__", kind)
