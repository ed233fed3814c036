"""The report: one self-contained page."""

import base64
import csv
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from nestopt.replication import formats
from nestopt.replication.analysis import answers, standings
from nestopt.replication.analysis import verdicts as judged
from nestopt.replication.analysis.effects import describe
from nestopt.replication.analysis.findings import Findings
from nestopt.replication.files import sha256
from nestopt.replication.planning.claims import PAPERS
from nestopt.replication.planning.output_config import OutputConfig, PageConfig
from nestopt.replication.provenance.record import JobRecord, find_record, read_record
from nestopt.replication.stored.caption_file import CAPTION_SUFFIX, Caption
from nestopt.replication.stored.verdict_file import Verdict


@dataclass
class ReportItem:
    """A figure or a table. `file` is its picture, or its CSV."""

    about: Caption
    file: Path
    record: JobRecord
    experiment: str
    is_rebuilt: bool

    @classmethod
    def of(cls, caption: Path) -> "ReportItem":
        about = formats.read(Caption, caption)
        stem = caption.with_name(caption.name.removesuffix(CAPTION_SUFFIX))
        file = stem.with_suffix(".png" if about.kind == "figure" else ".csv")
        record = read_record(find_record(file) or stem.with_suffix(".provenance.json"))
        config = formats.parse(PageConfig, record.config, f"The record of {file}")
        return cls(about, file, record, config["name"], "rebuilt" in config)

    @property
    def name(self) -> str:
        return self.about.name

    @property
    def paper(self) -> str:
        return self.name.split("/")[0]

    def image(self) -> str:
        return base64.b64encode(self.file.read_bytes()).decode()

    def cells(self) -> list[list[str]]:
        return list(csv.reader(self.file.read_text(encoding="utf-8").splitlines()))


def render(
    verdicts_file: Path, captions: list[Path], config: OutputConfig, findings: Findings
) -> str:
    made = sorted(map(ReportItem.of, captions), key=lambda item: ("table" in item.name, item.name))
    items = [item for item in made if not item.is_rebuilt]
    verdicts = [*(claim.verdict for claim in findings.claims), *findings.bounds]
    named = [*(item.paper for item in items), *(verdict.paper for verdict in verdicts)]
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    return environment.get_template("report.html").render(
        findings=findings,
        items=items,
        rebuilt={item.name: item for item in made if item.is_rebuilt},
        homes={verdict.id: _home(verdict, items) for verdict in verdicts},
        papers={key: PAPERS.get(key, key) for key in [*PAPERS, *named] if key in named},
        scale=config["scale"],
        variant=config.get("variant"),
        record=read_record(verdicts_file.with_suffix(".provenance.json")),
        answers=answers,
        judged=judged,
        describe=describe,
        settings_table=standings.settings_table,
        sha256=sha256,
    )


def _home(verdict: Verdict, items: list[ReportItem]) -> str | None:
    """The figure or table that a claim is shown beside."""
    named = [item for item in items if item.name == verdict.figure]
    own = [item for item in items if item.experiment in verdict.experiments]
    figures = (item for item in named + own if item.about.kind == "figure")  # a table is too wide
    return next((item.name for item in [*figures, *own]), None)
