"""The run file: the traces of one curve, in one or more panels."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import NotRequired, TypedDict

import numpy as np

from nestopt.replication import formats
from nestopt.replication.files import write_arrays
from nestopt.replication.stored.caption_file import DataUsed
from nestopt.replication.stored.tuning_file import MethodOptions, Tuning
from nestopt.solving.scoring import stuck


class About(TypedDict):
    """What a set of runs is.

    Attributes:
        curve: The curve's key in its experiment.
        panel: The panel's name in the job that ran it.
        method: The method's name.
        chosen_by: Who set `options`: the `paper`, `tuning` or the `config`.
        axis: The cost that the budget counts, `samples` or `calls`.
        tuning: The search behind the options, if there was one.
        opening: Two lengths of the first run's move in its first steps.
        probe: The same for a few steps of each epoch, and two sums over their schedule.
        data: The data set.
        variant: `main` for the figure's runs, and `retuned` or `runner_up` for their rival.
        options: The method's options that were chosen or tuned.
    """

    curve: str
    panel: str
    method: str
    chosen_by: str
    axis: str
    tuning: Tuning | None
    opening: NotRequired[list[float]]
    probe: NotRequired[list[int | float]]
    data: DataUsed
    variant: str
    options: MethodOptions


class _Entry(TypedDict):
    about: About
    metrics: list[str]


class _Index(TypedDict):
    version: int
    entries: list[_Entry]


@dataclass
class Runs:
    """The runs of one method with one choice of options, in one panel.

    Counts have shape (records,), and `seconds` is per run. Metrics have shape (runs, records),
    and are NaN after a run has diverged.
    """

    about: About
    steps: np.ndarray
    samples: np.ndarray
    calls: np.ndarray
    seconds: np.ndarray
    diverged: np.ndarray
    floored: np.ndarray
    metrics: dict[str, np.ndarray]

    @property
    def stuck(self) -> np.ndarray:
        return stuck(self.metrics["objective"], self.diverged)

    def failures(self) -> str:
        """Such as "2 of 20 diverged, 1 of 20 stuck"; empty if every run made progress."""
        kinds = {"diverged": self.diverged, "stuck": self.stuck}
        return ", ".join(
            f"{runs.sum()} of {len(runs)} {kind}" for kind, runs in kinds.items() if runs.any()
        )

    def extended(self, more: "Runs") -> "Runs":
        """With the runs of another job appended. A job stops early if all its runs diverge."""
        longer = max(self, more, key=lambda runs: len(runs.steps))

        def padded(values: np.ndarray) -> np.ndarray:
            missing = len(longer.steps) - values.shape[1]
            return np.pad(values, [(0, 0), (0, missing)], constant_values=np.nan)

        return Runs(
            self.about,
            longer.steps,
            longer.samples,
            longer.calls,
            longer.seconds,
            np.concatenate([self.diverged, more.diverged]),
            np.concatenate([self.floored, more.floored]),
            {n: np.vstack([padded(v), padded(more.metrics[n])]) for n, v in self.metrics.items()},
        )


_ARRAYS = [field.name for field in fields(Runs) if field.name not in ("about", "metrics")]


def write_runs(path: Path, entries: list[Runs]) -> None:
    listed = [_Entry(about=runs.about, metrics=list(runs.metrics)) for runs in entries]
    arrays = {"index": np.array(json.dumps(_Index(version=formats.VERSION, entries=listed)))}
    for k, runs in enumerate(entries):
        arrays |= {f"{k}/{name}": getattr(runs, name) for name in _ARRAYS}
        arrays |= {f"{k}/metrics/{name}": values for name, values in runs.metrics.items()}
    write_arrays(path, arrays)


def read_runs(path: Path) -> list[Runs]:
    with np.load(path, allow_pickle=False) as arrays:
        index = formats.parse(_Index, json.loads(arrays["index"].item()), path)
        return [
            Runs(
                entry["about"],
                **{name: arrays[f"{k}/{name}"] for name in _ARRAYS},
                metrics={name: arrays[f"{k}/metrics/{name}"] for name in entry["metrics"]},
            )
            for k, entry in enumerate(index["entries"])
        ]
