"""A notebook opened by hand, on a variant."""

import json
import sys

import numpy as np
import pytest
from workflow.conftest import ROOT

from nestopt import NestoptError
from nestopt.replication.analysis.page import Page
from nestopt.replication.explore import Explorer
from nestopt.replication.planning.plan import Options
from nestopt.replication.planning.planner import make_plan


@pytest.fixture
def runs(finished, monkeypatch):
    monkeypatch.chdir(finished.folder / "notebooks")
    return Explorer(Page("mine").results())


def test_the_frame_has_every_run_and_a_rerun_repeats_them(runs):
    frame = runs.rerun("civr", runs=3).frame()
    stored, again = (frame[frame.curve == curve] for curve in ("civr", "rerun"))
    assert set(runs.frame().curve) == {"civr", "c_saga"} and set(stored.run) == {0, 1, 2}
    np.testing.assert_allclose(again.gap, stored.gap, rtol=1e-9)


def test_a_changed_setting_changes_the_runs(runs):
    assert runs.setting("c_saga")["method"]["step"] == 0.01
    slower = runs.rerun("c_saga", "method.step=0.001").frame().groupby("curve").gap.last()
    assert slower["rerun"] > slower["c_saga"]
    other = runs.rerun("c_saga", "problem.risk=1.0")
    assert other.frame().query("curve == 'rerun'").gap.isna().all()  # its optimum is not known
    assert other.traces().data.startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("change", "message"),
    [("method.stpe=1", "Did you mean 'step'"), ("step=1", "method.step"), ("method.step=-1", "-1")],
)
def test_a_bad_change_is_named(runs, change, message):
    with pytest.raises(NestoptError, match=message):
        runs.rerun("civr", change)


def test_a_run_that_was_not_made_is_named(runs):
    with pytest.raises(NestoptError, match="figures/smoke/ holds nothing of mine"):
        Page("mine", scale="smoke")


def test_every_cell_runs_on_a_variant(project):
    changes = ["--config", "variant=risky", "overrides=mine.problem.risk=0.5"]
    project.snakemake("figures/risky/mine/fig1.png", *changes)
    code = [
        "".join(cell["source"]).replace('"default", ""', '"default", "risky"')
        for notebook in (project.folder / "notebooks/mine.ipynb", ROOT / "notebooks/explore.ipynb")
        for cell in json.loads(notebook.read_text())["cells"]
        if cell["cell_type"] == "code"
    ]
    code = "\n".join(code).replace("civr_fig1", "mine")
    done = project.run([sys.executable, "-c", f"{code}\nprint(runs.setting('civr')['problem'])"])
    assert "'risk': 0.5" in done.stdout, done.stdout
    assert (project.folder / "results/scratch/mine/fig1.png").is_file()


def test_only_the_study_searches_the_grid_of_a_stated_step(monkeypatch):
    monkeypatch.chdir(ROOT)
    jobs = make_plan(Options()).jobs
    assert "results/default/civr_fig1/civr/all.tuning.json" not in jobs
    assert "results/default/civr_fig1@study/civr/all.tuning.json" in jobs
