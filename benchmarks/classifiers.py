"""The cost of one sample against scikit-learn's and copt's l1 SAGA, on the same sparse matrix."""

import time
import warnings
from typing import Any

import copt
import copt.loss
import copt.penalty
import numpy as np
from scipy.sparse import csr_matrix
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from benchmarks.common import dataset, rounded, timed, titled
from nestopt import Budget, classification, get_method, solve
from nestopt.replication.analysis.tables import Table

EPOCHS = 10


def measure() -> Table:
    rows = []
    for name, step in (("mnist", 1.0), ("rcv1", 100.0)):
        features = csr_matrix(dataset(name).arrays["features"], dtype=float)
        labels = dataset(name).arrays["labels"]
        rivals = _scikit_learn(features, labels), _copt(features, labels)
        for method in ("prox_sarah_cstp", "prox_sarah_vstp", "prox_saga"):
            ours = _nestopt(features, labels, method, step)
            numbers = [1e6 * ours, *(1e6 * r for r in rivals), *(ours / r for r in rivals)]
            rows.append([method, titled(name), *map(rounded, numbers)])
    header = ["Method", "Data", "nestopt, µs", "scikit-learn, µs", "copt, µs"]
    return Table([*header, "Over scikit-learn", "Over copt"], rows)


def _nestopt(features: Any, labels: np.ndarray, name: str, step: float) -> float:
    """One run. ProxSARAH's sweeps are timed but not counted, so its figure is per step."""
    problem, method = classification(features, labels), get_method(name, step=step)
    draws = EPOCHS * len(labels)
    budget = Budget(samples=draws) if name == "prox_saga" else Budget(steps=draws)
    return timed(lambda: solve(problem, method, budget, records=1, engine="compiled"))[0] / draws


def _scikit_learn(features: Any, labels: np.ndarray) -> float:
    model = LogisticRegression(
        solver="saga", l1_ratio=1, C=1, fit_intercept=False, tol=0, max_iter=EPOCHS, random_state=0
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return timed(lambda: model.fit(features, labels))[0] / (EPOCHS * len(labels))


def _copt(features: Any, labels: np.ndarray) -> float:
    """Timed from the end of its first epoch, because every call compiles anew."""
    targets, clock = (labels > 0).astype(float), []
    copt.minimize_saga(
        copt.loss.LogLoss(features, targets).partial_deriv,
        features,
        targets,
        np.zeros(features.shape[1]),
        step_size=4 / (3 * features.power(2).sum(axis=1).max()),
        prox=copt.penalty.L1Norm(1 / len(labels)).prox_factory(features.shape[1]),
        max_iter=EPOCHS + 1,
        tol=0,
        verbose=0,
        callback=lambda _: clock.append(time.process_time()),
    )
    return (clock[-1] - clock[-1 - EPOCHS]) / (EPOCHS * len(labels))
