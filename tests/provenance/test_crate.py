import hashlib
import socket
import sys
import zipfile

import pytest

from nestopt.errors import NestoptError
from nestopt.replication.provenance.crate import export_crate


@pytest.fixture
def read_crate(monkeypatch):
    reader = pytest.importorskip("rocrate.rocrate").ROCrate
    for name in ("getaddrinfo", "create_connection"):
        monkeypatch.setattr(socket, name, lambda *_, **__: pytest.fail("used the network"))
    return reader


def test_crate_has_each_job_and_names_data_without_holding_it(project, tmp_path, read_crate):
    project.run(origin="https://example.org/french.zip")
    for _ in range(2):
        export_crate(project.figures, tmp_path / "crate")
    crate = read_crate(tmp_path / "crate")
    actions = {action["name"]: action for action in crate.get_by_type("CreateAction")}
    assert actions.pop("The run behind figures/")["instrument"] is crate.mainEntity
    assert len(actions) == len(list(project.root.rglob("*.provenance.json")))
    assert crate.license["name"] == "MIT"
    assert "Workflow Run Crate" in [profile["name"] for profile in crate.root_dataset["conformsTo"]]
    assert crate.mainEntity.id == "Snakefile"
    raw = actions["download: results/data/sources/french.json"]["object"][0]
    assert raw["identifier"] == "sha256:" + hashlib.sha256(b"raw 1 2 3").hexdigest()
    assert "https://example.org/french.zip" in raw["description"]

    def names(root):
        return {path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file()}

    assert names(project.root) - names(tmp_path / "crate") == {
        *("data/store/french.zip", "data/store/mnist.zip"),
        *("results/data/french.npz", "results/data/mnist.npz"),
    }
    assert str(tmp_path) not in (tmp_path / "crate/ro-crate-metadata.json").read_text()


def test_zip(project, tmp_path, read_crate):
    export_crate(project.figures, tmp_path / "run.zip")
    with zipfile.ZipFile(tmp_path / "run.zip") as archive:
        assert archive.read("figures/civr/fig1.png") == b"png"
        archive.extractall(tmp_path / "run")
    assert read_crate(tmp_path / "run").get("figures/report.html")


def test_failed_audit_is_refused(project, tmp_path, read_crate):
    project.flip("figures/civr/fig1.csv")
    with pytest.raises(NestoptError, match="fails its audit"):
        export_crate(project.figures, tmp_path / "crate")
    assert not (tmp_path / "crate").exists()


def test_without_rocrate(project, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rocrate.rocrate", None)
    with pytest.raises(NestoptError, match="pip install"):
        export_crate(project.figures, tmp_path / "crate")
