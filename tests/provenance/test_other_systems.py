"""What can be imitated of Windows: its missing modules, and git's line ends there."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from nestopt.replication.provenance.publish import publish

ROOT = Path(__file__).parents[2]
WITHOUT_POSIX = """
import sys
sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios"]))
import nestopt
from nestopt.cli.main import main
from nestopt.native import jit
from nestopt.replication.data.store import SourceStore
from pathlib import Path

assert all(getattr(nestopt, name) is not None for name in nestopt.__all__)
jit.is_cached()  # takes the cache's lock
with SourceStore(Path("store"), "toy").locked():
    Path("returns.csv").write_text("A,B\\n1.5,-2\\n-0.5,3\\n2,0.5\\n")
for line in (
    "solve problem=mean_variance data.path=returns.csv",
    "audit figures/civr/fig1.png",
    "verify",
):
    assert main(line.split()) == 0, line
"""


def test_the_library_audit_and_verify_need_no_posix_module(project):
    publish(project.figures, project.reference)
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_POSIX], cwd=project.root, capture_output=True
    )
    assert done.returncode == 0, (done.stdout + done.stderr).decode()


@pytest.mark.skipif(not shutil.which("git"), reason="git is missing")
@pytest.mark.parametrize("attributes", [True, False], ids=["ours", "control"])
def test_a_clone_with_autocrlf_keeps_the_bytes_that_records_hash(tmp_path, attributes):
    names = ["figures/reference/provenance/index.json", "Snakefile", "src/nestopt/errors.py"]
    for name in [*names, ".gitattributes"] if attributes else names:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    outside_git = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    for line in ("init", "add .", "-c core.autocrlf=true checkout-index -a --prefix=clone/"):
        subprocess.run(["git", *line.split()], cwd=tmp_path, env=outside_git, check=True)
    kept = [
        (tmp_path / "clone" / name).read_bytes() == (ROOT / name).read_bytes() for name in names
    ]
    assert kept == [attributes] * len(names)
