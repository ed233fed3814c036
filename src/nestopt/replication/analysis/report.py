"""The report: one self-contained page."""

import base64
import csv
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from nestopt.replication.analysis import findings, standings
from nestopt.replication.analysis import verdicts as judged
from nestopt.replication.analysis.effects import describe
from nestopt.replication.files import read_json, sha256
from nestopt.replication.planning.claims import PAPERS
from nestopt.replication.provenance.record import find_record, read_record

SUFFIX = ".caption.json"


def render(
    verdicts_file: Path, captions: list[Path], scale: dict[str, Any], study: Path | None
) -> str:
    """`study` holds the published standings, if this folder has them."""
    verdicts = read_json(verdicts_file)
    items = sorted(map(_item, captions), key=lambda item: ("table" in item["name"], item["name"]))
    published = {(each["id"], each["claim"]): each for each in read_json(study)} if study else {}
    for verdict in verdicts:
        standing = published.get((verdict["id"], verdict["claim"]))
        verdict["study"] = None if verdict["theory"] else standing
        verdict["beside"] = _home(verdict, items)
    named = [*(item["paper"] for item in items), *(verdict["paper"] for verdict in verdicts)]
    papers = {key: PAPERS.get(key, key) for key in [*PAPERS, *named] if key in named}
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    studied = [verdict["study"] for verdict in verdicts if verdict["study"]]
    return environment.get_template("report.html").render(
        verdicts=verdicts,
        items=items,
        papers=papers,
        scale=scale,
        standings=studied and standings.count(studied),
        record=read_record(verdicts_file.with_suffix(".provenance.json")),
        findings=findings,
        count=judged.count,
        describe=describe,
        part_name=judged.part_name,
    )


def _home(verdict: judged.Verdict, items: list[dict[str, Any]]) -> str | None:
    """The figure or table that a claim is shown beside."""
    named = [item for item in items if item["name"] == verdict["figure"]]
    own = [item for item in items if item["experiment"] in verdict["experiments"]]
    figures = (item for item in named + own if item["kind"] == "figure")  # a table is too wide
    return next((item["name"] for item in [*figures, *own]), None)


def _item(caption: Path) -> dict[str, Any]:
    item, stem = read_json(caption), caption.with_name(caption.name.removesuffix(SUFFIX))
    shown = stem.with_suffix(".png" if item["kind"] == "figure" else ".csv")
    if item["kind"] == "figure":
        item["image"] = base64.b64encode(shown.read_bytes()).decode()
    else:
        item["cells"] = list(csv.reader(shown.read_text(encoding="utf-8").splitlines()))
    record = read_record(find_record(shown) or stem.with_suffix(".provenance.json"))
    return item | {
        "paper": item["name"].split("/")[0],
        "experiment": record["config"]["name"],
        "file": shown.as_posix(),
        "sha256": sha256(shown),
        "record": record,
    }
