"""The search's score and its control on made-up rows, and the tracked spaces and findings."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

from nestopt.errors import NestoptError
from nestopt.replication import formats
from nestopt.replication.analysis.answers import Answer, Answered
from nestopt.replication.analysis.findings import FindingsFile
from nestopt.replication.analysis.printed import distance
from nestopt.replication.configs import read_structured
from nestopt.replication.planning import searches
from nestopt.replication.planning.claims import PAPERS, Check
from nestopt.replication.planning.searches import OpenSetting, Space
from nestopt.replication.stored.search_file import SearchRow
from nestopt.replication.workflow.stages.search import baseline_passes
from nestopt.replication.workflow.stages.winners import winner

ROOT = Path(__file__).parents[2]
SPACES = searches.read_spaces(sorted(ROOT.glob("config/search/*.yaml")))


def setting(name, **more):
    return OpenSetting(name, "0", "Unsaid.", {"1": ["x=1"], "0": []}, **more)


def row(values, hold=0, distance=None, steps_missed=0, baseline=None, claim="X"):
    judged = {"tally": {"hold": hold, "too_close": 0, "fail": 9 - hold}}
    judged |= {"steps_missed": steps_missed, "baseline_passes": baseline}
    stored = {"values": values, "distance": distance, "claims": {claim: judged}}
    return formats.parse(SearchRow, stored, "A row")


@pytest.mark.parametrize(
    ("main", "other", "best"),
    [
        ({}, {}, "0"),
        ({}, {"hold": 1}, "1"),
        ({"distance": 5.0}, {"hold": 9, "distance": 5.3}, "0"),
        ({"distance": 5.0}, {"hold": 9, "distance": 5.2}, "1"),
        ({"distance": 9.0}, {"hold": 9, "distance": 1.0, "steps_missed": 1}, "0"),
    ],
)
def test_printed_numbers_count_first_then_comparisons_then_the_main_reading(main, other, best):
    rows = {"e": [row({"a": "0"}, **main), row({"a": "1"}, **other)]}
    assert winner(Space("p", ["e"], [setting("a")]), rows).values == {"a": best}


def test_a_shared_setting_is_chosen_for_all_its_experiments_together():
    space = Space("p", ["e", "f"], [setting("a"), setting("b", experiments=["f"])])
    on_f = {("0", "0"): 1, ("0", "1"): 2, ("1", "0"): 0, ("1", "1"): 9}
    rows = {
        "e": [row({"a": "0"}, 9, baseline=False), row({"a": "1"}, 5, baseline=True)],
        "f": [row({"a": a, "b": b}, hold, claim="Y") for (a, b), hold in on_f.items()],
    }
    found = winner(space, rows)
    assert (found.tried, found.values) == (4, {"a": "1", "b": "1"})
    assert vars(found.claims["X"]) == {"verdict": "not reproduced", "holds_in": 2, "baseline_in": 2}
    assert vars(found.claims["Y"]) == {"verdict": "reproduced", "holds_in": 1, "baseline_in": None}


@pytest.mark.parametrize(
    ("paces", "passes"), [((3, 2, 1), False), ((2, 3, 1), True), ((1, 2, 2), False)]
)
def test_a_baseline_passes_only_by_beating_the_method_and_the_other_baselines(
    made_up, paces, passes
):
    fall = np.tile(np.linspace(0, 1, 101), (5, 1))
    results = made_up(
        {("p", c): 10 ** -(pace * fall) for c, pace in zip("abc", paces, strict=True)}
    )
    ahead = Check("beats", "e", winners=["a"], losers=["b"])
    assert baseline_passes([ahead, replace(ahead, losers=["c"])], results) is passes
    assert baseline_passes([Check("linear", "e", curves=["a"])], results) is None


def test_the_distance_is_the_root_mean_square_of_the_means(made_up):
    ends = {"a": [0.7, 0.9], "b": [np.nan, 0.8]}
    results = made_up({("p", c): np.tile(np.c_[end], 101) for c, end in ends.items()})
    printed = {"p": {"a": {"gap": [77, 1]}, "b": {"gap": [44, 1]}}}
    assert distance(results, printed) == pytest.approx(((3**2 + 4**2) / 2) ** 0.5)


def test_spaces_may_not_overlap(tmp_path):
    space = {"paper": "p", "experiments": ["e"], "settings": []}
    (tmp_path / "s.yaml").write_text(yaml.safe_dump({"spaces": {"one": space, "two": space}}))
    with pytest.raises(NestoptError, match="overlaps"):
        searches.read_spaces([tmp_path / "s.yaml"])


@pytest.mark.parametrize("name", SPACES)
def test_the_tracked_winner_is_of_the_whole_tracked_space(name):
    found = searches.read_winners(ROOT / searches.FOUND, SPACES)[name]
    assert found.tried == len(list(searches.combinations(SPACES[name].settings)))


def test_a_baseline_that_departs_from_its_paper_is_labelled():
    values = [v for space in SPACES.values() for s in space.settings for v in s.values.values()]
    departing = [" ".join(value) for value in values if "restarts:false" in " ".join(value)]
    assert departing and all("label='Nested-SPIDER (no restart" in each for each in departing)


def reported():
    """The answers in the manual, which another test holds to the published reference."""
    page = (ROOT / "docs/replication.md").read_text(encoding="utf-8")
    rows = [line.split(" | ") for line in page.splitlines() if re.match(r"\| [A-Z]\d \|", line)]
    assert len(rows) == 18
    return [
        Answered(
            SimpleNamespace(id=row[0][2:]), *(Answer(cell.split(" (")[0]) for cell in row[2:4])
        )
        for row in rows
    ]


@pytest.mark.parametrize("paper", PAPERS)
def test_the_results_support_each_finding_and_other_results_would_not(paper):
    finding = read_structured(FindingsFile, ROOT / "config/findings.yaml").papers[paper]
    winners = searches.read_winners(ROOT / searches.FOUND, SPACES)
    distances = [w.distance for n, w in winners.items() if SPACES[n].paper == paper and w.distance]
    claims = reported()
    assert finding.is_supported(claims, distances) and len(finding.in_short) == 3
    assert 2 <= len(re.findall(r"\.(?: |$)", finding.text)) <= 3
    for question in ("rebuilt", "fair"):
        changed = [replace(claim, **{question: Answer("not tested")}) for claim in claims]
        assert not finding.is_supported(changed, distances)
    assert finding.is_supported(claims, [99.0]) == (finding.within is None)


def test_fresh_seeds_change_only_the_three_answers_that_the_manual_names():
    claims = json.loads((ROOT / "figures/reference/study/verdicts.json").read_text("utf-8"))
    changed = {
        (claim["id"], question): tuple(outcome["fresh_comparisons"].values())
        for claim in claims
        if claim["readings"]
        for question, outcome in [("rebuilt", claim["rebuilt"]), ("fair", claim["readings"][0])]
        if outcome and outcome["verdict"] != outcome["fresh_verdict"]
    }
    # The comparisons that hold, are too close to call, and fail.
    assert changed == {
        ("S1", "rebuilt"): (95, 1, 0),
        ("V3", "rebuilt"): (3, 0, 0),
        ("N5", "fair"): (4, 0, 0),
    }


def test_a_setting_with_given_values_is_varied_only_there():
    found = searches.combinations([setting("a"), setting("b", given={"a": "0"})])
    assert sorted(each["a"] + each["b"] for each in found) == ["00", "01", "10"]


def test_smvrs_norms_lie_as_far_below_its_bound_as_the_claims_caveat_says():
    """Theorem 1 gives K L_F / T^(1/3), with K = 3, L_F = 1 and three samples a step."""
    with (ROOT / "figures/reference/smvr/table1_fits.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.reader(file) if row[1] == "measured"]
    plain = [row for row in rows if row[0] == "SMVR: smooth, exponent in 1/ε"]
    ratios = [3 / (float(row[2]) / 3) ** (1 / 3) / float(row[3]) for row in plain]
    assert (round(min(ratios)), round(max(ratios))) == (16, 25)
    biased = [row for row in rows if row[0] == "SMVR-NP: smooth, exponent in 1/ε (biased)"]
    assert float(biased[-1][3]) / float(biased[0][3]) == pytest.approx(5 / 6, abs=0.02)
