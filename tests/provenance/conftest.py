"""A small project with the workflow's layout, whose jobs write a few bytes each."""

from pathlib import Path

import pytest
from provenance import stored

from nestopt.replication.provenance import record, sources
from nestopt.replication.provenance.record import write_record

CURVE = "panel,method,x,mean,low,high\na,civr,0,1,0.9,1.1\na,civr,1,0.01,0.009,0.011\n"
TABLE = 'method,exponent\ncivr,"1.48 [1.41, 1.55]"\n'


class Project:
    def __init__(self, root):
        self.root = root
        self.figures = root / "figures"
        self.reference = root / "figures/reference"
        self.write("Snakefile", "rule all:\n    input: []\n")
        self.write("config/config.yaml", "scale: default\n")
        self.write("workflow/scripts/job.py", "import nestopt.methods.civr\n")
        self.write("src/nestopt/methods/civr.py", "from nestopt.core import step\n")
        self.write("src/nestopt/core.py", "step = 1\n")

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def flip(self, name, position=-1):
        """Change one byte of a file; a second call changes it back."""
        content = bytearray((self.root / name).read_bytes())
        content[position] ^= 1
        (self.root / name).write_bytes(content)

    def job(self, stage, outputs, inputs=(), config=None, **options):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sources, "PACKAGE", self.root.resolve() / "src/nestopt")
            patch.setattr(record, "git_state", lambda root: ("c" * 40, False))
            code = sources.source_files(["workflow/scripts/job.py"], self.root)
            return write_record(
                [self.write(name, text) for name, text in outputs.items()],
                stage=stage,
                inputs=[Path(name) for name in inputs],
                config=config or {},
                root=self.root,
                **{"sources": code} | options,
            )

    def experiment(self, name, data="1 2 3", grade="pinned", step=0.1, origin="the publisher"):
        raw = self.write(f"data/store/{name}.zip", f"raw {data}")
        receipt, prepared = f"results/data/sources/{name}.json", f"results/data/{name}.npz"
        part = f"results/default/{name}/civr/all"
        self.job("download", {receipt: origin}, origins={raw: origin}, grade=grade)
        self.job("preprocess", {prepared: data}, [receipt])
        self.job("tune", {f"{part}.tuning.json": "{}", f"{part}.tuning.yaml": "a: 1"}, [prepared])
        outputs = {f"{part}.runs.npz": "runs", f"{part}.runs.yaml": "a: 2"}
        self.job("run", outputs, [prepared, f"{part}.tuning.json"], {"step": step})
        return f"{part}.runs.npz"

    def figure(self, name, runs, csv, scale="default"):
        notebook = f"notebooks/{name.replace('/', '_')}.ipynb"
        self.write(notebook, "cells")
        suffixes = ("md", "tex") if "table" in name else ("pdf", "png")
        outputs = {f"figures/{name}.{suffix}": suffix for suffix in (*suffixes, "caption.json")}
        outputs |= {f"figures/{name}.csv": csv, f"results/default/{notebook}": "executed"}
        self.job("notebook", outputs, [notebook, *runs], {"scale": {"name": scale}})
        return f"figures/{name}.csv"

    def run(self, curve=CURVE, table=TABLE, verdict="reproduced", scale="default", **french):
        returns, digits = self.experiment("french", **french), self.experiment("mnist")
        made = [
            self.figure("civr/fig1", [returns], curve, scale),
            self.figure("civr/fig1_time", [returns], curve, scale),
            self.figure("civr/table1", [digits], table, scale),
        ]
        claims = [
            {"id": "fast", "verdict": verdict, "evidence": "", "grade": "pinned"},
            {"id": "rate", "verdict": "reproduced", "evidence": "", "figure": "civr/table1"},
        ]
        verdicts = {
            "figures/verdicts.json": stored.verdicts(*claims),
            "figures/verdicts.md": "verdicts",
        }
        self.job("verdicts", verdicts, made)
        self.job("report", {"figures/report.html": "<p>"}, [*verdicts, *made])
        return self


@pytest.fixture
def empty(tmp_path):
    return Project(tmp_path / "project")


@pytest.fixture
def project(empty):
    return empty.run()
