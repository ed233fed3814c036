"""A search at toy size, and the variant that its winner defines."""

import json
import shutil
import sys

import pytest
import yaml
from workflow.conftest import Project

from nestopt.replication.provenance.audit import audit

SPACE = """
spaces:
  Mine:
    paper: mine
    experiments: [mine]
    settings:
      - name: budget
        main: 4 passes
        why_open: Unsaid.
        values: {4 passes: [], 5 passes: [budget.passes=5]}
      - name: C-SAGA's step
        main: usual
        why_open: Unsaid.
        values:
          usual: []
          tiny: [curves.c_saga.method.step=1e-8, "curves.c_saga.label='C-SAGA (slowed)'"]
"""
FINDING = "papers: {mine: {text: It was rebuilt., rebuilt: {M1: 'yes'}, equal_tuning: {M1: 'no'}}}"
FOUND = "figures/study/rebuilt.yaml"


@pytest.fixture(scope="module")
def searched(finished, tmp_path_factory):
    """CIVR's step is so short that it wins only against a C-SAGA that is slower still."""
    project = Project(shutil.copytree(finished.folder, tmp_path_factory.mktemp("search") / "it"))
    project.edit("config/experiment/mine.yaml", "industry10_2021", "portfolio_kappa10")
    project.edit("config/experiment/mine.yaml", "[0.01, 0.03]", "[1.0e-6, 3.0e-6]")
    project.edit("config/experiment/mine.yaml", "step: 0.01}", "step: 1.0e-4}")
    (project.folder / "config/search/mine.yaml").write_text(SPACE)
    (project.folder / "config/findings.yaml").write_text(FINDING)
    project.told = make(project, "--", "study")
    shutil.copy(project.folder / FOUND, project.folder / "config")
    project.printed = make(project)
    return project


def make(project, *arguments):
    quiet = [sys.executable, "-m", "nestopt.replication.workflow.make_command", "--cores", "1"]
    done = project.run([*quiet, *arguments])
    assert done.returncode == 0, done.stdout
    return done.stdout


def read(project, name):
    return (project.folder / name).read_text(encoding="utf-8")


def test_the_search_counts_its_settings_and_says_how_to_use_its_winner(searched):
    found = yaml.safe_load(read(searched, FOUND))["winners"]["Mine"]
    assert found["values"] == {"budget": "4 passes", "C-SAGA's step": "tiny"}
    assert found["tried"] == 4
    assert found["claims"] == {"M1": {"verdict": "reproduced", "holds_in": 2, "baseline_in": 2}}
    assert f"cp {FOUND} config/rebuilt.yaml" in searched.told
    assert audit(searched.folder / FOUND).ok


def test_the_winner_is_confirmed_on_other_seeds_than_the_searchs(searched):
    (job, _) = searched.folder.glob("results/default/mine@search-*/search.provenance.json")
    confirmed = "results/default/mine@rebuilt/c_saga/all.runs.provenance.json"
    (setting,) = json.loads(read(searched, confirmed))["config"]["panels"].values()
    assert json.loads(job.read_text())["config"]["experiment"]["seed"] != setting["seed"]
    assert not (searched.folder / "results/default/mine@rebuilt/civr").exists()


def test_make_and_the_report_give_both_answers(searched):
    assert ["M1", "yes", "no", "(0", "of", "1)"] in map(str.split, searched.printed.splitlines())
    report = read(searched, "figures/report.html")
    assert report.count("<img") == 2 and "It was rebuilt." in report
    assert "would pass in 2 of 4" in report
    caption = json.loads(read(searched, "figures/rebuilt/mine/fig1.caption.json"))
    assert "C-SAGA's step: tiny" in caption["variant"]
    assert caption["curves"][1]["label"] == "C-SAGA (slowed)"
    told = searched.run([sys.executable, "-m", "nestopt", "audit", "figures/report.html"]).stdout
    assert "Intact   yes" in told and "Current  yes" in told


def test_an_edit_reruns_only_its_part_of_the_search_and_the_results_are_published(
    searched, tmp_path
):
    project = Project(shutil.copytree(searched.folder, tmp_path / "copy"))
    project.edit("config/findings.yaml", "'no'", "'yes'")
    project.snakemake("reference", "reference_study")
    report = read(project, "figures/report.html")
    assert "It was rebuilt." not in report and "differ from those" in report
    (claim,) = json.loads(read(project, "figures/reference/study/verdicts.json"))
    assert claim["rebuilt"]["verdict"] == claim["rebuilt"]["fresh_verdict"] == "reproduced"
    assert claim["verdict"] == "not reproduced" and claim["search"]["tried"] == 4
    for name in ("rebuilt/mine/fig1.png", "study/rebuilt.yaml", "mine/fig1.png"):
        assert audit(project.folder / "figures/reference" / name).ok
    project.edit("config/search/mine.yaml", "passes=5", "passes=6")
    assert len([job for job in project.pending(FOUND) if job.endswith("search.json")]) == 1
