"""The workflow's optima carry the certificate of `solve`."""

from types import SimpleNamespace

import numpy as np
import pytest

from nestopt import NestoptError
from nestopt.replication.files import read_json
from nestopt.replication.planning.job import Job
from nestopt.replication.workflow.stages import optimum as stage

RETURNS = np.random.default_rng(0).normal(0.2, 1, (100, 3))


@pytest.fixture
def certified(tmp_path, monkeypatch):
    def run(problem, **arrays):
        monkeypatch.setattr(stage.trial, "load_data", lambda _: SimpleNamespace(arrays=arrays))
        monkeypatch.setattr(stage.trial, "save_config", lambda _: None)
        setting = {"dataset": "a", "data": {}, "max_rows": None, "problem": problem}
        output = str(tmp_path / "optimum.json")
        stage.execute(Job("optimum", [], [output], {"panels": {"A": setting}}, {}))
        return read_json(tmp_path / "optimum.json")["panels"]["A"]

    return run


def test_a_convex_panel_has_a_duality_gap_and_a_floor(certified):
    panel = certified({"name": "mean_variance", "l1": 0}, returns=RETURNS)
    mean = RETURNS.mean(axis=0)
    least = -mean @ np.linalg.solve(0.8 * np.cov(RETURNS.T, bias=True), mean)
    assert panel["objective"] == pytest.approx(least, abs=1e-14) and panel["kkt_residual"] < 1e-10
    assert panel["certificate"]["finding"] == "optimum" and panel["certificate"]["residual"] < 1e-12
    assert least - 1e-6 < panel["floor"] < least


def test_a_local_optimum_sets_no_floor(certified):
    labels = np.sign(RETURNS[:, 0] + RETURNS[:, 2])
    panel = certified({"name": "classification"}, features=RETURNS[:, :2], labels=labels)
    assert panel["certificate"]["finding"] == "local_optimum" and panel["floor"] is None


def test_an_unbounded_panel_is_refused(certified):
    with pytest.raises(NestoptError, match="unbounded below"):
        certified({"name": "mean_variance"}, returns=RETURNS[:2])
