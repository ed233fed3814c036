import json
import shutil
from collections import Counter
from pathlib import Path

import pytest

from nestopt.errors import NestoptError
from nestopt.replication.files import sha256
from nestopt.replication.provenance import run_records, sources
from nestopt.replication.provenance.audit import audit
from nestopt.replication.provenance.audit_summary import summary


def faults(result):
    return {link.path: link.status for link in result.faults}


def links(project):
    """Every file behind the report, found without the records."""
    files = (path for path in project.root.rglob("*") if path.is_file())
    names = {path.relative_to(project.root).as_posix() for path in files}
    return sorted(names - {"Snakefile", "config/config.yaml"})


def test_one_changed_byte_at_any_link_names_that_file_alone(project, monkeypatch):
    monkeypatch.chdir(project.root)
    assert list(audit(Path("figures/report.html")).files) == links(project)
    for name in links(project):
        project.flip(name)
        result = audit(Path("figures/report.html"))
        assert faults(result) == {name: "source changed" if name.endswith(".py") else "changed"}
        assert not result.ok and name in result.render().split("FAILED")[1]
        project.flip(name)
    assert audit(Path("figures/report.html")).ok


@pytest.mark.parametrize(
    "name",
    ["data/store/french.zip", "results/data/french.provenance.json", "figures/civr/fig1.png"],
)
def test_missing_is_not_changed(project, name):
    (project.root / name).unlink()
    assert faults(audit(project.figures / "civr/fig1.png")) == {name: "missing"}


@pytest.mark.parametrize("name", ["data/store/french.zip", "results/data/french.provenance.json"])
def test_only_a_lost_raw_file_is_to_be_fetched_again(project, name):
    (project.root / name).unlink()
    words = summary(audit(project.figures / "civr/fig1.png"), None)
    assert ("refresh=true" in words) == name.startswith("data/")


def test_every_output_finds_its_record(project):
    for name in links(project):
        if name.startswith(("figures/", "results/")):
            result = audit(project.root / name)
            assert result.ok
            assert result.targets[0].path == name or name.endswith(".provenance.json")


def test_upstream_job_rerun_since_is_a_fault(project):
    project.experiment("french", step=0.2)
    assert faults(audit(project.figures / "civr/fig1.pdf")) == {
        "results/default/french/civr/all.runs.provenance.json": "changed"
    }
    assert audit(project.figures / "civr/table1.md").ok


def test_moved_project_from_another_folder(project, tmp_path, monkeypatch):
    moved = project.root.rename(tmp_path / "moved")
    monkeypatch.chdir(moved / "results")
    assert audit(Path("../figures/civr/fig1.png")).ok


def test_results_on_a_linked_disk(empty, tmp_path):
    (tmp_path / "scratch").mkdir()
    (empty.root / "results").symlink_to(tmp_path / "scratch")
    assert audit(empty.run().figures / "report.html").ok


def test_without_a_checkout_the_installed_package_is_rehashed(project, tmp_path, monkeypatch):
    shutil.move(project.root / "src", tmp_path / "site")
    monkeypatch.setattr(sources, "PACKAGE", tmp_path / "site/nestopt")
    assert audit(project.figures / "civr/fig1.png").ok
    (tmp_path / "site/nestopt/core.py").unlink()
    assert faults(audit(project.figures / "civr/fig1.png")) == {"nestopt/core.py": "source changed"}


def test_tree_reaches_the_origin_and_shows_and_hashes_each_file_once(project, monkeypatch):
    hashed = Counter()
    monkeypatch.setattr(run_records, "sha256", lambda path: hashed.update([path]) or sha256(path))
    result = audit(project.figures / "civr/fig1.png")
    assert set(hashed.values()) == {1}
    assert result.render().count("origin: the publisher") == 1
    assert "(see above)" in result.render()
    assert json.loads(json.dumps(result.to_json()))["ok"] is True


@pytest.mark.parametrize(
    ("name", "message"),
    [("Snakefile", "No provenance record"), ("fig9.png", "No such file"), ("figures", "folder")],
)
def test_files_without_a_record(project, name, message):
    with pytest.raises(NestoptError, match=message):
        audit(project.root / name)


def test_input_that_had_no_record_is_pointed_out(project):
    project.write("results/by_hand.npz", "")
    project.figure("civr/fig2", ["results/by_hand.npz"], "x")
    assert audit(project.figures / "civr/fig2.png").render().count("the chain ends here") == 1
