"""From made-up effects under made-up readings to a standing."""

import csv

import pytest
from msgspec.structs import replace

from nestopt.replication.analysis import standings
from nestopt.replication.analysis.effects import Effect
from nestopt.replication.analysis.standings import Judged
from nestopt.replication.analysis.study_pictures import overview, specification_curve, summary
from nestopt.replication.stored.verdict_file import OnBothSeeds, SettingValues, Verdict

SETTINGS = {name: SettingValues("0", ["1"], "") for name in "abc"}
WORDS = dict.fromkeys(["paper", "section", "evidence", "grade", "reason"], "")
LISTS = {name: [] for name in ("flags", "experiments", "effects")}
REST = {"effect": None, "alternatives": {}, "theory": False, "figure": None}
VERDICT = Verdict(id="X1", claim="A claim.", verdict="reproduced", **WORDS, **LISTS, **REST)


def effects(lead, **more):
    return [Effect("lead", "decades", lead, lead - 0.1, lead + 0.1, least=0, panel="p", **more)]


def standing(leads):
    """{the settings that are changed: the lead, or the leads on both sets of seeds}.

    The setting c overrules the paper if its name is a capital.
    """
    readings = []
    for names, lead in leads.items():
        first, fresh = lead if isinstance(lead, tuple) else (lead, lead)
        values = dict.fromkeys(names.lower(), "1")
        readings.append(Judged(values, [], effects(first), effects(fresh), overrules="C" in names))
    return standings.with_standing(VERDICT, readings, SETTINGS, "Too few.")


@pytest.mark.parametrize(
    ("leads", "expected", "decided_by"),
    [
        ({"": 1, "a": 2, "b": 3}, "robust", []),
        ({"": -1, "a": -2, "b": 0.05}, "unsupported", []),
        ({"": -1, "a": 2, "b": -3}, "depends", ["a"]),
        ({"": -1, "a": -2, "b": -3, "ab": 1, "c": -4}, "depends", ["b", "a"]),
        ({"": -1, "a": -2, "b": -3, "c": (1, -1)}, "unsupported", []),  # fresh seeds undo the flip
        ({"": -1, "a": -2, "b": -3, "C": 1}, "unsupported", []),
        ({"": 1, "a": 2}, "untested", []),
        ({"": 1, "a": 1, "b": 1, "c": 2}, "untested", []),  # a and b change nothing
    ],
)
def test_the_standing_and_what_decides_it(leads, expected, decided_by):
    found = standing(leads)
    assert (found.standing, found.decided_by) == (expected, decided_by)


def test_too_close_is_kept_apart_from_failing():
    assert standing({"": -1, "a": 2, "b": 0.05, "c": (1, -1)}).explanation == (
        "Of 4 readings, it holds under 1, is too close to call under 2 and fails under 1."
    )


def test_settings_against_the_papers_words_have_a_table_of_their_own():
    found = standing({"": -1, "a": 2, "C": 3})
    allowed, apart = (standings.settings_table(found, flag).rows for flag in (False, True))
    assert allowed == [
        ["main", "no", "0 of 1 comparisons hold, 1 fail"],
        ["a: 1", "yes", "1 of 1 comparisons hold"],
    ]
    assert [row[0] for row in apart] == ["c: 1"]
    rows = csv.DictReader(standings.readings_table([found]).csv().splitlines())
    assert {(row["counts"], row["overrules"]) for row in rows if "c" in row["reading"]} == {
        ("no", "yes")
    }


def test_only_a_claim_at_a_reduced_scale_is_said_to_be():
    small = replace(standing({"": 1}), id="X2", flags=["reduced scale"])
    before, after = standings.as_markdown([standing({"": 1}), small]).split("## X2")
    assert "reduced" not in before and "reduced scale" in after


def test_a_reading_that_moves_only_a_stand_in_is_listed_but_not_counted():
    def reading(names, on_stand_in):
        both = effects(1) + effects(on_stand_in, real=False, part="other")
        return Judged(dict.fromkeys(names, "1"), [], both, both)

    readings = [reading("", -1), reading("a", 1), reading("b", 2)]
    found = standings.with_standing(VERDICT, readings, SETTINGS, "Too few.")
    assert found.standing == "untested"
    rows = list(csv.DictReader(standings.readings_table([found]).csv().splitlines()))
    assert [row["counts"] for row in rows] == ["yes", "yes", "no", *["no"] * 6]


def test_every_reading_is_drawn():
    found = standing({"": -1, "a": 2, "b": -3, "ab": (1, -1), "C": 4})
    marks = [line.get_marker() for line in overview([found], "").axes[-1].lines]
    assert sorted(mark for mark in marks if mark != "None") == ["X", "X", "o", "s"]
    marks = [line.get_marker() for line in specification_curve(found, "").axes[1].lines]
    assert marks == ["X", "X", "o", "s", "s"]


def test_a_claim_without_real_data_gets_no_empty_panel():
    reading = Judged({}, [], effects(1, real=False), effects(1, real=False))
    found = standings.with_standing(VERDICT, [reading], SETTINGS, "Too few.")
    assert [bool(axes.lines) for axes in specification_curve(found, "").axes] == [True, True]


def test_a_lone_reading_is_drawn_with_its_settings():
    labels = specification_curve(standing({"": -1}), "").axes[2].get_yticklabels()
    assert [label.get_text() for label in labels] == ["a: 0", "b: 0", "c: 0"]


def test_a_lone_reading_is_said_to_be_alone():
    assert standing({"": -1}).explanation == "Only one reading tests it, and there it fails."


def test_the_summary_gives_each_claim_its_own_two_answers():
    lost = OnBothSeeds(verdict="not reproduced", fresh_verdict="not reproduced")
    claims = [standing({"": 1}), replace(standing({"": 1}), id="X2", rebuilt=lost)]
    tiles = [[text.get_text() for text in axes.texts] for axes in summary(claims, "").axes]
    assert tiles == [["X1 –", "X2 ✗"], ["X1 ✓", "X2 ✓"]]
