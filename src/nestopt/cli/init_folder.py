"""`nestopt init`: the workflow's files, for users who have no checkout."""

import os
import shutil
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from nestopt.cli.output_folder import require_writable, staged
from nestopt.cli.terminal import show
from nestopt.errors import NestoptError

PARTS = ("Snakefile", "environment.yml", "config", "notebooks", "profiles", "workflow")
_OF_THE_PAPERS = (
    "config/experiment/*",
    "config/claims/*",
    "config/readings/*",
    "config/search/*",
    "config/rebuilt.yaml",
    "config/findings.yaml",
    "notebooks/*",
)
_LITTER = shutil.ignore_patterns(".*", "__pycache__")


def template() -> Path:
    """The wheel's copy of the workflow, or the checkout behind an editable install."""
    package = Path(__file__).resolve().parents[1]
    for folder in (package / "_template", package.parents[1]):
        if all((folder / part).exists() for part in PARTS):
            return folder
    raise NestoptError("This installation lacks the workflow's files. Install nestopt again.")


def run(arguments: Namespace) -> int:
    source, folder = template(), arguments.folder
    if taken := [part for part in PARTS if os.path.lexists(folder / part)]:
        raise NestoptError(f"{folder} already holds {', '.join(taken)}. Name an empty folder.")
    require_writable(folder, "Name another folder.")
    with staged(folder, last="Snakefile") as stage:
        for part in PARTS:
            if (source / part).is_dir():
                shutil.copytree(source / part, stage / part, ignore=_LITTER)
            else:
                shutil.copyfile(source / part, stage / part)
        if arguments.bare:
            _remove_the_papers(stage)
        # The new folder is no package, so it cannot install itself.
        environment = stage / "environment.yml"
        lines = environment.read_text(encoding="utf-8")
        own = "# Add nestopt here, by its wheel or its git URL."
        environment.write_text(lines.replace("- --editable .", own), encoding="utf-8")
    show(f"Laid the workflow out in {folder.resolve()}. There, run:")
    if find_spec("snakemake") is None:
        show("  pip install 'nestopt[workflow]'")
    if arguments.bare:
        show("  snakemake --cores all   # once config/experiment/ holds an experiment of yours")
        return 0
    show("  snakemake --cores all --config scale=smoke   # a quick test")
    show("  snakemake --cores all                        # every figure and table")
    return 0


def _remove_the_papers(folder: Path) -> None:
    """Their data sets and their sets of curves stay, and so do the empty folders."""
    for pattern in _OF_THE_PAPERS:
        for path in folder.glob(pattern):
            path.unlink()
