from pathlib import Path

import pytest

COMPARE = "compare problem=mean_variance problem.l1=0 data.path=returns.csv out=race runs=2"


def test_methods_are_ranked_by_their_gap_to_the_optimum(nestopt, least, read):
    outcome = nestopt(f"{COMPARE} methods=[asc_pg,civr] budget.passes=30 method.batch=10")
    content = read("race/ranking.json")
    assert outcome.status == 0 and content["reference"]["certified"]
    assert content["reference"]["objective"] == pytest.approx(least[1], abs=1e-13)
    first, second = content["ranking"]
    # Only variance reduction converges linearly.
    assert (first["name"], second["name"]) == ("civr", "asc_pg") and first["gap"] < 1e-6
    assert [row["method"] for row in read("race/ranking.csv")] == ["civr", "asc_pg"]
    assert r"asc\_pg" in Path("race/ranking.tex").read_text()
    plotted = [row for row in read("race/convergence.csv") if row["panel"].endswith("gap")]
    assert float(plotted[0]["mean"]) == pytest.approx(-least[1])
    assert Path("race/convergence.png").read_bytes().startswith(b"\x89PNG")

    solve = "solve problem=mean_variance problem.l1=0 data.path=returns.csv runs=2"
    nestopt(f"{solve} budget.passes=30 method.batch=10")
    assert read("nestopt-solve/result.json")["step"] == first["step"]


def test_options_go_to_the_methods_that_have_them(nestopt, returns, read):
    options = "method.batch=5 method.epoch=4 smvr.batch=7 budget.steps=20 budget.tolerance=0.01"
    assert nestopt(f"{COMPARE} methods=civr,smvr {options}").status == 0
    used = {e["name"]: e["method"]["options"] for e in read("race/ranking.json")["ranking"]}
    assert (used["civr"]["batch"], used["civr"]["epoch"], used["smvr"]["batch"]) == (5, 4, 7)


def test_by_default_the_usual_methods_that_suit_are_compared(nestopt, returns, read):
    nestopt("compare problem=mean_deviation data.path=returns.csv budget.steps=20 out=race")
    names = {row["method"] for row in read("race/ranking.csv")}
    assert names == {"smvr_fs", "smvr", "nested_spider"}
