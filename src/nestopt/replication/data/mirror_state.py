"""What the mirror holds, as a string that tells Snakemake when to fetch again.

This runs at every parse of the Snakefile, so it reads no data file and imports nothing heavy.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nestopt.replication.data.source import in_mirror, mirror_folder, parse_source
from nestopt.replication.data.store import SourceStore
from nestopt.replication.grades import GRADES

NOTHING = "synthetic:none:"


def mirror_fingerprint(config: Mapping[str, Any], store: Path) -> str:
    """The best alternative that the mirror holds now, or held at any earlier fetch.

    `fetch` records this value, so neither filling the store nor unsetting the mirror changes it.
    """
    now = in_mirror_now(config)
    before = SourceStore(Path(store), parse_source(config).name).mirror_fingerprint or NOTHING
    (grade, name, _), (old_grade, old_name, _) = now.split(":"), before.split(":")
    better = GRADES.index(grade) < GRADES.index(old_grade)
    return now if better or name == old_name else before


def in_mirror_now(config: Mapping[str, Any]) -> str:
    """GRADE:NAME:MARKS of the best alternative of this source that the mirror holds in full."""
    mirror = mirror_folder()
    for alternative in parse_source(config).best_first():
        marks = []
        for file in alternative.files:
            if (path := in_mirror(file, mirror)) is None:
                break
            # Size tells one vintage from another and, unlike the date, survives copying.
            marks.append(file.sha256 or str(path.stat().st_size))
        else:
            return f"{alternative.grade}:{alternative.name}:{','.join(marks)}"
    return NOTHING
