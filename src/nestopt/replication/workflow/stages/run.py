"""Makes the reported runs of one curve."""

from pathlib import Path
from typing import Any

from nestopt.replication import formats
from nestopt.replication.experiments import trial
from nestopt.replication.experiments.checkpoints import Checkpoints, checkpoints_of
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.solver_config import CurveConfig, RunSetting
from nestopt.replication.stored.run_file import Runs, write_runs
from nestopt.replication.stored.tuning_file import MethodOptions, Tuning, TuningFile


def execute(job: Job) -> dict[str, Any]:
    config, made = job.config_as(CurveConfig[RunSetting]), list[Runs]()
    with checkpoints_of(job) as checkpoints:
        for panel, setting in config["panels"].items():
            made += run_panel(config, panel, _tuning_of(setting), job.output.parent, checkpoints)
        write_runs(job.output, made)
    trial.save_config(job)
    return trial.details(config)


def run_panel(
    config: CurveConfig[RunSetting],
    panel: str,
    tuning: Tuning | None,
    folder: Path,
    checkpoints: Checkpoints | None = None,
) -> list[Runs]:
    setting = config["panels"][panel]
    variants = _variants(setting, tuning)
    panel_trial = trial.Trial(config, panel, folder, checkpoints)
    results, data = panel_trial.run(list(variants.values()), config["runs"]), panel_trial.data
    probes = panel_trial.probes(setting["chosen"] or _first_candidate(tuning))
    return [
        Runs(
            {
                "curve": config["curve"],
                "panel": panel,
                "method": setting["method"]["name"],
                "chosen_by": "paper" if setting["chosen"] else "tuning" if tuning else "config",
                "axis": panel_trial.axis,
                "tuning": tuning,
                "opening": probes["opening"],
                "probe": probes["probe"],
                "data": {"name": setting["dataset"], "grade": data.grade, "notes": data.notes},
                "variant": variant,
                "options": options,
            },
            result.trace.steps,
            result.trace.samples,
            result.trace.calls,
            result.trace.seconds / len(result.status),
            result.diverged,
            result.floored,
            result.trace.metrics,
        )
        for (variant, options), result in zip(variants.items(), results, strict=True)
    ]


def _tuning_of(setting: RunSetting) -> Tuning | None:
    if setting["tuning"] is None:
        return None
    file, panel = setting["tuning"]
    return formats.read(TuningFile, Path(file))["panels"][panel]


def _variants(setting: RunSetting, tuning: Tuning | None) -> dict[str, MethodOptions]:
    """`main` is what the figure shows. Its best rival is `retuned` if it won, else `runner_up`."""
    variants = {"main": setting["chosen"] or (tuning["winner"] if tuning else {})}
    if tuning and setting["run_winner"]:
        if tuning["retuned"] != variants["main"]:
            variants["retuned"] = tuning["retuned"]
        elif setting["chosen"] and tuning["runner_up"]:
            variants["runner_up"] = tuning["runner_up"]
    return variants


def _first_candidate(tuning: Tuning | None) -> MethodOptions:
    """A probe's options must not depend on how the tuning came out."""
    if tuning is None:
        return {}
    candidates = tuning["earlier"][0]["candidates"] if "earlier" in tuning else tuning["candidates"]
    return candidates[0]["options"]
