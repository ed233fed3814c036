"""Help, `list`, `init` and the provenance commands."""

import inspect
import json
import subprocess
import sys
import tomllib
import zipfile
from dataclasses import fields
from pathlib import Path

import pytest
from provenance.conftest import CURVE, Project

from nestopt import Budget, read_labelled, read_returns
from nestopt.cli.init_folder import PARTS
from nestopt.replication.provenance.publish import publish
from nestopt.solving import catalog

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_help_names_every_key_and_choice(nestopt, command):
    words = nestopt(f"{command} --help").out.replace(",", " ").split()
    readers = (inspect.signature(reader).parameters for reader in (read_returns, read_labelled))
    keys = [f"data.{option}" for options in readers for option in options if option != "like"]
    keys += [f"budget.{limit.name}" for limit in fields(Budget)]
    assert not {*keys, *catalog.METHODS, *catalog.PROBLEMS} - set(words)


def test_help_is_quick_because_it_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "nestopt", "solve", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "argparse" in imports and not {"numpy", "hydra", "matplotlib", "numba"} & set(imports)


def test_version(nestopt):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert nestopt("--version").out == f"nestopt {version}\n"
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()


def test_list_shows_everything_and_what_suits_what(nestopt):
    rows = {row[0]: row[1:] for row in map(str.split, nestopt("list").out.splitlines()) if row}
    datasets = [path.stem for path in ROOT.glob("config/dataset/*.yaml")]
    assert {*catalog.METHODS, *catalog.PROBLEMS, *datasets} <= rows.keys()
    suits = dict(zip(rows["Methods"], rows["civr"], strict=True))
    assert (suits["mean_variance"], suits["mean_deviation"]) == ("yes", "-")
    assert "method.epoch=null" in nestopt("list civr").out
    assert "problem.risk=0.2" in nestopt("list mean_variance").out


def test_init_lays_out_what_the_wheel_holds_and_overwrites_nothing(nestopt):
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    assert set(wheel["targets"]["wheel"]["force-include"]) == set(PARTS)
    assert nestopt("init new/study").status == 0
    study = Path("new/study")
    assert {path.name for path in study.iterdir()} == set(PARTS)
    assert (study / "Snakefile").read_text() == (ROOT / "Snakefile").read_text()
    assert "--editable" not in (study / "environment.yml").read_text()
    (study / "Snakefile").write_text("mine")
    again = nestopt("init new/study")
    assert again.status == 2 and "already holds" in again.err
    assert (study / "Snakefile").read_text() == "mine"


def test_audit_exits_1_and_names_what_changed(nestopt, tmp_path):
    project = Project(tmp_path).run()
    assert nestopt("audit figures/civr/fig1.png").status == 0
    project.flip("data/store/french.zip")
    outcome = nestopt("audit figures/civr/fig1.png")
    assert outcome.status == 1 and "changed: data/store/french.zip" in outcome.out
    assert json.loads(nestopt("audit figures/civr/fig1.png --json").out)["ok"] is False


def test_verify_exits_1_on_another_result(nestopt, tmp_path):
    project = Project(tmp_path).run()
    publish(project.figures, project.reference)
    assert nestopt("verify").status == 0
    project.run(curve=CURVE.replace("0.01,", "0.02,"))
    outcome = nestopt("verify --json --figures figures --reference figures/reference")
    assert outcome.status == 1 and json.loads(outcome.out)["ok"] is False


def test_crate(nestopt, tmp_path):
    Project(tmp_path).run()
    assert nestopt("crate run.zip").status == 0
    with zipfile.ZipFile("run.zip") as crate:
        assert {"ro-crate-metadata.json", "figures/civr/fig1.csv"} <= set(crate.namelist())
