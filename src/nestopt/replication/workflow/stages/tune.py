"""Searches a curve's grids, on seeds that are never reported."""

from functools import partial
from pathlib import Path
from typing import Any

from nestopt.core.result import Result
from nestopt.errors import unknown
from nestopt.replication import formats
from nestopt.replication.experiments import trial
from nestopt.replication.experiments.checkpoints import Checkpoints, checkpoints_of
from nestopt.replication.experiments.grid_search import GridSearch, Outcome
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.solver_config import CurveConfig, TuningSetting
from nestopt.replication.stored.tuning_file import Round, Tuning, TuningFile
from nestopt.solving import catalog
from nestopt.solving.scoring import floor_of, mean_log, stuck
from nestopt.solving.tuning import Options


def execute(job: Job) -> dict[str, Any]:
    config = job.config_as(CurveConfig[TuningSetting])
    with checkpoints_of(job) as checkpoints:
        panels = {
            p: tune_panel(config, p, job.output.parent, checkpoints) for p in config["panels"]
        }
        formats.write(job.output, TuningFile(version=formats.VERSION, panels=panels))
    trial.save_config(job)
    return trial.details(config)


def tune_panel(
    config: CurveConfig[TuningSetting],
    panel: str,
    folder: Path,
    checkpoints: Checkpoints | None = None,
) -> Tuning:
    setting = config["panels"][panel]
    panel_trial = trial.Trial(config, panel, folder, checkpoints)

    def outcomes(
        share: float, skipped: float, choices: list[Options], runs: range
    ) -> list[Outcome]:
        results = panel_trial.run(choices, runs, share)
        return [_outcome(each, setting["score"], panel_trial.axis, skipped) for each in results]

    rounds: dict[float, GridSearch] = {}
    bounds = catalog.load("method", setting["method"]["name"]).upper_bounds()
    shares = setting.get("halving", [1.0])
    if "rematch" in setting:
        shares = [*shares, 1.0]
    for share in shares:
        rematch = share == 1 and "rematch" in setting
        trials = partial(outcomes, share, 0.5 if rematch else 0.0)
        search = GridSearch(trials, len(config["runs"]), setting["final_runs"], upper_bounds=bounds)
        winner, edges = search.winner(setting["grid"], setting["grow"], [*rounds.values()], rematch)
        rounds[share] = search
    overall, overall_edges = winner, edges
    if setting["retune"]:
        second, second_edges = search.winner(setting["retune"], setting["grow"])
        if search.better(winner, second) != winner:
            overall, overall_edges = second, second_edges
    *earlier, last = (
        Round(share=share, candidates=[each.stored() for each in it.tried])
        for share, it in rounds.items()
    )
    tuning: Tuning = {
        "score": setting["score"],
        "candidates": last["candidates"],
        "earlier": earlier,
        "winner": winner,
        "edges": edges,
        "grow": setting["grow"],
        "retuned": overall,
        "retuned_edges": overall_edges,
        "runner_up": search.runner_up(overall),
    }
    if not earlier:
        del tuning["earlier"]
    return tuning


def _outcome(result: Result, metric: str, axis: str, skipped: float) -> Outcome:
    """The score leaves out the first, `skipped` share of the run."""
    if metric not in result.trace.metrics:
        raise unknown("score", metric, result.trace.metrics)
    cost, metrics, floor = getattr(result.trace, axis), result.trace.metrics, floor_of(metric)
    return Outcome(
        mean_log(cost, metrics[metric], cost[-1], skipped * cost[-1], floor),
        mean_log(cost, metrics[metric], 0, floor=floor),
        result.diverged,
        stuck(metrics["objective"], result.diverged),
    )
