import shutil
from pathlib import Path

import pytest

from nestopt.errors import NestoptError
from nestopt.replication.files import sha256
from nestopt.replication.provenance.audit import audit
from nestopt.replication.provenance.bundle import PublishedRun
from nestopt.replication.provenance.checksummed_json import read_checksummed, with_checksum
from nestopt.replication.provenance.publish import publish
from nestopt.replication.provenance.verify import verify


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def clone(project):
    """What git would hold after publishing."""
    publish(project.figures, project.reference)
    for name in ("data", "results", "figures/civr"):
        shutil.rmtree(project.root / name)
    return project


def test_reference_is_replaced_by_the_results_of_this_scale_alone(project):
    project.figure("smoke/civr/fig1", [], "x", scale="smoke")
    publish(project.figures, project.reference)
    project.write("figures/reference/old.png", "")
    publish(project.figures, project.reference)
    figure = ("png", "csv", "caption.json")
    assert set(content(project.reference)) == {
        *(f"civr/{name}.{suffix}" for name in ("fig1", "fig1_time") for suffix in figure),
        *(f"civr/table1.{suffix}" for suffix in ("md", "tex", "csv", "caption.json")),
        *("verdicts.json", "verdicts.md", "provenance/index.json", "provenance/jobs-1.json.xz"),
    }


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p: p.run(grade="synthetic"), "synthetic.*french"),
        (lambda p: p.run(scale="smoke"), "scale is smoke"),
        (lambda p: p.flip("data/store/mnist.zip"), "audit.*mnist.zip"),
        (lambda p: (p.figures / "verdicts.json").unlink(), "unfinished"),
        (lambda p: p.write("figures/civr/fig2.csv", ""), "fig2.csv has no provenance"),
        (lambda p: p.run(curve="0" * 1_000_001), "MB in civr/fig1"),
    ],
)
def test_refusal_keeps_the_old_reference(project, spoil, message):
    publish(project.figures, project.reference)
    before = content(project.reference)
    spoil(project)
    with pytest.raises(NestoptError, match=message):
        publish(project.figures, project.reference)
    assert content(project.reference) == before
    assert not list(project.figures.glob(".*"))


def test_failed_swap_puts_the_old_reference_back(project, monkeypatch):
    publish(project.figures, project.reference)
    before, rename = content(project.reference), Path.rename
    monkeypatch.setattr(Path, "rename", lambda a, b: 1 / 0 if a.name == "new" else rename(a, b))
    with pytest.raises(ZeroDivisionError):
        publish(project.figures, project.reference)
    assert content(project.reference) == before


def test_older_code_is_published_only_on_request_and_a_changed_result_never(project):
    project.flip("src/nestopt/core.py")
    with pytest.raises(NestoptError, match="source changed"):
        publish(project.figures, project.reference)
    publish(project.figures, project.reference, older_code=True)
    assert "src/nestopt/core.py" in audit(project.reference / "civr/fig1.png").render()
    project.flip("figures/civr/fig1.csv")
    with pytest.raises(NestoptError, match="changed"):
        publish(project.figures, project.reference, older_code=True)


def test_other_folders_are_never_replaced(project):
    with pytest.raises(NestoptError, match="another folder"):
        publish(project.figures, project.root / "results")
    assert audit(project.figures / "report.html").ok


def test_hundreds_of_records_stay_small(project):
    runs = [f"results/default/e/m{number}/all.runs.npz" for number in range(200)]
    config = {f"setting_{number}": 0.12345 for number in range(80)}
    for name in runs:
        project.job("run", {name: ""}, ["results/data/french.npz"], config)
    project.figure("civr/fig2", runs, "x")
    publish(project.figures, project.reference)
    parts = content(project.reference / "provenance")
    assert sum(map(len, parts.values())) < 100_000
    assert parts["index.json"].count(b"nestopt/methods/civr.py") == 1
    assert audit(project.reference / "civr/fig2.png").ok


def test_audit_in_a_clone_says_what_it_cannot_rehash(clone):
    result = audit(clone.reference / "civr/fig1.png")
    status = {name: link.status for name, link in result.files.items()}
    assert result.ok
    assert status["figures/reference/civr/fig1.png"] == status["src/nestopt/core.py"] == "ok"
    assert status["results/data/french.provenance.json"] == "ok"
    assert status["data/store/french.zip"] == status["figures/civr/fig1.pdf"] == "not rehashed"
    assert "published copy" in result.render() and "origin: the publisher" in result.render()


def test_any_changed_published_file_fails(clone, monkeypatch):
    monkeypatch.chdir(clone.root)
    for name in (f"figures/reference/{name}" for name in content(clone.reference)):
        clone.flip(name)
        assert [link.path for link in audit(clone.reference / "verdicts.md").faults] == [name]
        clone.flip(name)


def test_later_edits_and_runs_do_not_fail_the_reference(clone):
    clone.run(data="another vintage")
    clone.flip("src/nestopt/core.py")
    clone.flip("notebooks/civr_fig1.ipynb")
    result = audit(clone.reference / "civr/fig1.png")
    assert result.ok
    assert "files:\n  notebooks/civr_fig1.ipynb\n  src/nestopt/core.py\n" in result.render()


def test_a_record_with_other_fields_is_published_byte_for_byte(project):
    name = "figures/verdicts.provenance.json"
    stored = read_checksummed(project.root / name) | {"remark": "kept"}
    del stored["job"]  # as in the records of earlier releases
    project.write(name, with_checksum(stored))
    publish(project.figures, project.reference)
    assert PublishedRun(project.reference).record_hash(name) == sha256(project.root / name)


def test_a_job_of_ones_own_may_use_the_workflows_keys_otherwise(project):
    config = {"version": 3, "scale": 2.0, "variant": "b", "only": 1}
    project.job("mine", {"figures/mine.txt": ""}, config=config, seeds=[1, 2])
    publish(project.figures, project.reference)
    assert audit(project.figures / "mine.txt").ok and verify(project.figures, project.reference).ok
