"""The run file: the traces of one curve, in one or more panels."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from nestopt.errors import NestoptError
from nestopt.replication.files import write_arrays
from nestopt.solving.scoring import stuck

VERSION = 1


@dataclass
class Runs:
    """The runs of one method with one choice of options, in one panel.

    Counts have shape (records,), and `seconds` is per run. Metrics have shape (runs, records),
    and are NaN after a run has diverged.
    """

    about: dict[str, Any]  # curve, panel, variant, method, options, budget, tuning, data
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
    index = [{"about": runs.about, "metrics": list(runs.metrics)} for runs in entries]
    arrays = {"index": np.array(json.dumps({"version": VERSION, "entries": index}))}
    for k, runs in enumerate(entries):
        arrays |= {f"{k}/{name}": getattr(runs, name) for name in _ARRAYS}
        arrays |= {f"{k}/metrics/{name}": values for name, values in runs.metrics.items()}
    write_arrays(path, arrays)


def read_runs(path: Path) -> list[Runs]:
    with np.load(path, allow_pickle=False) as arrays:
        index = json.loads(arrays["index"].item())
        if index["version"] > VERSION:
            raise NestoptError(f"{path} has run file version {index['version']}. Upgrade nestopt.")
        return [
            Runs(
                entry["about"],
                **{name: arrays[f"{k}/{name}"] for name in _ARRAYS},
                metrics={name: arrays[f"{k}/metrics/{name}"] for name in entry["metrics"]},
            )
            for k, entry in enumerate(index["entries"])
        ]
