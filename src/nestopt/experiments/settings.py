"""The resolved setting of one curve in one panel: all that a solver job needs to know."""

from typing import Any

from nestopt import catalog, configs
from nestopt.errors import NestoptError, unknown

Config = dict[str, Any]


def problem_setting(experiment: Config, panel: str, scale: Config, extra: Config) -> Config:
    block = experiment["panels"][panel]
    options = {**experiment["problem"], **block["problem"], **extra}
    if "name" not in options:
        raise NestoptError(f"Panel '{panel}' has no problem. Give problem.name.")
    name = options.pop("name")
    return {
        "dataset": block["dataset"],
        "max_rows": scale["max_rows"],
        "problem": {"name": name, **configs.resolve("problem", name, options)},
    }


def curve_setting(experiment: Config, panel: str, key: str, scale: Config) -> Config:
    curve, block = experiment["curves"][key], experiment["panels"][panel]
    options = {**experiment["method"], **block["method"], **curve["method"]}
    name = options.pop("name", key)
    for named in curve["chosen"]:
        if named not in experiment["panels"]:
            raise unknown(f"panel under curves.{key}.chosen:", named, experiment["panels"])
    chosen = curve["chosen"].get(panel)
    grids = {"grid": curve["grid"], "retune": curve["retune"] if experiment["retune"] else {}}
    for grid in grids.values():
        if not all(isinstance(values, list) and values for values in grid.values()):
            raise NestoptError(f"A grid of curve '{key}' has a value that is no list. Give lists.")
    method = configs.resolve("method", name, options)
    for grid in grids.values():
        for option, values in grid.items():
            for value in values:
                configs.check("method", name, {option: value})
    configs.check("method", name, chosen or {})
    return {
        **problem_setting(experiment, panel, scale, curve["problem"]),
        "method": {"name": name, **method},
        "protocol": {**experiment["protocol"], **block["protocol"]},
        "chosen": chosen,
        **grids,
        "budget": _capped(experiment["budget"], scale),
        "tuning_budget": _capped(experiment["tuning_budget"] or experiment["budget"], scale),
        "records": experiment["records"],
        "score": experiment["score"],
        "run_winner": experiment["retune"],
    }


def modules(setting: Config) -> list[str]:
    """The modules that a setting names, which no import statement shows."""
    found = [
        catalog.locate(kind, setting[kind]["name"])[0]
        for kind in ("problem", "method")
        if kind in setting
    ]
    if "protocol" in setting:
        name = setting["protocol"]["name"]
        found.append(name if name.endswith(".py") else f"nestopt.experiments.protocols.{name}")
    return found


def _capped(budget: Config, scale: Config) -> Config:
    if scale["max_passes"] and budget["passes"]:
        return {**budget, "passes": min(budget["passes"], scale["max_passes"])}
    return budget
