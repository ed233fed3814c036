"""The second stage. One method on one problem: the pilot if there is no step, then the runs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypedDict

from nestopt.core.budget import Budget
from nestopt.core.early_stop import EarlyStop
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics, has_risen
from nestopt.core.result import Result
from nestopt.solving.argument_checks import MethodChoice
from nestopt.solving.pilot import search_step
from nestopt.solving.solver import run_method

# A pilot is short, so its step can still fail in the whole run.
MOST_HALVINGS = 4


class PilotRecord(TypedDict):
    """A `Pilot` as results keep it, and how often its step had to be halved afterwards."""

    step: float
    tried: tuple[float, ...]
    budget: dict[str, float]
    halvings: int


@dataclass(frozen=True)
class MethodRun:
    """One method's runs, with the step that they finally had."""

    name: str
    method: Method
    result: Result
    pilot: PilotRecord | None
    engine: str


@dataclass
class MethodRunner:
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
    early_stop: EarlyStop = field(default_factory=EarlyStop)

    def say(self, line: str) -> None:
        """What happens meanwhile. In Python the result tells it afterwards."""

    @contextmanager
    def working(self, title: str, pilot: bool) -> Iterator[Callable[[float], None] | None]:
        yield None if pilot else self.progress

    def prepare(self, problem: Problem, choices: Sequence[MethodChoice]) -> None:
        """Called once, before any of these is attempted."""

    def tune_and_run(
        self, problem: Problem, choice: MethodChoice, least: float | None = None
    ) -> MethodRun:
        """With `least`, the pilot scores a step as `compare` scores a method."""
        label, method = choice.label, choice.method
        if not choice.tuned:
            return MethodRun(
                choice.name, method, self._run(problem, method, label), None, self.engine
            )
        seed = next(iter(self.seed), 0) if hasattr(self.seed, "__iter__") else self.seed
        with self.working(f"{label}, pilot", pilot=True) as report:
            pilot = search_step(
                problem, method, self.budget, seed, self.backend, self.engine, report, least
            )
        tried = len(pilot.tried)
        self.say(f"{label}: the pilot chose method.step={pilot.step:g}, of {tried} steps tried.")
        method = replace(method, step=pilot.step)
        result, halvings = self._run(problem, method, label), 0
        while (fault := _fault(result)) and halvings < MOST_HALVINGS and not self.early_stop.ended:
            method, halvings = replace(method, step=float(f"{method.step / 2:.1e}")), halvings + 1
            self.say(f"{label}: {fault}, so all start again with method.step={method.step:g}.")
            result = self._run(problem, method, label)
        found = PilotRecord(
            step=pilot.step, tried=pilot.tried, budget=pilot.budget.given(), halvings=halvings
        )
        return MethodRun(choice.name, method, result, found, self.engine)

    def _run(self, problem: Problem, method: Method, label: str) -> Result:
        with self.working(label, pilot=False) as report:
            return run_method(
                problem,
                method,
                self.budget,
                runs=self.runs,
                seed=self.seed,
                records=self.records,
                metrics=self.metrics,
                output=self.output,
                backend=self.backend,
                engine=self.engine,
                progress=report,
                pauses=self.pauses,
                early_stop=self.early_stop,
            )


def _fault(result: Result) -> str | None:
    if result.diverged.any():
        return "a run diverged"
    start = result.trace.metrics["objective"][:, 0]
    return "every run ended above its start" if has_risen(start, result.objective).all() else None
