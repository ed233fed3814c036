"""The statistical level of verify: few false alarms, and teeth."""

import numpy as np
import pytest
from provenance import stored

from nestopt.replication.analysis.intervals import interval
from nestopt.replication.provenance import seed_spread
from nestopt.replication.provenance.curve_comparison import CsvPair
from nestopt.replication.stored.verdict_file import StoredEffect

X = np.linspace(0, 100, 21)


def curve(seed, runs=20, pace=1.0, start=0.0):
    """Runs that fall three decades, each at a pace of its own."""
    rng = np.random.default_rng(seed)
    logs = start - 0.03 * X * rng.normal(pace, 0.1, (runs, 1))
    logs[:, 1:] += rng.normal(0, 0.05, (runs, len(X) - 1))
    return np.column_stack([X, 10 ** logs.mean(axis=0), *10 ** interval(logs)])


def alarms(runs=20, vintage=False, **change):
    pairs = ((curve(2 * k, runs, **change), curve(2 * k + 1, runs)) for k in range(100))
    how = {"linear": False, "vintage": vintage}
    return sum(bool(seed_spread.curves_differ(*pair, runs, **how)) for pair in pairs)


@pytest.mark.parametrize("runs", [5, 20])
def test_other_seeds_raise_no_alarm_and_a_doubled_pace_always_does(runs):
    assert (alarms(runs), alarms(runs, pace=2.0)) == (0, 100)


def test_another_vintage_may_start_elsewhere_but_must_keep_its_shape():
    assert alarms(start=0.5, pace=1.1) == 100
    assert alarms(vintage=True, start=0.5, pace=1.1) == 0
    assert alarms(vintage=True, pace=2.0) == 100


@pytest.mark.parametrize(
    ("cell", "wanted", "differs"),
    [
        ("72.0 ± 5.0", "70.0 ± 5.0", False),
        ("85.0 ± 5.0", "70.0 ± 5.0", True),
        ("3.35", "3.31", False),
        ("3.90", "3.31", True),
        ("exceeded", "consistent", True),
    ],
)
def test_cells_are_held_to_the_spread_in_their_row(cell, wanted, differs):
    assert seed_spread.cells_differ(cell, wanted, [wanted, "3.25 to 3.37"], 20) == differs


def test_only_a_close_call_may_change_a_verdict():
    def effect(estimate, outcome):
        return [StoredEffect(**stored.effect(outcome, estimate, estimate - 0.1, estimate + 0.1))]

    assert seed_spread.is_borderline(effect(0.05, "open"), effect(0.15, "holds"))
    assert not seed_spread.is_borderline(effect(-1, "fails"), effect(0.15, "holds"))
    assert not seed_spread.is_borderline(effect(0.15, "holds"), effect(0.15, "holds"))


@pytest.mark.parametrize(
    ("pace", "changes", "statuses"),
    [
        (1, {}, ["equivalent"]),
        (1, {"opening": [2.1, 1.0]}, ["differs", "equivalent"]),
        (1, {"opening": [2.0001, 1.0]}, ["differs", "equivalent"]),
        (1, {"opening": [2.000001, 1.0]}, ["equivalent"]),
        (1, {"probe": [4.0002, 3.0]}, ["differs", "equivalent"]),
        (1, {"probe": None}, ["equivalent"]),  # as in the records of earlier releases
        (2, {}, ["differs"]),
        (2, {"options": {"step": 2}}, ["equivalent"]),
        (2, {"options": {"step": 3}}, ["differs"]),
    ],
)
def test_a_figure_is_judged_with_its_caption(tmp_path, pace, changes, statuses):
    summary = {"panel": "p", "curve": "a", "label": "A", "runs": 20, "opening": [2.0, 1.0]}
    summary["probe"] = [4.0, 3.0]
    summary |= {"options": {"step": 1}, "as_good": [{"step": 1}, {"step": 2}]}
    for name, points, about in (("ours", curve(0, pace=pace), changes), ("theirs", curve(1), {})):
        rows = [",".join(["p gap", "a", *map(str, point)]) for point in points]
        (tmp_path / f"{name}.csv").write_text("\n".join(["panel,method,x,mean,low,high", *rows]))
        (tmp_path / f"{name}.caption.json").write_text(stored.caption(summary | about))
    files = tmp_path / "ours.csv", tmp_path / "theirs.csv"
    assert [each.status for each in CsvPair(*files, {"p": "same"}).differences()] == statuses
    assert CsvPair(*files, {"p": "other"}).differences() == []
