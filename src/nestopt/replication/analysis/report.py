"""The report: one self-contained page."""

import base64
import csv
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from nestopt.replication.analysis import verdicts as judged
from nestopt.replication.analysis.effects import describe
from nestopt.replication.files import read_json, sha256
from nestopt.replication.planning.claims import PAPERS
from nestopt.replication.provenance.record import find_record, read_record

SUFFIX = ".caption.json"


def render(verdicts_file: Path, captions: list[Path], scale: dict[str, Any]) -> str:
    verdicts, items = read_json(verdicts_file), [_item(caption) for caption in captions]
    papers = dict(PAPERS) | {i["paper"]: i["paper"] for i in items if i["paper"] not in PAPERS}
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    return environment.get_template("report.html").render(
        groups=judged.grouped(verdicts),
        items=sorted(items, key=lambda item: item["name"]),
        links={item["experiment"]: item["name"] for item in reversed(items)},
        papers=papers,
        scale=scale,
        record=read_record(verdicts_file.with_suffix(".provenance.json")),
        count=judged.count,
        describe=describe,
        part_name=judged.part_name,
    )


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
