"""The passages of the README and the docs that are written from the published reference."""

import csv
from collections import defaultdict
from pathlib import Path

from nestopt.analysis import verdicts as judged
from nestopt.analysis.claims import PAPERS
from nestopt.analysis.style import style
from nestopt.analysis.tables import Table, markdown_text
from nestopt.files import read_json
from nestopt.passages import replaced


def refreshed(page: str, reference: Path) -> str:
    """The page, with each passage between its two marks written anew."""
    verdicts = read_json(reference / "verdicts.json")
    groups = judged.grouped(verdicts)
    passages = {
        "count": "".join(
            f"- {name}, {len(group)} claims: {judged.count(group)}.\n"
            for name, group in groups.items()
        ),
        "deviations": _deviations(reference),
        "maml": _accuracies(reference / "smvr/fig4.csv"),
        "bounds": _claims(
            [v for v in verdicts if v["theory"] and v["verdict"] != judged.REPRODUCED]
        ),
    }
    for paper in PAPERS:
        passages[paper] = _claims([v for v in verdicts if v["paper"] == paper and not v["theory"]])
    return replaced(page, passages)


def _claims(verdicts: list[judged.Verdict]) -> str:
    paragraphs = []
    for each in verdicts:
        details = {
            "Evidence": each["evidence"],
            "Judged again by": judged.alternatives_text(each),
            "Likely reason": each["reason"],
        }
        lines = [f"**{each['id']}: {judged.flagged(each)}.** {markdown_text(each['claim'])}\n"]
        lines += [f"- {name}: {markdown_text(text)}" for name, text in details.items() if text]
        paragraphs.append("\n".join(lines) + "\n")
    return "\n".join(paragraphs)


def _accuracies(numbers: Path) -> str:
    if not numbers.is_file():
        return "MAML was skipped.\n"
    panels, cells = ["1-shot test", "5-shot test"], defaultdict[str, dict[str, str]](dict)
    for point in csv.DictReader(numbers.read_text(encoding="utf-8").splitlines()):
        mean, low, high = (100 * float(point[key]) for key in ("mean", "low", "high"))
        row = style(point["method"]).label if float(point["x"]) else "Untrained"
        cells[row][point["panel"]] = f"{mean:.1f} ({low:.1f} to {high:.1f})"  # the last one stays
    rows = [[row, *(each[panel] for panel in panels)] for row, each in cells.items()]
    return Table(["Method", *panels], rows).markdown()


def _deviations(reference: Path) -> str:
    sections = []
    for caption in map(read_json, sorted(reference.glob("*/*.caption.json"))):
        points = [f"Reduced scale: {caption['reduced']}"] if caption["reduced"] else []
        points += caption["deviations"]
        points += [
            f"{data['name']} is graded {data['grade']}. {' '.join(data['notes'])}"
            for data in caption["data"]
            if data["grade"] != "pinned"
        ]
        if points:
            listed = "".join(f"- {markdown_text(point)}\n" for point in points)
            sections.append(f"### {caption['name']}\n\n{listed}")
    return "\n".join(sections)
