"""The first stage. Refuses bad input, even in a setting that no method comes to use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from nestopt.core.arrays import load_backend
from nestopt.core.budget import Budget
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics
from nestopt.errors import NestoptError, unknown
from nestopt.problems import validation
from nestopt.solving import catalog
from nestopt.solving.engine_choice import ENGINES
from nestopt.solving.solver import record_marks, run_seeds


@dataclass(frozen=True)
class MethodChoice:
    """A method, what to call it, and whether the pilot is to find its step."""

    name: str
    method: Method
    tuned: bool

    @property
    def label(self) -> str:
        return catalog.short_name(self.name)


def started_at(problem: Problem, start: Any) -> Problem:
    if not isinstance(problem, Problem):
        raise NestoptError(
            f"The problem is of type {type(problem).__name__}. "
            "Give a nestopt.Problem, such as nestopt.mean_variance(returns)."
        )
    if start is None:
        return problem
    weights = validation.vector("starting weights", start, problem.dimension)
    return replace(problem, start=problem.feasible(weights))


def usual_methods(problem: Problem) -> list[MethodChoice]:
    methods = {name: catalog.load("method", name)() for name in catalog.USUAL_METHODS}
    return [MethodChoice(name, m, True) for name, m in methods.items() if not m.missing(problem)]


def method_choice(method: object, tuned: bool = False) -> MethodChoice:
    """A name always leaves its step to the pilot."""
    if isinstance(method, str):
        return MethodChoice(method, catalog.load("method", method)(), True)
    if not isinstance(method, Method):
        raise NestoptError(
            f"The method is {method!r}. Give a name such as 'civr', or the result of get_method."
        )
    return MethodChoice(catalog.name_of(type(method)), method, tuned)


def method_choices(problem: Problem, methods: object, tuned: bool) -> dict[str, MethodChoice]:
    """By their labels. One that repeats gets a number."""
    choices: dict[str, MethodChoice] = {}
    if isinstance(methods, Mapping):
        choices = {str(label): method_choice(each, tuned) for label, each in methods.items()}
    elif methods is None or isinstance(methods, list | tuple):
        listed = [method_choice(each, tuned) for each in methods or ()]
        for choice in usual_methods(problem) if methods is None else listed:
            repeats = sum(each.label == choice.label for each in choices.values())
            choices[f"{choice.label} ({repeats + 1})" if repeats else choice.label] = choice
    if not choices:
        raise NestoptError(f"methods is {methods!r}. Give a list, such as ['civr', 'smvr'].")
    return choices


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


def checked_budget(problem: Problem, given: Budget | None) -> Budget:
    budget = default_budget(problem, given)
    budget.limit(problem)  # which refuses one that does not suit the problem
    return budget


def require_settings(
    runs: int, seed: int | Sequence[int], records: int | Sequence[float], backend: str, engine: str
) -> None:
    load_backend(backend)
    run_seeds(seed, runs)
    record_marks(records)
    if engine not in ENGINES:
        raise unknown("engine", engine, ENGINES)


def checked_metrics(metrics: Metrics, budget: Budget) -> Metrics:
    needed = ["objective"] if budget.tolerance is None else ["objective", "gradient_mapping"]

    def measured(x: Any) -> dict[str, Any]:
        found = metrics(x)
        if not isinstance(found, Mapping) or any(name not in found for name in needed):
            raise NestoptError(
                f"metrics must return a dictionary with {' and '.join(needed)}. "
                "Add your own to those of problem.metrics(x)."
            )
        return found

    return measured
