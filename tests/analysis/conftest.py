import numpy as np
import pytest

from nestopt.replication.analysis.results import Results
from nestopt.replication.stored.run_file import Runs


@pytest.fixture
def made_up():
    """Results from {(panel, curve[, variant]): gaps of shape (runs, 101)}."""

    def build(gaps, grade="pinned", calls_per_sample=None, grades=(), **fields):
        runs, samples, grades = {}, np.arange(101), dict(grades)
        for (panel, curve, *variant), values in gaps.items():
            tuning = {"score": "gap", "retuned": {"step": 0.1}, "edges": []}
            about = {
                "axis": "samples",
                "chosen_by": "tuning",
                "options": {"step": 1.0},
                "tuning": tuning,
            }
            about["data"] = {"name": panel, "grade": grades.get(panel, grade), "notes": []}
            calls, diverged = (
                samples * (calls_per_sample or {}).get(curve, 1),
                np.isnan(values[:, -1]),
            )
            runs[panel, curve, *(variant or ["main"])] = Runs(
                about,
                samples,
                samples,
                calls,
                samples,
                diverged,
                0 * diverged,
                {"gap": values, "objective": values},
            )
        panels = list(dict.fromkeys(key[0] for key in runs))
        return Results(panels, dict.fromkeys(key[1] for key in runs), runs, **fields)

    return build
