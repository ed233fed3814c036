"""Restarts and stages, which wrap any plan."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from nestopt.core.arrays import put
from nestopt.core.method import State, Steps
from nestopt.core.oracle import Oracle
from nestopt.core.saga_table import SagaTable


def stage(
    oracle: Oracle, state: State, plan: Iterable[Steps], length: int, handover: str
) -> Iterator[Steps]:
    """The first `length` steps of a plan.

    With `handover="random"`, each run then goes back to one of these steps, chosen uniformly:
    to the iterate that it started from, and the estimates that it made there.
    """
    picks = oracle.choose(length) + 1 if handover == "random" else ()
    kept, done = None, 0
    for steps in plan:
        end = min(done + steps.count, length)
        cuts = sorted({done, end, *(int(pick) for pick in picks if done < pick < end)})
        for begin, stop in pairwise(cuts):
            part = replace(steps, count=stop - begin, first=steps.first + begin - done)
            yield part if begin == done else replace(part, before=None)
            runs = [run for run, pick in enumerate(picks) if pick == stop]
            if not runs:
                continue
            # Asking for x by name is what tells a resumed run that this plan cannot be wound.
            now = vars(state) | {"x": state.x}
            if kept is None:
                kept = {name: _copied(held) for name, held in now.items()}
            else:
                kept |= {name: _with_runs(held, kept[name], runs) for name, held in now.items()}
        done = end
        if done == length:
            break
    if kept is not None:
        vars(state).update(kept, x=kept["points"][0])


def _copied(held: Any) -> Any:
    return [_copied(part) for part in held] if isinstance(held, list) else copy.deepcopy(held)


def _with_runs(source: Any, target: Any, runs: list[int]) -> Any:
    """The target, with these runs taken from the source."""
    if isinstance(source, SagaTable):
        return SagaTable(*_with_runs([*vars(source).values()], [*vars(target).values()], runs))
    if isinstance(source, list):
        return [_with_runs(*parts, runs) for parts in zip(source, target, strict=True)]
    if source is None:
        return target
    for run in runs:
        target = put(target, run, source[run])
    return target
