"""The passages of the README and the docs that are written from the published reference."""

import csv
from collections import defaultdict
from pathlib import Path

from nestopt.replication import formats
from nestopt.replication.analysis import answers
from nestopt.replication.analysis import verdicts as judged
from nestopt.replication.analysis.findings import Findings
from nestopt.replication.analysis.passages import replaced
from nestopt.replication.analysis.style import style
from nestopt.replication.analysis.tables import Table, markdown_text
from nestopt.replication.configs import read_structured
from nestopt.replication.planning.claims import PAPERS
from nestopt.replication.planning.plan import REBUILT, STUDY
from nestopt.replication.planning.readings import ReadingsFile
from nestopt.replication.stored.verdict_file import Verdict


def refreshed(page: str, reference: Path, root: Path = Path()) -> str:
    """The page, with each passage written anew for which the reference has the results."""
    passages = {"settings": _settings(root / "config")}
    if (reference / "verdicts.json").is_file():
        verdicts = formats.read(list[Verdict], reference / "verdicts.json")
        bounds = [each for each in verdicts if each.theory]
        passages["bound_count"] = f"{len(bounds)} bounds. {judged.count(bounds).capitalize()}.\n"
        passages["bounds"] = _bounds(bounds)
    if (reference / REBUILT / "verdicts.json").is_file():
        passages |= _findings(Findings(reference, reference / STUDY / "verdicts.json", root=root))
    if (reference / STUDY / "verdicts.json").is_file():
        passages["maml_accuracy"] = _accuracies(reference / STUDY / "smvr/fig4.csv")
        if (choice := reference / STUDY / "smvr/fig4_choice.csv").is_file():
            header, *rows = csv.reader(choice.read_text(encoding="utf-8").splitlines())
            passages["maml_forms"] = Table(header, rows).markdown()
    return replaced(page, passages)


def _findings(findings: Findings) -> dict[str, str]:
    passages = {"papers": _papers(findings)}
    for paper in PAPERS:
        claims = findings.of(paper)
        parts = [markdown_text(findings.sentences(paper)) + "\n", answers.table(claims).markdown()]
        parts += [
            f"**{claim.verdict.id}.** {markdown_text(claim.verdict.caveat)}\n"
            for claim in claims
            if claim.verdict.caveat
        ]
        parts.append(
            f"The search tried {findings.tried(paper):,} combinations of these settings.\n"
        )
        passages[paper] = "\n".join([*parts, findings.settings(paper).markdown()])
    return passages


def _papers(findings: Findings) -> str:
    rows = []
    for paper, name in PAPERS.items():
        claims, (about, rebuilt, fair) = findings.of(paper), findings.in_short(paper)
        rows.append(
            [
                f"{name} {about}",
                f"{_holding([claim.rebuilt for claim in claims])} {rebuilt}",
                f"{_holding([claim.fair for claim in claims])} {fair}",
            ]
        )
    header = ["Paper", "Could we get its results?", "Do they survive equal tuning of all methods?"]
    return Table(header, rows).markdown()


def _holding(given: list[answers.Answer]) -> str:
    return f"{sum(answer.word == answers.YES for answer in given)} of {len(given)} claims."


def _bounds(bounds: list[Verdict]) -> str:
    ids = defaultdict[str, list[str]](list)
    for each in bounds:
        ids[judged.label(each)].append(each.id)
    rows = [[label.capitalize(), ", ".join(names)] for label, names in sorted(ids.items())]
    return Table(["Outcome", "Rows"], rows).markdown()


def _settings(config: Path) -> str:
    rows = [
        [
            s.name,
            ", ".join(s.experiments),
            s.main,
            "; ".join(s.values),
            "yes" if s.overrules else "",
        ]
        for file in sorted(config.glob("readings/*.yaml"))
        for s in read_structured(ReadingsFile, file).settings
    ]
    header = ["Setting", "Experiments", "Main", "Also run", "Against the paper's words"]
    return Table(header, rows).markdown()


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
