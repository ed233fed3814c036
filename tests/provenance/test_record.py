import hashlib
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from nestopt.errors import NestoptError
from nestopt.replication.formats import plain
from nestopt.replication.provenance.checksummed_json import DamagedError, with_checksum
from nestopt.replication.provenance.environment import environment, git_state
from nestopt.replication.provenance.record import (
    find_record,
    read_record,
    record_path,
    write_record,
)


def test_record_path_replaces_the_last_suffix():
    assert record_path(Path("a/fig1.pdf")) == Path("a/fig1.provenance.json")
    assert record_path(Path("all.runs.npz")) == Path("all.runs.provenance.json")


@pytest.mark.parametrize("names", [[], ["outside.csv"]])
def test_a_record_needs_outputs_inside_the_project(tmp_path, names):
    (tmp_path / "outside.csv").write_text("1")
    outputs = [tmp_path / name for name in names]
    with pytest.raises(NestoptError, match="all under the project's root"):
        write_record(outputs, stage="run", inputs=[], config={}, sources={}, root=tmp_path / "in")


def test_record_links_inputs_to_their_records(project):
    record = read_record(project.root / "results/data/french.provenance.json")
    own = "results/data/sources/french.provenance.json"
    assert plain(record.inputs) == [
        {
            "path": "results/data/sources/french.json",
            "sha256": hashlib.sha256(b"the publisher").hexdigest(),
            "record": {
                "path": own,
                "sha256": hashlib.sha256((project.root / own).read_bytes()).hexdigest(),
            },
        }
    ]


def test_grade_is_the_worst_upstream(empty):
    empty.run(grade="substitute")
    assert read_record(empty.figures / "verdicts.provenance.json").grade == "substitute"
    assert read_record(empty.figures / "civr/table1.provenance.json").grade == "pinned"


def test_any_changed_byte_is_detected(empty):
    path = empty.job("tune", {"a.json": "{}"})
    original = path.read_bytes()
    with path.open("r+b", buffering=0) as file:
        for position, byte in enumerate(original):
            file.seek(position)
            file.write(b"\t" if byte in b" \n" else bytes([byte ^ 1]))
            with pytest.raises(DamagedError):
                read_record(path)
            file.seek(position)
            file.write(bytes([byte]))
    assert read_record(path).stage == "tune"


def test_newer_version_is_refused(empty):
    with pytest.raises(NestoptError, match="Upgrade"):
        read_record(empty.write("a.provenance.json", with_checksum({"version": 2})))


def test_the_fields_keep_their_order_and_only_git_may_be_absent(empty):
    fields = "checksum version stage job root grade notes outputs inputs config seeds code"
    stored = json.loads(empty.job("tune", {"a.json": "{}"}).read_text())
    assert list(stored) == [*fields.split(), "commit", "dirty", "device", "environment"]
    outside_git = write_record(
        [Path("a.json")], stage="tune", inputs=[], config={}, sources={}, root=empty.root
    )
    assert list(json.loads(outside_git.read_text())) == [*fields.split(), "device", "environment"]


def test_a_record_of_another_shape_is_named(empty):
    with pytest.raises(NestoptError, match=r"a\.provenance\.json is not valid.*stage"):
        read_record(empty.write("a.provenance.json", with_checksum({"version": 1})))


def test_no_absolute_path_is_recorded(empty, tmp_path):
    outside = tmp_path / "mine.csv"
    outside.write_text("1")
    config = {"data": outside, "out": str(empty.root / "results"), "limit": np.inf, "n": np.int8(3)}
    origins = {outside: f"copied from {outside}, first at https://example.org/a/b.csv"}
    path = empty.job("run", {"a.npz": ""}, config=config, origins=origins)
    record = read_record(path)
    assert str(tmp_path) not in path.read_text()
    assert record.config == {
        "data": "<outside>/mine.csv",
        "out": "results",
        "limit": "inf",
        "n": 3,
    }
    assert record.inputs[0].origin.endswith("https://example.org/a/b.csv")


def test_executed_notebook_as_an_input_is_linked(project):
    path = project.job("report", {"r.html": ""}, ["results/default/notebooks/civr_fig1.ipynb"])
    assert read_record(path).parents[0].path == "figures/civr/fig1.provenance.json"


def test_record_being_written_by_another_job_is_passed_over(project):
    project.write("figures/civr/.partial-7-fig2.provenance.json", "{")
    assert find_record(project.write("results/stray.txt", "")) is None


@pytest.mark.parametrize(
    ("options", "message"), [({"grade": "good"}, "Unknown grade"), ({"inputs": ["x"]}, "no such")]
)
def test_bad_arguments_leave_no_record(empty, options, message):
    with pytest.raises(NestoptError, match=message):
        empty.job("run", {"a.npz": ""}, **options)
    assert not (empty.root / "a.provenance.json").exists()


def test_environment(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    assert environment().threads["NUMBA_NUM_THREADS"] == "3"
    assert environment().packages["numpy"] == np.__version__


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_git_state(empty):
    def git(*arguments):
        identity = ["-c", "user.name=a", "-c", "user.email=a@example.org"]
        return subprocess.check_output(["git", *identity, *arguments], cwd=empty.root, text=True)

    assert git_state(empty.root) == (None, None)
    git("init", "-q")
    assert git_state(empty.root) == (None, None)
    git("add", ".")
    git("commit", "-qm", "Start", "--no-gpg-sign")
    assert git_state(empty.root) == (git("rev-parse", "HEAD").strip(), False)
    empty.flip("Snakefile")
    assert git_state(empty.root)[1]
