"""A folder that the first release laid out, and what that release published, still work."""

import json
import re
import subprocess
import sys

import pytest
from workflow.conftest import ROOT, Project

from nestopt.cli.init_folder import PARTS
from nestopt.replication.provenance.audit import audit

RELEASE = "73ac390"
KEPT = ("vrsc_pg_fig2", "civr_fig1", "civr_fig1_cleaned")


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    folder = tmp_path_factory.mktemp("old")
    command = ["git", "archive", RELEASE, *PARTS, "figures/reference"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip(f"Commit {RELEASE} is not in this checkout")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    (folder / "src").symlink_to(ROOT / "src")
    return Project(folder)


def test_its_reference_passes_the_audit(old):
    assert audit(old.folder / "figures/reference/verdicts.json").ok


@pytest.mark.parametrize("page", ["python", "extending", "autodiff"])
def test_the_examples_of_its_manual_run(old, page, tmp_path):
    text = subprocess.check_output(
        ["git", "show", f"{RELEASE}:docs/{page}.md"], cwd=ROOT, text=True
    )
    script = tmp_path / "examples.py"
    script.write_text("\n".join(re.findall(r"^```python\n(.*?)^```$", text, re.M | re.S)))
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True)
    assert "nestopt" in script.read_text()


def test_its_workflow_runs_with_retuning_and_alternatives(old):
    others = [p.stem for p in old.folder.glob("config/experiment/*") if p.stem not in KEPT]
    old.snakemake("--config", "scale=smoke", f"skip={','.join(others)}")
    verdicts = json.loads((old.folder / "figures/smoke/verdicts.json").read_text())
    (policy,) = (verdict for verdict in verdicts if verdict["id"] == "V4")
    assert list(policy["alternatives"]) == ["samples", "retuning"]
    assert (old.folder / "figures/smoke/civr/fig1_cleaned.png").is_file()
