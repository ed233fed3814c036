"""One method on one problem: the pilot if there is no step, then the runs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from nestopt.core.arrays import load_backend
from nestopt.core.budget import Budget
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics, has_risen
from nestopt.core.result import Result
from nestopt.core.watch import Watch
from nestopt.errors import NestoptError, unknown
from nestopt.solving import catalog
from nestopt.solving.pilot import search_step
from nestopt.solving.solver import record_marks, run_seeds, solve

# A pilot is short, so its step can still fail in the whole run.
MOST_HALVINGS = 4
ENGINES = ("auto", "array", "compiled")


@dataclass(frozen=True)
class Entrant:
    """A method, what to call it, and whether the pilot is to find its step."""

    name: str
    method: Method
    tuned: bool

    @property
    def label(self) -> str:
        return catalog.short_name(self.name)


@dataclass(frozen=True)
class Attempt:
    name: str
    method: Method
    result: Result
    pilot: dict[str, Any] | None
    engine: str


@dataclass
class Runner:
    """How methods are run. The commands extend it, to report on a terminal."""

    budget: Budget
    runs: int = 1
    seed: int | Sequence[int] = 0
    records: int | Sequence[float] = 100
    backend: str = "numpy"
    engine: str = "auto"
    metrics: Metrics | None = None
    output: str = "last"
    pauses: bool = False
    progress: Callable[[float], None] | None = None
    watch: Watch = field(default_factory=Watch)

    def check(self, problem: Problem) -> None:
        """Refuse bad settings even if no method comes to use them."""
        self.budget.limit(problem)
        load_backend(self.backend)
        run_seeds(self.seed, self.runs)
        record_marks(self.records)
        if self.engine not in ENGINES:
            raise unknown("engine", self.engine, ENGINES)

    def say(self, line: str) -> None:
        """What happens meanwhile. In Python the result tells it afterwards."""

    @contextmanager
    def working(self, title: str, pilot: bool) -> Iterator[Callable[[float], None] | None]:
        yield None if pilot else self.progress

    def prepare(self, problem: Problem, entrants: Sequence[Entrant]) -> None:
        """Called once, before any of these is attempted."""

    def attempt(self, problem: Problem, entrant: Entrant, least: float | None = None) -> Attempt:
        """With `least`, the pilot scores a step as `compare` scores a method."""
        label, method = entrant.label, entrant.method
        if not entrant.tuned:
            return Attempt(
                entrant.name, method, self._run(problem, method, label), None, self.engine
            )
        seed = next(iter(self.seed), 0) if hasattr(self.seed, "__iter__") else self.seed
        with self.working(f"{label}, pilot", pilot=True) as report:
            how = {"backend": self.backend, "engine": self.engine}
            pilot = search_step(problem, method, self.budget, seed, report, how, least)
        tried = len(pilot.tried)
        self.say(f"{label}: the pilot chose method.step={pilot.step:g}, of {tried} steps tried.")
        method = replace(method, step=pilot.step)
        result, halvings = self._run(problem, method, label), 0
        while (fault := _fault(result)) and halvings < MOST_HALVINGS and not self.watch.ended:
            method, halvings = replace(method, step=float(f"{method.step / 2:.1e}")), halvings + 1
            self.say(f"{label}: {fault}, so all start again with method.step={method.step:g}.")
            result = self._run(problem, method, label)
        found = {"step": pilot.step, "tried": pilot.tried, "budget": pilot.budget.given()}
        return Attempt(entrant.name, method, result, found | {"halvings": halvings}, self.engine)

    def _run(self, problem: Problem, method: Method, label: str) -> Result:
        shared = ("runs", "seed", "records", "backend", "engine", "metrics", "output", "pauses")
        how = {name: getattr(self, name) for name in shared}
        with self.working(label, pilot=False) as report:
            return solve(problem, method, self.budget, progress=report, watch=self.watch, **how)


def usual_entrants(problem: Problem) -> list[Entrant]:
    methods = {name: catalog.load("method", name)() for name in catalog.USUAL_METHODS}
    return [Entrant(name, m, True) for name, m in methods.items() if not m.missing(problem)]


def entrant_from(method: object, tuned: bool = False) -> Entrant:
    """A name always leaves its step to the pilot."""
    if isinstance(method, str):
        return Entrant(method, catalog.load("method", method)(), True)
    if not isinstance(method, Method):
        raise NestoptError(
            f"The method is {method!r}. Give a name such as 'civr', or the result of get_method."
        )
    return Entrant(catalog.name_of(type(method)), method, tuned)


def default_budget(problem: Problem, given: Budget | None) -> Budget:
    """The given budget, with a number of passes if it has no limit."""
    given = Budget() if given is None else given
    if not isinstance(given, Budget):
        raise NestoptError(f"The budget is {given!r}. Give one such as nestopt.Budget(passes=100).")
    if given.given().keys() - {"tolerance"}:
        return given
    passes = catalog.DEFAULT_PASSES if given.tolerance is None else catalog.PASSES_TO_A_TOLERANCE
    if problem.size is None:
        return replace(given, steps=catalog.STEPS_FOR_A_PASS * passes)
    return replace(given, passes=passes)


def _fault(result: Result) -> str | None:
    if result.diverged.any():
        return "a run diverged"
    start = result.trace.metrics["objective"][:, 0]
    return "every run ended above its start" if has_risen(start, result.objective).all() else None
