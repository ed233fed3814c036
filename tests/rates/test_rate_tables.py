"""From the configs, through the measurements, to the tables."""

import csv
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import yaml

from nestopt.core.budget import Budget
from nestopt.errors import NestoptError
from nestopt.methods.civr import Civr
from nestopt.methods.constants import Constants
from nestopt.methods.plain import Sgd
from nestopt.methods.smvr import Smvr
from nestopt.methods.theorems import Schedule
from nestopt.replication.analysis.effects import tolerance
from nestopt.replication.analysis.rates import fit_sheet, rate_table
from nestopt.replication.experiments.rates import baselines
from nestopt.replication.experiments.rates.controls import memoryless
from nestopt.replication.experiments.rates.known_problems import instance
from nestopt.replication.experiments.rates.measure import measure
from nestopt.solving.solver import solve

CONFIG = Path(__file__).parents[2] / "config"
# The filled cells of each paper's table. SMVR and SMVR-NP share one, and have a claim each.
CELLS = {"vrsc_pg_table1": 13, "civr_table1": 6, "smvr_table1": 11, "smvr_table2": 4}
ROW = {
    "schedule": "civr_theorem_3",
    "problem": {"family": "portfolio"},
    "quantity": "squared_norm",
    "steps": [64, 128, 256],
    "sizes": [16],
    "runs": 4,
    "bounds": {"precision": 1},
}


def experiment(name):
    return yaml.safe_load((CONFIG / "experiment" / f"{name}.yaml").read_text(encoding="utf-8"))


@cache
def toy(name):
    config = experiment(name)
    rows = measure(config["measurements"]["rates"]["settings"] | {"toy_runs": 2})["rows"]
    return config["published"], rows


def exponent(**changes):
    return measure({"rows": {"row": ROW | changes}})["rows"]["row"]["fits"][0]["estimate"]


@pytest.mark.parametrize("name", CELLS)
def test_each_published_bound_has_one_claim(name):
    claims = yaml.safe_load((CONFIG / "claims" / "tables.yaml").read_text(encoding="utf-8"))
    judged = [claim["rule"]["row"] for claim in claims if claim["rule"]["experiment"] == name]
    assert judged == [row for row in experiment(name)["published"] if "control" not in row]
    assert len(judged) == CELLS[name]
    for rule in (claim["rule"] for claim in claims if claim["rule"]["experiment"] == name):
        assert rule["tolerance"] == pytest.approx(tolerance(toy(name)[1][rule["row"]]))


def test_the_same_costs_with_a_crippled_step_give_a_worse_exponent(monkeypatch):
    def crippled(c: Constants):
        return Schedule(Civr(1e-4, 4, 4))

    monkeypatch.setattr(baselines, "crippled", crippled, raising=False)
    assert exponent() == pytest.approx(1, abs=0.1)
    assert exponent(schedule="crippled") > 10


def test_smvrs_slow_rate_is_that_of_its_linearised_recursion():
    """Near the minimiser, the variance of the gradient is proportional to β μη / (β + μη)."""
    settings = experiment("smvr_table1")["measurements"]["rates"]["settings"]
    alone = settings["rows"]["smvr"] | {"also": {}, "controls": []}
    (fit,) = measure(settings | {"rows": {"smvr": alone}})["rows"]["smvr"]["fits"]
    steps = np.array(settings["rows"]["smvr"]["steps"])
    t = 20**1.5 + np.arange(steps[-1])
    pull, momentum = 0.145 * t ** (-1 / 3), 10 * t ** (-2 / 3)  # the Hessian is about 0.145 I
    norms = np.cumsum(np.sqrt(momentum * pull / (momentum + pull)))[steps - 1] / steps
    predicted = -1 / np.polyfit(np.log(steps), np.log(norms), 1)[0]
    assert fit["estimate"] == pytest.approx(predicted, rel=0.15)


@pytest.mark.parametrize("name", CELLS)
def test_every_row_of_a_paper_has_a_control(name):
    published, rows = toy(name)
    assert [row for row in published if not rows[row]["controls"] and "control" not in row] == []


def test_the_control_pays_the_same_and_stays_at_its_noise():
    noisy = {"problem": {"family": "log_wells"}, "steps": [512, 1024, 2048], "sizes": [256]}
    row = measure({"rows": {"row": ROW | noisy | {"controls": ["memoryless"]}}})["rows"]["row"]
    (fit,), ((control,),) = row["fits"], row["controls"].values()
    assert control["points"]["x"] == fit["points"]["x"]
    assert fit["high"] < 1.1 < control["low"]


def test_without_its_memory_smvr_is_sgd():
    problem, budget = instance("wells", levels=3).problem, Budget(steps=50)
    ends = [
        solve(problem, method, budget).x
        for method in (memoryless(Smvr(0.1, delay=1e15)), Sgd(0.1), Smvr(0.1, delay=1e15))
    ]
    np.testing.assert_allclose(ends[0], ends[1])
    assert not np.allclose(ends[2], ends[1])


def test_a_measurement_repeats_exactly():
    assert measure({"rows": {"row": ROW}}) == measure({"rows": {"row": ROW}})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"step": [1]}, "Did you mean 'steps'"),
        ({"periods": 2}, "needs one grid"),
        ({"bounds": {"size": 1}}, "bound of row"),
        ({"schedule": "civr"}, "Unknown schedule"),
        ({"problem": {"family": "bowls"}}, "Did you mean 'bowl'"),
    ],
)
def test_a_bad_row_names_its_cause(changes, message):
    with pytest.raises(NestoptError, match=message):
        exponent(**changes)


@pytest.mark.parametrize("name", CELLS)
def test_every_fit_has_a_line_with_an_interval(name):
    published, rows = toy(name)
    lines = list(csv.DictReader(rate_table(published, rows).csv().splitlines()))
    assert len(lines) == sum(len(row["fits"]) for row in rows.values())
    assert {line["Published"] for line in lines} == {row["bound"] for row in published.values()}
    for line in lines:
        low, high = map(float, line["95% interval"].split(" to "))
        assert low <= high and line["Schedule"]


def test_every_fit_has_a_panel():
    published, rows = toy("civr_table1")
    assert len(fit_sheet(published, rows).figure.axes) == sum(len(r["fits"]) for r in rows.values())


def test_a_row_without_a_measurement_is_refused():
    with pytest.raises(NestoptError, match="not both published and measured"):
        rate_table(experiment("civr_table1")["published"], {})


@pytest.mark.parametrize("name", CELLS)
def test_the_latex_is_plain_and_balanced(name):
    text = rate_table(*toy(name)).latex()
    assert text.isascii() and "textasciicircum" not in text
    for line in text.splitlines():
        assert line.count("{") == line.count("}") and line.count("$") % 2 == 0
    assert len({line.count("&") for line in text.splitlines() if "&" in line}) == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles_and_fits_the_line(tmp_path):
    tables = [rf"\begin{{table}}{rate_table(*toy(name)).latex()}\end{{table}}" for name in CELLS]
    start = r"\documentclass{article}\usepackage{booktabs}\setlength{\textwidth}{14cm}"
    document = [start, r"\begin{document}", *tables, r"\end{document}"]
    (tmp_path / "tables.tex").write_text("\n".join(document))
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "tables.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
    assert not re.search(r"Overfull \\hbox", done.stdout)
