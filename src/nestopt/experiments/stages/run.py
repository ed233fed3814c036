"""Makes the reported runs of one curve."""

from typing import Any

from nestopt.experiments import trial
from nestopt.experiments.job import Job
from nestopt.experiments.runfile import Runs, write_runs
from nestopt.files import read_json


def execute(job: Job) -> dict[str, Any]:
    write_runs(job.output, [runs for panel in job.config["panels"] for runs in _run(job, panel)])
    trial.save_config(job)
    return trial.details(job)


def _run(job: Job, panel: str) -> list[Runs]:
    """The `main` variant is the figure's. `retuned` is the best candidate, where that differs."""
    setting = job.config["panels"][panel]
    tunings = [read_json(path)["panels"][panel] for path in job.inputs_ending(".tuning.json")]
    tuning = tunings[0] if tunings else None
    variants = {"main": setting["chosen"] or (tuning["winner"] if tuning else {})}
    if tuning and setting["run_winner"] and tuning["retuned"] != variants["main"]:
        variants["retuned"] = tuning["retuned"]
    data = trial.load_data(setting)
    results = trial.run_choices(job, panel, data, list(variants.values()))
    about = {
        "curve": job.config["curve"],
        "panel": panel,
        "method": setting["method"]["name"],
        "chosen_by": "paper" if setting["chosen"] else "tuning" if setting["grid"] else "config",
        "axis": "calls" if setting["budget"]["calls"] else "samples",
        "tuning": tuning,
        "data": {"name": setting["dataset"], "grade": data.grade, "notes": data.notes},
    }
    return [
        Runs(
            {**about, "variant": variant, "options": options},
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
