import numpy as np
import pytest

from nestopt.analysis.convergence import GAP, convergence
from nestopt.analysis.tables import Table

GAPS = np.outer(np.arange(1.0, 11), np.geomspace(1, 1e-3, 101))


def texts(sheet):
    return [sheet.axes[0, 0].get_title("right"), *(t.get_text() for t in sheet.axes[0, 0].texts)]


def test_the_csv_holds_the_mean_within_its_band(made_up):
    sheet = convergence(made_up({("p", "civr"): GAPS}, "synthetic"), [GAP])
    x, mean, low, high = np.array([row[2:] for row in sheet.numbers().rows], dtype=float).T
    np.testing.assert_allclose([x, mean], [np.arange(101), GAPS.mean(axis=0)])
    assert (GAPS[0] < low).all() and (low < mean).all() and (mean < high).all()
    assert texts(sheet) == ["SYNTHETIC DATA"]


@pytest.mark.parametrize(
    ("diverged", "points", "note"), [(2, 101, ", not in the mean"), (8, 40, "")]
)
def test_survivors_stand_for_a_method_only_if_they_are_most_runs(made_up, diverged, points, note):
    gaps = GAPS.copy()
    gaps[:diverged, 40:] = np.nan
    sheet = convergence(made_up({("p", "civr"): gaps}), [GAP])
    assert len(sheet.numbers().rows) == points
    assert texts(sheet) == ["", f"CIVR: {diverged} of 10 diverged{note}"]


def test_cells_stay_text():
    table = Table(["name"], [["=A1"], ["-2+A1"], ["-2.5e-3"], [r"\input{x} 5% | <b>"]])
    assert table.csv().splitlines()[1:4] == ["'=A1", "'-2+A1", "-2.5e-3"]
    assert r"\textbackslash{}input\{x\} 5\%" in table.latex()
    assert r"\| \<b\>" in table.markdown()
