"""Resolves an experiment into the setting of each curve in each panel, and checks it."""

import json
from dataclasses import asdict
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from nestopt.core.budget import Budget
from nestopt.errors import NestoptError, unknown
from nestopt.replication import configs
from nestopt.replication.planning.schema import Experiment, Scale
from nestopt.replication.planning.solver_config import (
    Grid,
    Limits,
    Named,
    Place,
    ProblemSetting,
    RunSetting,
    Setting,
    TuningSetting,
)
from nestopt.replication.stored.tuning_file import MethodOptions
from nestopt.solving import catalog

PROTOCOLS = "nestopt.replication.experiments.protocols"
FRANK_WOLFE_GAP = "frank_wolfe_gap"


def problem_setting(
    experiment: Experiment, panel: str, scale: Scale, extra: dict[str, Any] | None = None
) -> ProblemSetting:
    own = experiment.panels[panel]
    options = {**experiment.problem, **own.problem, **(extra or {})}
    if "name" not in options:
        raise NestoptError(f"Panel '{panel}' has no problem. Give problem.name.")
    return {
        "dataset": own.dataset,
        "data": {**experiment.data, **own.data},
        "max_rows": scale.max_rows,
        "problem": _resolved("problem", options),
    }


def curve_settings(
    experiment: Experiment, panel: str, key: str, scale: Scale, optimum: Place | None = None
) -> tuple[TuningSetting | None, RunSetting]:
    """For the curve's tuning, if it has a grid, and for its runs, still without their `tuning`."""
    curve, own = experiment.curves[key], experiment.panels[panel]
    method = _resolved("method", {"name": key, **experiment.method, **own.method, **curve.method})
    chosen, grid, retune = _choices(experiment, panel, key, method)
    _check_counts(experiment)
    shared: Setting = {
        **problem_setting(experiment, panel, scale, curve.problem),
        "method": method,
        "protocol": _checked_protocol({**experiment.protocol, **own.protocol}),
        "records": experiment.records,
        "optimum": optimum,
    }
    budget = own.budget or experiment.budget
    runs: RunSetting = {
        **shared,
        "chosen": chosen,
        "budget": _capped(budget, scale),
        "run_winner": experiment.retune and bool(chosen or retune),
        "seed": experiment.seed,
        "tuning": None,
    }
    tuning: TuningSetting = {
        **shared,
        "grid": grid,
        "retune": retune,
        "grow": [option for option in curve.grow if option in grid or option in retune],
        "tuning_budget": _capped(experiment.tuning_budget or budget, scale),
        "score": experiment.score,
        # Where the paper's choice is shown, the search decides nothing.
        "final_runs": 0 if chosen else experiment.final_runs,
    }
    if further := [name for name in experiment.metrics if ":" in name or name == FRANK_WOLFE_GAP]:
        runs["metrics"] = further
        if experiment.score in map(catalog.short_name, further):  # or tuning need not run again
            tuning["metrics"] = further
    if experiment.halving:
        tuning["halving"] = experiment.halving
        if experiment.rematch and experiment.halving[-1] < 1:
            tuning["rematch"] = True
    return tuning if grid or retune else None, runs


def problem_module(setting: ProblemSetting) -> str:
    return catalog.locate("problem", setting["problem"]["name"])[0]


def modules(setting: Setting) -> list[str]:
    """The modules that a setting names, which no import statement shows."""
    protocol = setting["protocol"]["name"]
    return [
        problem_module(setting),
        catalog.locate("method", setting["method"]["name"])[0],
        protocol if protocol.endswith(".py") else f"{PROTOCOLS}.{protocol}",
        *(name.rpartition(":")[0] for name in setting.get("metrics", []) if ":" in name),
    ]


def _choices(
    experiment: Experiment, panel: str, key: str, method: Named
) -> tuple[MethodOptions | None, Grid, Grid]:
    """The options that the paper states, the grid to search, and the second grid."""
    curve = experiment.curves[key]
    for named in curve.chosen:
        if named not in experiment.panels:
            raise unknown(f"panel under curves.{key}.chosen:", named, experiment.panels)
    chosen, grid = curve.chosen.get(panel), curve.grid
    retune = curve.retune if experiment.retune else {}
    if experiment.retuned and (curve.retune or curve.grid):
        chosen, grid, retune = None, curve.retune or curve.grid, {}
    for each in (grid, retune):
        if not all(isinstance(values, list) and values for values in each.values()):
            raise NestoptError(f"A grid of curve '{key}' has a value that is no list. Give lists.")
        _check_grid(method["name"], json.dumps(each))
    for option in curve.grow:
        if option not in method:
            raise unknown(f"option under curves.{key}.grow:", option, method)
    if chosen:
        configs.check("method", method["name"], chosen)
        if not experiment.check_chosen:
            return chosen, {}, {}
    return chosen, grid, retune


def _check_counts(experiment: Experiment) -> None:
    for name, count in (("runs", experiment.runs), ("tuning_runs", experiment.tuning_runs)):
        if count < 1:
            raise NestoptError(f"{name} is {count}. Give 1 or more.")
    halving = experiment.halving
    if halving != sorted(set(halving)) or not all(0 < share <= 1 for share in halving):
        raise NestoptError(f"halving is {halving}. Give rising shares of the budget, up to 1.")


@cache
def _check_grid(method: str, text: str) -> None:
    for option, values in json.loads(text).items():
        for value in values:
            configs.check("method", method, {option: value})


def _resolved(kind: str, options: Named) -> Named:
    return _resolved_once(kind, json.dumps(options))


@cache
def _resolved_once(kind: str, text: str) -> Named:
    options = json.loads(text)
    name = options.pop("name")
    return {"name": name, **configs.resolve(kind, name, options)}


def _checked_protocol(protocol: Named) -> Named:
    name = protocol["name"]
    if not name.endswith(".py"):
        known = [
            path.stem
            for path in (Path(__file__).parents[1] / "experiments/protocols").glob("[!_]*.py")
        ]
        if name not in known:
            raise unknown("protocol", name, known)
        options = import_module(f"{PROTOCOLS}.{name}").OPTIONS
        for key in protocol.keys() - {"name", *options}:
            raise unknown(f"option of protocol {name}", key, options)
    return protocol


def _capped(budget: Budget, scale: Scale) -> Limits:
    limits = asdict(budget)
    if scale.max_passes and budget.passes:
        limits["passes"] = min(budget.passes, scale.max_passes)
    return limits
