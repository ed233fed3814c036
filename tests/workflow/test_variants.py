"""Variants from the command line, and a study at toy size."""

import csv
import json
from pathlib import Path

import pytest

from nestopt.errors import NestoptError
from nestopt.replication.memo import kept_in
from nestopt.replication.planning.plan import Options
from nestopt.replication.planning.planner import make_plan
from nestopt.replication.provenance.audit import audit
from nestopt.replication.provenance.run_records import open_run

ROOT = Path(__file__).parents[2]
READINGS = """
settings:
  - name: step
    experiments: [mine]
    main: usual
    evidence: None.
    values:
      tiny: [curves.c_saga.method.step=1e-5]
      small: [curves.c_saga.method.step=1e-4]
  - name: cost
    experiments: [mine]
    main: samples
    evidence: None.
    values: {calls: {cost: calls}}
  - name: CIVR's step
    experiments: [mine]
    main: tuned
    evidence: None.
    values: {tiny: ["curves.civr.grid.step=[1e-7]"]}
"""


def solver_jobs(plan):
    return {name: job for name, job in plan.jobs.items() if job.stage in ("tune", "run", "optimum")}


def added_by(overrides, monkeypatch):
    monkeypatch.chdir(ROOT)
    others = [p.stem for p in ROOT.glob("config/experiment/*") if p.stem != "nested_spider_fig1"]
    plan = make_plan(Options(skip=tuple(others), variant="mine", overrides=overrides))
    return {
        name.partition("@mine/")[2]: job for name, job in solver_jobs(plan).items() if "@" in name
    }


def test_a_variant_reruns_only_the_curves_and_panels_that_it_changes(monkeypatch):
    jobs = added_by("nested_spider_fig1.curves.prox_saga.chosen.NN_loss={step:0.1}", monkeypatch)
    assert {name: list(job.config["panels"]) for name, job in jobs.items()} == {
        "prox_saga/all.runs.npz": ["NN loss"]
    }


def test_more_runs_need_no_new_tuning(monkeypatch):
    assert {job.stage for job in added_by("nested_spider_fig1.runs=5", monkeypatch).values()} == {
        "run"
    }


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("rnus=5", "Did you mean 'runs'"),
        ("runs=many", "many"),
        ("runs=0", "1 or more"),
        ("runs", "no value"),
        ("runs=1,2", "one value"),
        ("runs.x=1", "has no keys"),
        ("problem.l2=1", "Choose from: l1"),
        ("protocol.maping_step=1", "Did you mean 'mapping_step'"),
        ("data.unit_row=true", "Did you mean 'unit_rows'"),
        ("budget.pases=1", "Did you mean 'passes'"),
        ("curves.prox_sage.label=A", "Did you mean 'prox_saga'"),
        ("curves.prox_saga.grid.stepp=[1]", "Did you mean 'step'"),
        ("curves.prox_saga.method.step=3", "would have no effect"),
    ],
)
def test_a_bad_override_is_named_while_planning(monkeypatch, override, message):
    with pytest.raises(NestoptError, match=message):
        added_by(f"nested_spider_fig1.{override}", monkeypatch)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["variant=v", "overrides=mien.runs=2"], "Did you mean 'mine'"),
        (["variant=reference", "overrides=mine.runs=2"], "another use"),
        (["variant=../up", "overrides=mine.runs=2"], "cannot name"),
        (["overrides=mine.runs=2"], "needs a name"),
    ],
)
def test_a_bad_variant_starts_no_job(finished, keys, message):
    printed = finished.snakemake("--config", *keys, fails=True)
    assert message in printed and "Traceback" not in printed and "rule " not in printed


def test_a_variant_is_written_beside_the_main_results_and_is_recorded(project):
    figures = project.folder / "figures"
    main = (figures / "mine/fig1.csv").read_text()
    keys = ["--config", "variant=slow", "overrides=mine.curves.c_saga.method.step=0.001"]
    assert {name for name in project.pending(*keys) if name.startswith("results")} == {
        "results/default/mine@slow/c_saga/all.runs.npz"
    }
    project.snakemake(*keys)
    changed = set((figures / "slow/mine/fig1.csv").read_text().splitlines()) - set(
        main.splitlines()
    )
    assert {line.split(",")[1] for line in changed} == {"c_saga"}
    record = json.loads((figures / "slow/mine/fig1.provenance.json").read_text())
    assert record["config"]["variant"]["overrides"] == {"mine": ["curves.c_saga.method.step=0.001"]}
    assert audit(figures / "slow/report.html").ok
    assert not any("slow" in job for job in open_run(figures).figure_jobs())
    assert project.pending() == set() and (figures / "mine/fig1.csv").read_text() == main
    assert "not published" in project.snakemake("reference", *keys, fails=True)


def test_a_study_runs_is_cached_and_is_published(project):
    project.edit("config/experiment/mine.yaml", "industry10_2021", "portfolio_kappa10")
    project.edit("config/experiment/mine.yaml", "[0.01, 0.03]", "[0.001, 0.003]")
    (project.folder / "config/readings").mkdir(exist_ok=True)
    (project.folder / "config/readings/mine.yaml").write_text(READINGS)
    project.snakemake("reference_study")
    study = project.folder / "figures/reference/study"
    (claim,) = json.loads((study / "verdicts.json").read_text())
    assert claim["standing"] == "depends" and "step" in claim["decided_by"]
    rows = csv.DictReader((study / "readings.csv").read_text().splitlines())
    verdicts = {row["reading"]: (row["verdict"], row["fresh_verdict"]) for row in rows}
    assert len(verdicts) == 5
    assert verdicts["step: tiny"] == ("reproduced",) * 2
    assert verdicts["CIVR's step: tiny"] == ("not reproduced",) * 2
    first, fresh = (claim["readings"][0][key]["estimate"] for key in ("effect", "fresh_effect"))
    assert first != fresh
    assert project.pending("study") == set()
    project.snakemake("reference")
    assert audit(study / "claims/M1.png").ok and audit(study.parent / "mine/fig1.png").ok


def test_the_tracked_study_is_planned_with_three_readings_for_each_claim(monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT)
    with kept_in(tmp_path / "memo", ""):
        config = make_plan(Options(study=True)).jobs["figures/study/verdicts.json"].config
    varied = [reading["experiment"] for reading in config["readings"]]
    with_curves = [name for name, each in config["experiments"].items() if each["labels"]]
    assert [name for name in with_curves if varied.count(name) < 3] == []
