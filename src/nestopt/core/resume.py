"""Taking a run up again from a snapshot.

A plan is a generator, which cannot be stored. It is made anew and wound forward.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, Protocol

from nestopt.core.method import NotResumable, State, Steps
from nestopt.core.oracle import Oracle
from nestopt.core.result import Result


class Checkpointer(Protocol):
    """Keeps the progress of one call of the driver. `shared` objects are named, not stored."""

    result: Result | None

    def restored(self, shared: Sequence[object]) -> Any:
        """The last snapshot, or None."""

    def save_if_due(self, snapshot: Callable[[], Any], shared: Sequence[object]) -> None:
        """Store a snapshot, if one is due."""


def wound_forward(
    plan: Iterator[Steps], taken: int, oracle: Oracle, state: State
) -> Iterator[Steps]:
    """The plan without its first steps. The oracle and the state are left empty.

    They are emptied first, so that a plan which looks at them fails instead of going astray.
    """
    steps = next(plan)
    vars(oracle).clear()
    vars(state).clear()
    try:
        while taken >= steps.count:
            taken -= steps.count
            steps = next(plan)
    except Exception:  # whatever a plan makes of finding nothing
        raise NotResumable from None
    if vars(oracle) or vars(state):
        raise NotResumable
    rest = replace(steps, count=steps.count - taken, first=steps.first + taken, before=None)
    return chain([rest], plan)
