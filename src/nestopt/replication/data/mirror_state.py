"""What the mirror offers, as a string that tells Snakemake when to fetch again.

This runs at every parse of the Snakefile, so it reads no data file and imports nothing heavy.
"""

from pathlib import Path

from nestopt.replication.data.source import Config, alternatives, in_mirror, mirror_folder
from nestopt.replication.data.store import SourceStore
from nestopt.replication.grades import GRADES

NOTHING = "synthetic:none:"


def mirror_fingerprint(source: Config, store: Path) -> str:
    """The best alternative that the mirror holds now, or held at any earlier fetch.

    `fetch` records this value, so neither filling the store nor unsetting the mirror changes it.
    """
    now = in_mirror_now(source)
    before = SourceStore(Path(store), source["name"]).offer or NOTHING
    (grade, name, _), (old_grade, old_name, _) = now.split(":"), before.split(":")
    better = GRADES.index(grade) < GRADES.index(old_grade)
    return now if better or name == old_name else before


def in_mirror_now(source: Config) -> str:
    mirror = mirror_folder()
    for alternative in alternatives(source):
        marks = []
        for file in alternative["files"]:
            if (path := in_mirror(file, mirror)) is None:
                break
            # Size tells one vintage from another and, unlike the date, survives copying.
            marks.append(file.get("sha256") or str(path.stat().st_size))
        else:
            return f"{alternative['grade']}:{alternative['name']}:{','.join(marks)}"
    return NOTHING
