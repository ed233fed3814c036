"""From a method's step to a program that the interpreter can replay."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from nestopt.core.budget import Cost
from nestopt.core.method import State, Steps
from nestopt.core.oracle import Oracle, Uncompilable
from nestopt.kernels import problem_layout as at
from nestopt.kernels.problem_layout import ProblemLayout
from nestopt.kernels.tape import Tape, Vector
from nestopt.kernels.tracer import Tracer

StateKey = tuple[str, int | None]  # an attribute of the state, with a position if it is a list


@dataclass
class Program:
    """A step, ready to replay. `state` gives the slot and size of each array that it carries.

    `created` has the attributes to which the step adds arrays. Such a step is taken only once.
    A program that `remembers` a sweep's scores is valid only until the next sweep.
    """

    tape: Tape
    instructions: np.ndarray
    slots: np.ndarray
    state: dict[StateKey, tuple[int, int]]
    changed: list[StateKey]
    created: dict[str, Any]
    cost: Cost
    draws: int
    remembers: bool


def trace(
    oracle: Oracle, layout: ProblemLayout, state: State, steps: Steps, k: np.ndarray
) -> Program:
    """The program of the steps numbered k."""
    program = _trace(Tracer(oracle, layout), oracle.runs, state, steps, k, moving=())
    if program.remembers:  # only a trace shows which arrays move
        program = _trace(Tracer(oracle, layout), oracle.runs, state, steps, k, program.changed)
    return program


def _trace(
    tracer: Tracer,
    runs: int,
    state: State,
    steps: Steps,
    k: np.ndarray,
    moving: Collection[StateKey],
) -> Program:
    # With lists of its own, so that a step which cannot be traced leaves no mark.
    held = {name: list(it) if isinstance(it, list) else it for name, it in vars(state).items()}
    tape, symbolic = tracer.tape, State(**held)
    before: dict[StateKey, tuple[int, int]] = {}
    for key, array in state_entries(state, np.ndarray).items():
        if array.ndim != 2 or len(array) != runs:
            raise Uncompilable(f"state.{key[0]} is not of the shape (runs, size)")
        vector = tape.vector(array.shape[1])
        before[key] = vector.slot(), vector.size
        assign(symbolic, key, vector)
        if key not in moving:
            tracer.fixed[vector.slot()] = array
    constants = {
        key: it for key, it in state_entries(symbolic, object).items() if key not in before
    }
    tracer.trace(steps, symbolic, k)
    after = state_entries(symbolic, Vector)
    kept = all(key in after and after[key].size == n for key, (_, n) in before.items())
    others = {key: it for key, it in state_entries(symbolic, object).items() if key not in after}
    unchanged = all(
        others.get(key) is constants.get(key) for key in others.keys() | constants.keys()
    )
    if not (kept and unchanged):
        raise Uncompilable("a step changes something in its state that is not an array")
    created = {
        key: (tape.vector(v.size).slot(), v.size) for key, v in after.items() if key not in before
    }
    carried = before | created
    moved = _hand_over(tape, {carried[key][0]: vector for key, vector in after.items()})
    return Program(
        tape,
        np.array(tape.instructions, dtype=np.int64),
        tape.slots(),
        carried,
        [key for key, (slot, _) in carried.items() if slot in moved],
        {name: vars(symbolic)[name] for name, _ in created},
        tracer.spent,
        tracer.draws,
        tracer.remembers,
    )


def _hand_over(tape: Tape, results: dict[int, Vector]) -> set[int]:
    """End the step by swapping addresses, so that each slot of the state holds its new value."""
    sources: dict[int, int] = {}
    for slot, vector in sorted(results.items(), key=lambda item: item[1].slot() != item[0]):
        source = vector.slot()
        if source in sources.values():  # two places cannot share one address
            source = tape.emit(at.COMBINE, vector.size, vector.size, 1, tape.one, source).slot()
        sources[slot] = source
    moved = {slot for slot, source in sources.items() if slot != source}
    homes = tape.reuse_slots(replaced=sources, needed=sources.values())
    sources = {slot: homes.get(source, source) for slot, source in sources.items()}
    for slot in list(sources):
        source = sources.pop(slot)
        if source != slot:
            tape.write(at.SWAP, slot, source)
            sources = {other: source if s == slot else s for other, s in sources.items()}
    return moved


def state_entries(state: State, kind: Any) -> dict[StateKey, Any]:
    found: dict[StateKey, Any] = {}
    for name, held in vars(state).items():
        entries = enumerate(held) if isinstance(held, list) else [(None, held)]
        found.update({(name, i): entry for i, entry in entries if isinstance(entry, kind)})
    return found


def assign(state: State, key: StateKey, value: Any) -> None:
    name, position = key
    if position is not None:
        held = vars(state)[name]
        value = [*held[:position], value, *held[position + 1 :]]
    vars(state)[name] = value
