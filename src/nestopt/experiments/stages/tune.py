"""Scores every candidate of a curve's grids, on seeds that are never reported."""

from typing import Any

from nestopt.core.result import Result
from nestopt.errors import unknown
from nestopt.experiments import trial
from nestopt.experiments.job import Job
from nestopt.files import write_json
from nestopt.scoring import mean_log
from nestopt.tuning import Options, candidates, edges


def execute(job: Job) -> dict[str, Any]:
    panels = {panel: _tune(job, panel) for panel in job.config["panels"]}
    write_json(job.output, {"version": 1, "panels": panels})
    trial.save_config(job)
    return trial.details(job)


def _tune(job: Job, panel: str) -> dict[str, Any]:
    setting = job.config["panels"][panel]
    grid = candidates(setting["grid"])
    extra = candidates(setting["retune"]) if setting["retune"] else []
    choices = grid + [choice for choice in extra if choice not in grid]
    results = trial.run_choices(job, panel, trial.load_data(setting), choices)
    axis = "calls" if setting["tuning_budget"]["calls"] else "samples"
    end = max(getattr(result.trace, axis)[-1] for result in results)
    scored = [
        _score(c, r, setting["score"], axis, end) for c, r in zip(choices, results, strict=True)
    ]
    winner, overall = _best(scored[: len(grid)]), _best(scored)
    return {
        "score": setting["score"],
        "candidates": scored,
        "winner": winner,
        "edges": edges(setting["grid"], winner),
        "retuned": overall,
        "retuned_edges": edges(setting["grid" if overall == winner else "retune"], overall),
    }


def _score(options: Options, result: Result, metric: str, axis: str, end: float) -> dict[str, Any]:
    if metric not in result.trace.metrics:
        raise unknown("score", metric, result.trace.metrics)
    scores = mean_log(getattr(result.trace, axis), result.trace.metrics[metric], end)
    return {"options": options, "diverged": int(result.diverged.sum()), "scores": scores.tolist()}


def _best(scored: list[dict[str, Any]]) -> Options:
    return min(scored, key=lambda each: (each["diverged"], sum(each["scores"])))["options"]
