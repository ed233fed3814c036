"""Styles, layouts and the table of final values."""

import csv
import shutil
import subprocess

import numpy as np
import pytest

from nestopt.errors import NestoptError
from nestopt.replication.analysis.convergence import GAP, OBJECTIVE, convergence
from nestopt.replication.analysis.final_values import FinalValues
from nestopt.replication.analysis.style import style

GAPS = np.outer([1.0, 2.0, 3.0], np.geomspace(1, 1e-4, 101))
PAPERS = ["smvr", "smvr_np", "smvr_fs", "a_tscgd", "nlasg", "scsc", "nested_spider"]


def of(made_up, curves, panels=("p",), **fields):
    gaps = {(p, curve): (1 + k) * GAPS for p in panels for k, curve in enumerate(curves)}
    return made_up(gaps, **fields)


def test_new_curves_share_no_colour_or_marker_and_the_papers_keep_theirs(made_up):
    results = of(made_up, ["first", *PAPERS, *(f"mine{k}" for k in range(9))])
    styles = [results.style(curve) for curve in results.curves]
    assert len({each.colour for each in styles}) == len({each.marker for each in styles}) == 17
    assert styles[1:8] == [style(name) for name in PAPERS]


def test_a_given_style_is_drawn_and_a_bad_one_is_named(made_up):
    look = {"color": "teal", "marker": "*", "linestyle": "--"}
    (line,) = convergence(of(made_up, ["a"], looks={"a": look}), [GAP]).axes[0, 0].lines
    assert [line.get_color(), line.get_marker(), line.get_linestyle()] == list(look.values())
    with pytest.raises(NestoptError, match="`style` of curve a"):
        convergence(of(made_up, ["a"], looks={"a": {"color": "tael"}}), [GAP])


@pytest.mark.parametrize(("width", "columns"), [(6.75, 4), (3.25, 2)])
def test_a_layout_sets_the_width_and_wraps_the_panels(made_up, width, columns):
    sheet = convergence(of(made_up, PAPERS, "pqrs", layout={"width": width, "font_size": 7}), [GAP])
    figure = sheet.finish()
    figure.draw_without_rendering()
    assert (figure.get_figwidth(), sheet.axes.shape[1]) == (width, columns)
    assert sheet.axes[0, 0].xaxis.label.get_fontsize() == 7
    assert figure.legends[0].get_window_extent().width <= figure.bbox.width


@pytest.fixture
def table(made_up):
    failed = GAPS / 9
    failed[0, 50:] = np.nan
    results = made_up({("p", "a_1"): 2 * GAPS, ("p", "b"): GAPS, ("p", "c"): failed})
    for runs in results.runs.values():
        runs.metrics["objective"] = 1e4 * runs.metrics["gap"]
    return FinalValues(results, [GAP, OBJECTIVE])


def test_final_values_have_the_best_in_bold_and_never_average_over_survivors(table):
    cells = [line.split(" | ")[-1].rstrip(" |") for line in table.markdown().splitlines()[2:]]
    assert cells[:3] == ["(4.00 ± 2.00)e-4", "**(2.00 ± 1.00)e-4**", "1 of 3 diverged"]
    assert cells[3:5] == ["4.0 ± 2.0", "**2.0 ± 1.0**"]
    first = next(csv.DictReader(table.csv().splitlines()))
    assert (float(first["mean"]), float(first["std"])) == pytest.approx((4e-4, 2e-4))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_its_latex_needs_only_booktabs(table, tmp_path):
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(head + table.latex() + r"\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "t"], cwd=tmp_path, check=True)
    assert "Overfull" not in (tmp_path / "t.log").read_text(errors="replace")
