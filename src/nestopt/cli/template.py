"""`nestopt init`: the workflow's files, for users who have no checkout."""

import os
import shutil
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from nestopt.cli.folder import require_writable, staged
from nestopt.cli.terminal import show
from nestopt.errors import NestoptError

PARTS = ("Snakefile", "environment.yml", "config", "notebooks", "profiles", "workflow")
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
        # The new folder is no package, so it cannot install itself.
        environment = stage / "environment.yml"
        lines = environment.read_text(encoding="utf-8")
        own = "# Add nestopt here, by its wheel or its git URL."
        environment.write_text(lines.replace("- --editable .", own), encoding="utf-8")
    show(f"Laid the workflow out in {folder.resolve()}. There, run:")
    if find_spec("snakemake") is None:
        show("  pip install 'nestopt[workflow]'")
    show("  snakemake --cores all --config scale=smoke   # a quick test")
    show("  snakemake --cores all                        # every figure and table")
    return 0
