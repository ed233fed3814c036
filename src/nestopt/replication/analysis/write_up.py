"""The passages of the README and the docs that are written from the published reference."""

import csv
from collections import defaultdict
from pathlib import Path

from nestopt.replication.analysis import findings, standings
from nestopt.replication.analysis import verdicts as judged
from nestopt.replication.analysis.effects import NOT_TESTED
from nestopt.replication.analysis.passages import replaced
from nestopt.replication.analysis.style import style
from nestopt.replication.analysis.tables import Table, markdown_text
from nestopt.replication.files import read_json
from nestopt.replication.planning.claims import PAPERS


def refreshed(page: str, reference: Path) -> str:
    """The page, with each passage between its two marks written anew."""
    passages: dict[str, str] = {}
    if (reference / "verdicts.json").is_file():
        verdicts = read_json(reference / "verdicts.json")
        bounds = [verdict for verdict in verdicts if verdict["theory"]]
        passages |= {
            "count": "".join(
                f"- {name}, {len(group)} claims. {judged.count(group).capitalize()}.\n"
                for name, group in judged.grouped(verdicts).items()
            ),
            "bound_count": f"{len(bounds)} bounds. {judged.count(bounds).capitalize()}.\n",
            "bounds": _bounds(bounds),
        }
    if (reference / "study/verdicts.json").is_file():
        claims = [
            each for each in read_json(reference / "study/verdicts.json") if not each["theory"]
        ]
        passages["standings"] = (
            f"**{len(claims)} experimental claims: {standings.count(claims)}.**\n"
        )
        passages["maml_accuracy"] = _accuracies(reference / "study/smvr/fig4.csv")
        if (choice := reference / "study/smvr/fig4_choice.csv").is_file():
            header, *rows = csv.reader(choice.read_text(encoding="utf-8").splitlines())
            passages["maml_forms"] = Table(header, rows).markdown()
        passages["settings"] = _settings(claims)
        passages |= {p: _claims([each for each in claims if each["paper"] == p]) for p in PAPERS}
    return replaced(page, passages)


def _claims(claims: list[judged.Verdict]) -> str:
    paragraphs = []
    for each in claims:
        picture = f" [Every reading](../figures/reference/study/claims/{each['id']}.png)."
        sentences = findings.seen(each, "under the main reading")
        sentences += findings.dependence(each) * (each["verdict"] != NOT_TESTED)
        paragraphs.append(
            f"**{each['id']}: {each['standing']}.** {markdown_text(each['claim'])}\n\n"
            f"{markdown_text(' '.join(sentences))}"
            f"{picture * bool(each['readings'])}\n"
        )
    return "\n".join(paragraphs)


def _bounds(bounds: list[judged.Verdict]) -> str:
    ids = defaultdict[str, list[str]](list)
    for each in bounds:
        ids[judged.label(each)].append(each["id"])
    rows = [[label.capitalize(), ", ".join(names)] for label, names in sorted(ids.items())]
    missed = [
        f"- **{each['id']}.** {markdown_text(each['claim'])} {markdown_text(each['evidence'])}\n"
        for each in bounds
        if each["effect"] and each["effect"]["outcome"] != "holds"
    ]
    return "\n".join([Table(["Outcome", "Rows"], rows).markdown(), "".join(missed)])


def _settings(claims: list[judged.Verdict]) -> str:
    users = defaultdict[tuple[str, ...], list[str]](list)
    for each in claims:
        for name, setting in each["settings"].items():
            users[name, setting["main"], "; ".join(setting["others"])] += [each["id"]]
    rows = [[*setting, ", ".join(ids)] for setting, ids in users.items()]
    return Table(["Setting", "Main", "Also run", "Claims"], rows).markdown()


def _accuracies(numbers: Path) -> str:
    if not numbers.is_file():
        return "The published study has no such figure.\n"
    panels, cells = ["1-shot test", "5-shot test"], defaultdict[str, dict[str, str]](dict)
    for point in csv.DictReader(numbers.read_text(encoding="utf-8").splitlines()):
        mean, low, high = (100 * float(point[key]) for key in ("mean", "low", "high"))
        row = style(point["method"]).label if float(point["x"]) else "Untrained"
        cells[row][point["panel"]] = f"{mean:.1f} ({low:.1f} to {high:.1f})"  # the last one stays
    rows = [[row, *(each[panel] for panel in panels)] for row, each in cells.items()]
    return Table(["Method", *panels], rows).markdown()
