"""The software and machine that a job ran on, without any name of a user, host or folder."""

import os
import platform
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from nestopt.replication.formats import Format

_PACKAGES = {
    *("nestopt", "numpy", "scipy", "numba", "llvmlite", "jax", "jaxlib", "cupy", "openpyxl"),
    *("matplotlib", "pillow", "hydra_core", "omegaconf", "papermill", "snakemake"),
}
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)


class Environment(Format):
    python: str
    platform: str
    threads: dict[str, str | None]  # the variables that cap them
    packages: dict[str, str]  # their versions


def environment() -> Environment:
    return Environment(
        python=platform.python_version(),
        platform=f"{platform.system()} {platform.machine()}",
        threads={name: os.environ.get(name) for name in _THREAD_VARIABLES},
        packages=_package_versions(),
    )


def git_state(root: Path) -> tuple[str, bool] | tuple[None, None]:
    """The commit, and whether tracked files differ from it; nothing outside git."""
    command = ["git", "--no-optional-locks", "status", "--porcelain=v2", "--branch", "-uno", "."]
    try:
        status = subprocess.run(command, cwd=root, capture_output=True, check=True, timeout=30)
    except (OSError, subprocess.SubprocessError):
        return None, None
    lines = status.stdout.decode(errors="replace").splitlines()
    commit = next(line.split()[-1] for line in lines if line.startswith("# branch.oid"))
    if commit == "(initial)":
        return None, None
    return commit, any(not line.startswith("#") for line in lines)


def _package_versions() -> dict[str, str]:
    # Folder names give the versions in a millisecond; importlib.metadata takes tens of them.
    versions: dict[str, str] = {}
    for folder in sys.path:
        with suppress(OSError):
            for entry in Path(folder).glob("*.dist-info"):
                name, _, version = entry.stem.lower().partition("-")
                if name in _PACKAGES or name.startswith("cupy_"):
                    versions.setdefault(name.replace("_", "-"), version)
    return dict(sorted(versions.items()))
