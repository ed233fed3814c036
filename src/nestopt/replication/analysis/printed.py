"""Our accuracies against those that a paper prints."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nestopt.replication.analysis.results import Results
from nestopt.replication.stored.run_file import Runs


def final_percent(runs: Runs, metric: str) -> np.ndarray:
    """Each run's last accuracy. A diverged run has no classifier, and counts as 0."""
    return 100 * np.nan_to_num(runs.metrics[metric][:, -1])


def distance(results: Results, printed: Mapping[str, Any]) -> float:
    """The root mean square, in points, of our means less the printed ones.

    `printed` maps a panel, a curve and a metric to a mean and its spread.
    """
    differences = [
        final_percent(results.get(panel, curve), metric).mean() - mean
        for panel in printed
        for curve, metrics in printed[panel].items()
        for metric, (mean, _) in metrics.items()
    ]
    return float(np.sqrt(np.mean(np.square(differences))))
