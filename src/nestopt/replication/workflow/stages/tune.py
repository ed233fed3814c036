"""Searches a curve's grids, on seeds that are never reported."""

from functools import partial
from typing import Any

from nestopt.core.result import Result
from nestopt.errors import unknown
from nestopt.replication.experiments import trial
from nestopt.replication.experiments.checkpoints import Checkpoints, checkpoints_of
from nestopt.replication.experiments.grid_search import GridSearch, Outcome
from nestopt.replication.files import write_json
from nestopt.replication.planning.job import Job
from nestopt.solving import catalog
from nestopt.solving.scoring import floor_of, mean_log, stuck
from nestopt.solving.tuning import Options


def execute(job: Job) -> dict[str, Any]:
    with checkpoints_of(job) as checkpoints:
        panels = {panel: tune_panel(job, panel, checkpoints) for panel in job.config["panels"]}
        write_json(job.output, {"version": 1, "panels": panels})
    trial.save_config(job)
    return trial.details(job)


def tune_panel(job: Job, panel: str, checkpoints: Checkpoints | None = None) -> dict[str, Any]:
    setting = job.config["panels"][panel]
    panel_trial = trial.Trial(job, panel, checkpoints)

    def outcomes(
        share: float, skipped: float, choices: list[Options], runs: range
    ) -> list[Outcome]:
        results = panel_trial.run(choices, runs, share)
        return [_outcome(each, setting["score"], panel_trial.axis, skipped) for each in results]

    rounds: dict[float, GridSearch] = {}
    bounds = catalog.load("method", setting["method"]["name"]).upper_bounds()
    for share in [*setting.get("halving", [1.0]), *[1.0] * setting.get("rematch", False)]:
        rematch = share == 1 and "rematch" in setting
        trials = partial(outcomes, share, 0.5 * rematch)
        search = GridSearch(
            trials, len(job.config["runs"]), setting["final_runs"], upper_bounds=bounds
        )
        winner, edges = search.winner(setting["grid"], setting["grow"], [*rounds.values()], rematch)
        rounds[share] = search
    overall, overall_edges = winner, edges
    if setting["retune"]:
        second, second_edges = search.winner(setting["retune"], setting["grow"])
        if search.better(winner, second) != winner:
            overall, overall_edges = second, second_edges
    tried = {share: [each.to_json() for each in it.tried] for share, it in rounds.items()}
    return {
        "score": setting["score"],
        "candidates": tried.popitem()[1],
        **({"earlier": [{"share": s, "candidates": c} for s, c in tried.items()]} if tried else {}),
        "winner": winner,
        "edges": edges,
        "grow": setting["grow"],
        "retuned": overall,
        "retuned_edges": overall_edges,
        "runner_up": search.runner_up(overall),
    }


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
