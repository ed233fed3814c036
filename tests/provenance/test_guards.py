"""Each refusal and each tolerance, at the place where it alone decides.

`python -m benchmarks mutations` removes them one by one, to see that a test fails.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from provenance import stored
from provenance.test_spread import curve as falling
from provenance.test_verify import curve, outcome

from nestopt.errors import NestoptError
from nestopt.replication.data.store import Receipt, StoredFile
from nestopt.replication.files import sha256
from nestopt.replication.formats import plain
from nestopt.replication.provenance import seed_spread, tolerances
from nestopt.replication.provenance.audit import audit
from nestopt.replication.provenance.crate import export_crate
from nestopt.replication.provenance.curve_comparison import CsvPair
from nestopt.replication.provenance.mirror import export_mirror
from nestopt.replication.provenance.publish import publish
from nestopt.replication.provenance.record import read_record


def points(*means, x=None):
    return [[str(at), *[str(mean)] * 3] for at, mean in zip(x or range(9), means, strict=False)]


@pytest.mark.parametrize(
    ("ours", "theirs", "complaint"),
    [
        (points(1, 2, 1e7), points(1, 2, 1e5), "diverges only in this run"),
        (points(1, 50, 1e9), points(1, 90, 1e9), None),  # both have taken off by then
        (points(1, 0.5), points(1, 0.5, 0.1), "2 points"),
        (points(1, 0.5, x=[0, 2]), points(1, 0.5), "a point at x = 2"),
        (points(1, 0.505), points(1, 0.5), "mean at x = 1"),
        (points(1, 1e-10), points(1, 1e-13), "mean at x = 1"),
    ],
)
def test_a_curves_first_comparison_names_what_differs(ours, theirs, complaint):
    found = tolerances.compare_curve(ours, theirs, accuracies=False)
    assert found is None if complaint is None else complaint in found


def changed(at, factor):
    ours = falling(0)
    ours[at, 1:] *= factor
    return ours


def risen(height):
    return np.column_stack([np.arange(3.0), np.outer([1, height, height], [1, 0.99, 1.01])])


@pytest.mark.parametrize(
    ("ours", "theirs", "complaint"),
    [
        (changed(slice(None), np.nan), falling(1), "no finite point"),
        (falling(0)[:-3], falling(1), "it ends at x = 85"),
        (changed(5, 10), falling(1), "at x = 25"),  # one point, too few to move the mean
        (changed(slice(1, None), 1.0), falling(0), None),
        (risen(1e4), risen(1e5), None),
        (risen(1e2), risen(1e5), "beyond the spread"),
    ],
)
def test_a_curves_second_comparison_does_too(ours, theirs, complaint):
    found = seed_spread.curves_differ(ours, theirs, 20, linear=False, vintage=False)
    assert found is None if complaint is None else complaint in found


def test_the_limit_is_the_one_in_the_manual_and_a_band_has_its_width():
    assert seed_spread.limit(20) == pytest.approx(4.4, abs=0.06)
    assert not seed_spread.cells_differ("3.3", "3.0", ["3.0", "2.8 to 3.2"], 20)


def differences(folder, ours, theirs, summaries=(), **how):
    for name, text in (("ours", ours), ("theirs", theirs)):
        (folder / f"{name}.csv").write_text(text)
    for name, summary in zip(("ours", "theirs"), summaries, strict=False):
        curves = [{"panel": "a", "curve": "civr", "label": "", "runs": 5, "opening": summary}]
        (folder / f"{name}.caption.json").write_text(stored.caption(*curves))
    return [
        each.text
        for each in CsvPair(folder / "ours.csv", folder / "theirs.csv", **how).differences()
    ]


@pytest.mark.parametrize(
    ("ours", "theirs", "complaint"),
    [
        ("b\n1\n", "a\n1\n", "columns are b"),
        ("a\n1,2\n", "a\n1\n", "wrong number of cells"),
        ("a\n1\n2\n", "a\n1\n", "2 rows"),
        (curve([1]) + "a,other,0,1,1,1\n", curve([1]), "only in this run"),
    ],
)
def test_files_of_another_shape_differ(tmp_path, ours, theirs, complaint):
    (found,) = differences(tmp_path, ours, theirs)
    assert complaint in found


@pytest.mark.parametrize(("length", "count"), [(1.005, 0), (1.05, 1)])
def test_an_opening_in_float32_may_be_off_by_a_hundredth(tmp_path, length, count):
    same, openings = curve([0.2, 0.8]), ([length, length], [1.0, 1.0])
    assert (
        len(differences(tmp_path, same, same, openings, panels={"a": "same"}, trained=True))
        == count
    )


def test_verify_says_why_it_skips_a_file(project):
    project.figure("readings", [], "a\n1\n")
    publish(project.figures, project.reference)
    project.figure("civr/new", [], curve([1]))
    found = outcome(project)[1]
    assert found["civr/new.csv"] == "not in the reference"
    assert found["readings.csv"] == "it repeats the verdicts"
    (project.reference / "civr/fig1.csv").unlink()
    with pytest.raises(NestoptError, match="Restore it from git"):
        outcome(project)


def test_a_verdict_that_changed_by_a_close_call_is_equivalent(project):
    def judged(verdict, outcome, estimate):
        effect = stored.effect(outcome, estimate, 0, 1)
        claims = [{"id": "fast", "verdict": verdict, "effects": [effect]}]
        project.job("verdicts", {"figures/verdicts.json": stored.verdicts(*claims)})

    for path in project.figures.glob("report.*"):
        path.unlink()
    judged("reproduced", "holds", 0.5)
    publish(project.figures, project.reference)
    judged("inconclusive", "open", 0.4)
    statuses = {each.name: each.status for each in outcome(project)[0].comparisons}
    assert statuses["verdict fast"] == "equivalent"


def test_a_studys_verdict_differs_if_only_its_standing_does(project):
    def judged(standing):
        rest = {"decided_by": [], "explanation": "", "flips": [], "settings": {}, "readings": []}
        claim = {"id": "fast", "verdict": "reproduced", "standing": standing, **rest}
        project.job("verdicts", {"figures/verdicts.json": stored.verdicts(claim)})

    for path in project.figures.glob("report.*"):
        path.unlink()
    judged("robust")
    publish(project.figures, project.reference)
    assert outcome(project)[1]["verdict fast"] == "agrees"
    judged("depends")
    assert outcome(project)[1]["verdict fast"] == "differs"


def test_a_figure_on_a_data_set_that_the_reference_lacks_is_skipped(project):
    publish(project.figures, project.reference)
    project.figure("civr/fig1", [project.experiment("rcv1")], curve([5]))
    assert outcome(project)[1]["civr/fig1.csv"].startswith("other data")


def test_the_audit_refuses_what_it_cannot_follow(project):
    publish(project.figures, project.reference)
    for file, complaint in (
        (project.figures, "is a folder"),
        (project.figures / "absent.png", "No such file"),
        (project.write("figures/stray.png", ""), "No provenance record lists"),
        (project.write("figures/reference/stray.png", ""), "not among the published"),
    ):
        with pytest.raises(NestoptError, match=complaint):
            audit(file)
    with pytest.raises(NestoptError, match="No provenance record at"):
        read_record(project.figures / "absent.provenance.json")


def test_a_source_outside_the_project_is_not_called_missing(empty):
    empty.job("run", {"results/a.npz": "a"}, sources={"<outside>/mine.py": "0" * 64})
    assert audit(empty.root / "results/a.npz").ok


def test_a_variant_is_not_published(project):
    config = {"scale": {"name": "default"}, "variant": {"name": "mine"}}
    project.job("notebook", {"figures/civr/fig9.csv": curve([1])}, config=config)
    with pytest.raises(NestoptError, match="variant is not published"):
        publish(project.figures, project.reference)


@pytest.mark.parametrize(("files", "size"), [(1, 1_100_000), (16, 990_000)])
def test_a_large_reference_is_not_published(project, files, size):
    for number in range(files):
        project.figure(f"civr/large{number}", [], "x" * size)
    with pytest.raises(NestoptError, match="limited to"):
        publish(project.figures, project.reference)


def finished_study(project, megabytes):
    for number in range(megabytes):
        project.figure(f"study/civr/large{number}", [], "x" * 990_000)
    project.job("verdicts", {"figures/study/verdicts.json": "[]"}, config={"scale": "default"})
    return project.figures / "study", project.reference / "study"


@pytest.mark.parametrize("study_first", [True, False])
def test_the_size_limit_is_for_the_whole_reference(project, study_first):
    for number in range(11):
        project.figure(f"civr/large{number}", [], "x" * 990_000)
    both = [(project.figures, project.reference), finished_study(project, 5)]
    first, second = reversed(both) if study_first else both
    publish(*first)
    with pytest.raises(NestoptError, match=r"limited to 15 MB.*would take 15\.8"):
        publish(*second)
    for path in project.figures.glob("study/civr/large4.*"):
        path.unlink()
    for _ in range(2):  # what is replaced does not count
        publish(*finished_study(project, 4))
        publish(project.figures, project.reference)


def test_a_crate_needs_the_workflow_and_a_free_name(project, tmp_path):
    pytest.importorskip("rocrate")
    (tmp_path / "taken.zip").mkdir()
    with pytest.raises(NestoptError, match=r"taken\.zip"):
        export_crate(project.figures, tmp_path / "taken.zip")
    (project.root / "Snakefile").unlink()
    with pytest.raises(NestoptError, match="Snakefile"):
        export_crate(project.figures, tmp_path / "crate")


def downloaded(project, place):
    raw = project.write("data/store/raw.csv", "1 2 3")
    stored = StoredFile("raw.csv", sha256(raw), "raw.csv", "here")
    receipt = Receipt(1, "s", "a", "pinned", [stored], "", "", "", None)
    only = {"name": "a", "grade": "pinned", "files": [{"name": "raw.csv", "mirror": place}]}
    config = {"name": "s", "title": "S", "remedy": "", "alternatives": [only]}
    made = {"results/data/sources/s.json": json.dumps(plain(receipt))}
    project.job("download", made, config=config, origins={raw: "here"}, grade="pinned")
    project.figure("civr/fig1", list(made), curve([1]))
    return raw


def test_a_mirror_takes_only_intact_files_and_keeps_them_inside(empty, tmp_path):
    downloaded(empty, "../outside.csv")
    with pytest.raises(NestoptError, match="no place of its own"):
        export_mirror(empty.figures, tmp_path / "mirror")
    raw = downloaded(empty, "inside.csv")
    assert export_mirror(empty.figures, tmp_path / "mirror") == 1
    Path(raw).write_text("altered")
    with pytest.raises(NestoptError, match="not the file that the run used"):
        export_mirror(empty.figures, tmp_path / "other")


def test_a_table_that_has_gained_a_column_is_compared_on_the_others(tmp_path):
    assert differences(tmp_path, "a,b\n1,2\n", "a\n1\n") == []
    assert differences(tmp_path, "a,b\n3,2\n", "a\n1\n") != []


def test_other_wording_is_compared_but_data_prepared_otherwise_is_not(project):
    def made(caption, least):
        data = {"results/data/x.npz": f"from {least}"}
        project.job("preprocess", data, config={"options": {"least": least}})
        config = {"caption": caption, "scale": {"name": "default"}}
        project.job("notebook", {"figures/civr/fig9.csv": curve([1])}, list(data), config)

    made("Old words.", 0)
    publish(project.figures, project.reference)
    made("New words.", 0)
    assert outcome(project)[1]["civr/fig9.csv"] == "agrees"
    made("New words.", -1)
    assert outcome(project)[1]["civr/fig9.csv"].startswith("other config")
