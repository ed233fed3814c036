"""One method on one problem: the pilot if there is no step, then the runs."""

from dataclasses import dataclass, replace
from typing import Any

from nestopt.cli.request import Request, short_name
from nestopt.cli.terminal import progress, say
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.result import Result
from nestopt.solving.pilot import find_step
from nestopt.solving.solver import solve

# A pilot is short, so its step can still diverge in the whole run.
MOST_HALVINGS = 4


@dataclass
class Attempt:
    name: str
    method: Method
    result: Result
    pilot: dict[str, Any] | None

    def about(self) -> dict[str, Any]:
        return {
            "step": self.method.step,
            "pilot": self.pilot,
            "method": {"name": self.name, "options": vars(self.method)},
        }


def attempt(
    request: Request, problem: Problem, name: str, method: Method, engine: str, tuned: bool
) -> Attempt:
    label, budget = short_name(name), request.budget
    how = {"seed": request["seed"], "backend": request["backend"], "engine": engine}

    def runs_of(method: Method) -> Result:
        sizes = {"runs": request["runs"], "records": request["records"]}
        with progress(label) as report:
            return solve(problem, method, budget, progress=report, **sizes, **how)

    if not tuned:
        return Attempt(name, method, runs_of(method), None)
    with progress(f"{label}, pilot") as report:
        pilot = find_step(problem, method, budget, progress=report, **how)
    say(f"{label}: the pilot chose method.step={pilot.step:g}, of {len(pilot.tried)} steps tried.")
    method = replace(method, step=pilot.step)
    result, halvings = runs_of(method), 0
    while result.diverged.any() and halvings < MOST_HALVINGS:
        method, halvings = replace(method, step=float(f"{method.step / 2:.1e}")), halvings + 1
        say(f"{label}: a run diverged, so all start again with method.step={method.step:g}.")
        result = runs_of(method)
    lengths = {name: limit for name, limit in vars(pilot.budget).items() if limit is not None}
    found = {"step": pilot.step, "tried": pilot.tried, "budget": lengths, "halvings": halvings}
    return Attempt(name, method, result, found)
