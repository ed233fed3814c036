"""From a method's step to a program that the machine can replay."""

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

Place = tuple[str, int | None]  # an attribute of the state, and a position if that is a list


@dataclass
class Program:
    """A step, ready to replay. `state` gives the slot and size of each array that it carries.

    `created` has the attributes to which the step adds arrays. Such a step is taken only once.
    A program that `remembers` a sweep's scores is valid only until the next sweep.
    """

    tape: Tape
    instructions: np.ndarray
    slots: np.ndarray
    state: dict[Place, tuple[int, int]]
    changed: list[Place]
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
    tracer: Tracer, runs: int, state: State, steps: Steps, k: np.ndarray, moving: Collection[Place]
) -> Program:
    # With lists of its own, so that a step which cannot be traced leaves no mark.
    held = {name: list(it) if isinstance(it, list) else it for name, it in vars(state).items()}
    tape, symbolic = tracer.tape, State(**held)
    before: dict[Place, tuple[int, int]] = {}
    for place, array in places(state, np.ndarray).items():
        if array.ndim != 2 or len(array) != runs:
            raise Uncompilable(f"state.{place[0]} is not of the shape (runs, size)")
        vector = tape.vector(array.shape[1])
        before[place] = vector.slot(), vector.size
        assign(symbolic, place, vector)
        if place not in moving:
            tracer.fixed[vector.slot()] = array
    constants = {p: it for p, it in places(symbolic, object).items() if p not in before}
    tracer.trace(steps, symbolic, k)
    after = places(symbolic, Vector)
    kept = all(place in after and after[place].size == n for place, (_, n) in before.items())
    others = {p: it for p, it in places(symbolic, object).items() if p not in after}
    unchanged = all(others.get(p) is constants.get(p) for p in others.keys() | constants.keys())
    if not (kept and unchanged):
        raise Uncompilable("a step changes something in its state that is not an array")
    created = {p: (tape.vector(v.size).slot(), v.size) for p, v in after.items() if p not in before}
    carried = before | created
    moved = _hand_over(tape, {carried[place][0]: vector for place, vector in after.items()})
    return Program(
        tape,
        np.array(tape.instructions, dtype=np.int64),
        tape.slots(),
        carried,
        [place for place, (slot, _) in carried.items() if slot in moved],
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


def places(state: State, kind: Any) -> dict[Place, Any]:
    found: dict[Place, Any] = {}
    for name, held in vars(state).items():
        entries = enumerate(held) if isinstance(held, list) else [(None, held)]
        found.update({(name, i): entry for i, entry in entries if isinstance(entry, kind)})
    return found


def assign(state: State, place: Place, value: Any) -> None:
    name, position = place
    if position is not None:
        held = vars(state)[name]
        value = [*held[:position], value, *held[position + 1 :]]
    vars(state)[name] = value
