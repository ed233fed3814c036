"""Searches a curve's grids, on seeds that are never reported."""

from typing import Any

from nestopt.core.result import Result
from nestopt.errors import unknown
from nestopt.replication.experiments import trial
from nestopt.replication.experiments.search import Outcome, Search
from nestopt.replication.files import write_json
from nestopt.replication.planning.job import Job
from nestopt.solving.scoring import floor_of, mean_log, stuck
from nestopt.solving.tuning import Options


def execute(job: Job) -> dict[str, Any]:
    panels = {panel: _tune(job, panel) for panel in job.config["panels"]}
    write_json(job.output, {"version": 1, "panels": panels})
    trial.save_config(job)
    return trial.details(job)


def _tune(job: Job, panel: str) -> dict[str, Any]:
    setting = job.config["panels"][panel]
    panel_trial = trial.Trial(job, panel)

    def outcomes(choices: list[Options], runs: range) -> list[Outcome]:
        results = panel_trial.run(choices, runs)
        return [_outcome(result, setting["score"], panel_trial.axis) for result in results]

    search = Search(outcomes, len(job.config["runs"]), setting["final_runs"])
    overall, overall_edges = winner, edges = search.winner(setting["grid"], setting["grow"])
    if setting["retune"]:
        second, second_edges = search.winner(setting["retune"], setting["grow"])
        if search.better(winner, second) != winner:
            overall, overall_edges = second, second_edges
    return {
        "score": setting["score"],
        "candidates": [candidate.to_json() for candidate in search.tried],
        "winner": winner,
        "edges": edges,
        "grow": setting["grow"],
        "retuned": overall,
        "retuned_edges": overall_edges,
        "runner_up": search.runner_up(overall),
    }


def _outcome(result: Result, metric: str, axis: str) -> Outcome:
    if metric not in result.trace.metrics:
        raise unknown("score", metric, result.trace.metrics)
    cost, metrics, floor = getattr(result.trace, axis), result.trace.metrics, floor_of(metric)
    return Outcome(
        mean_log(cost, metrics[metric], cost[-1], floor=floor),
        mean_log(cost, metrics[metric], 0, floor=floor),
        result.diverged,
        stuck(metrics["objective"], result.diverged),
    )
