"""From made-up effects under made-up readings to a standing."""

import csv

import pytest

from nestopt.replication.analysis import findings, standings
from nestopt.replication.analysis.effects import Effect
from nestopt.replication.analysis.specification import overview, specification_curve
from nestopt.replication.analysis.standings import Judged

SETTINGS = {name: {"main": "0"} for name in "abc"}
VERDICT = {"id": "X1", "claim": "A claim.", "verdict": "reproduced", "theory": False, "flags": []}


def effects(lead, **more):
    return [Effect("lead", "decades", lead, lead - 0.1, lead + 0.1, least=0, panel="p", **more)]


def standing(leads):
    """{the settings that are changed: the lead, or the leads on both sets of seeds}."""
    readings = []
    for names, lead in leads.items():
        first, fresh = lead if isinstance(lead, tuple) else (lead, lead)
        readings.append(Judged(dict.fromkeys(names, "1"), [], effects(first), effects(fresh)))
    return standings.with_standing(VERDICT, readings, SETTINGS, "Too few.")


@pytest.mark.parametrize(
    ("leads", "expected", "decided_by"),
    [
        ({"": 1, "a": 2, "b": 3}, "robust", []),
        ({"": -1, "a": -2, "b": 0.05}, "unsupported", []),
        ({"": -1, "a": 2, "b": -3}, "depends", ["a"]),
        ({"": -1, "a": -2, "b": -3, "ab": 1, "c": -4}, "depends", ["b", "a"]),
        ({"": -1, "a": -2, "b": -3, "c": (1, -1)}, "unsupported", []),  # fresh seeds undo the flip
        ({"": 1, "a": 2}, "untested", []),
        ({"": 1, "a": 1, "b": 1, "c": 2}, "untested", []),  # a and b change nothing
    ],
)
def test_the_standing_and_what_decides_it(leads, expected, decided_by):
    found = standing(leads)
    assert (found["standing"], found["decided_by"]) == (expected, decided_by)


def test_the_explanation_gives_the_size_of_the_effect():
    assert standing({"": -1, "a": 2, "b": -3, "c": (1, -1)})["explanation"] == (
        "It holds under 1 of 3 readings. The two sets of seeds disagree under 1 more. Changing "
        "a from “0” to “1” makes it hold: the deciding effect (lead) goes from -1 to 2 decades."
    )


def test_settings_that_were_never_changed_alone_are_named_together():
    found = standing({"": (1, -1), "a": 2, "b": -3, "c": -4})
    assert found["explanation"].count("Changing") == 2
    assert "Changing a from “0” to “1” and b from “1” to “0” makes it" in found["explanation"]
    assert findings.dependence(found)[1:] == [
        "It holds with a set to “1” and b set to “0”, but not “0” and “1”.",
        "It holds with a set to “1” and c set to “0”, but not “0” and “1”.",
    ]


def test_a_reading_that_moves_only_a_stand_in_is_listed_but_not_counted():
    def reading(names, on_stand_in):
        both = effects(1) + effects(on_stand_in, real=False, part="other")
        return Judged(dict.fromkeys(names, "1"), [], both, both)

    readings = [reading("", -1), reading("a", 1), reading("b", 2)]
    found = standings.with_standing(VERDICT, readings, SETTINGS, "Too few.")
    assert found["standing"] == "untested"
    rows = list(csv.DictReader(standings.readings_table([found]).csv().splitlines()))
    assert [row["counts"] for row in rows] == ["yes", "yes", "no", *["no"] * 6]


def test_every_reading_is_drawn():
    found = standing({"": -1, "a": 2, "b": -3, "c": (1, -1)})
    marks = [line.get_marker() for line in overview([found], "").axes[1].lines]
    assert sorted(mark for mark in marks if mark != "None") == ["X", "X", "o", "s", "s"]
    labels = specification_curve(found, "").axes[2].get_yticklabels()
    assert [label.get_text() for label in labels if label.get_weight() == "bold"] == [
        "a: 0",
        "a: 1",
    ]


def test_a_lone_reading_is_drawn_with_its_settings():
    labels = specification_curve(standing({"": -1}), "").axes[2].get_yticklabels()
    assert [label.get_text() for label in labels] == ["a: 0", "b: 0", "c: 0"]
