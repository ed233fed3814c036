"""What a run found about each paper: the answers, the rebuilt settings, and our summary."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from omegaconf import MISSING

from nestopt.replication import formats
from nestopt.replication.analysis.answers import NOT_SEARCHED, WORDS, Answer, Answered
from nestopt.replication.analysis.tables import Table
from nestopt.replication.configs import read_structured
from nestopt.replication.planning import searches
from nestopt.replication.planning.plan import FINDINGS, REBUILT
from nestopt.replication.stored.verdict_file import NOT_TESTED, StudyVerdict, Verdict

Kind = TypeVar("Kind", bound=Verdict)


@dataclass
class PaperFinding:
    """Our own sentences, with the answers that they rest on. The README has those `in_short`."""

    text: str = MISSING
    in_short: list[str] = field(default_factory=list)  # the paper, then each of the two questions
    rebuilt: dict[str, str] = field(default_factory=dict)  # by claim
    equal_tuning: dict[str, str] = field(default_factory=dict)
    within: float | None = None  # points, of the printed table

    def is_supported(self, claims: Sequence[Answered], distances: Collection[float]) -> bool:
        rebuilt = {claim.verdict.id: claim.rebuilt.word for claim in claims}
        fair = {claim.verdict.id: claim.fair.word for claim in claims}
        if self.within is not None and not (distances and max(distances) <= self.within):
            return False
        return self.rebuilt.items() <= rebuilt.items() and self.equal_tuning.items() <= fair.items()


@dataclass
class FindingsFile:
    papers: dict[str, PaperFinding] = field(default_factory=dict)


class Findings:
    """Of the run in `figures`. What that run does not test comes from the verdicts of a `study`."""

    def __init__(
        self, figures: Path, study: Path | None, searched: bool = True, root: Path = Path()
    ) -> None:
        verdicts = formats.read(list[Verdict], figures / "verdicts.json")
        self.bounds = [verdict for verdict in verdicts if verdict.theory]
        self._studied = _by_claim(list[StudyVerdict], study)
        rebuilt = figures / REBUILT / "verdicts.json" if searched else None
        self._rebuilt = _by_claim(list[Verdict], rebuilt)
        self._spaces = searches.read_spaces(sorted(root.glob("config/search/*.yaml")))
        self._winners = (
            searches.read_winners(root / searches.FOUND, self._spaces) if searched else {}
        )
        self.claims = [self._answered(verdict) for verdict in verdicts if not verdict.theory]
        self._written = FindingsFile()
        if (root / FINDINGS).is_file():
            self._written = read_structured(FindingsFile, root / FINDINGS)

    def of(self, paper: str) -> list[Answered]:
        return [claim for claim in self.claims if claim.verdict.paper == paper]

    def in_study(self, verdict: Verdict) -> StudyVerdict | None:
        return self._studied.get((verdict.id, verdict.claim))

    def in_rebuilt(self, verdict: Verdict) -> Verdict | None:
        return self._rebuilt.get((verdict.id, verdict.claim))

    def sentences(self, paper: str) -> str:
        """Ours on a paper, if this run supports them."""
        if (finding := self._written.papers.get(paper)) is None:
            return ""
        if self._supports(paper, finding):
            return finding.text
        return f"These answers differ from those that our finding in {FINDINGS} rests on."

    def in_short(self, paper: str) -> list[str]:
        """What the paper is and our words on the two questions, if this run supports them."""
        finding = self._written.papers.get(paper)
        if finding and finding.in_short and self._supports(paper, finding):
            return finding.in_short
        return ["", "", ""]

    def _supports(self, paper: str, finding: PaperFinding) -> bool:
        distances = [winner.distance for _, _, winner in self._searches(paper) if winner.distance]
        return finding.is_supported(self.claims, distances)

    def tried(self, paper: str) -> int:
        return sum(winner.tried for _, _, winner in self._searches(paper))

    def settings(self, paper: str) -> Table:
        rows = [
            [
                name,
                setting.name,
                setting.main,
                winner.values[setting.name],
                "; ".join(setting.values),
            ]
            for name, space, winner in self._searches(paper)
            for setting in space.settings
        ]
        header = ["Experiments", "Setting", "Main", "Rebuilt", "Searched"]
        if len({row[0] for row in rows}) > 1:
            return Table(header, rows)
        return Table(header[1:], [row[1:] for row in rows])

    def _searches(self, paper: str) -> list[tuple[str, searches.Space, searches.Winner]]:
        found = [(name, self._spaces[name], winner) for name, winner in self._winners.items()]
        return [each for each in found if each[1].paper == paper]

    def _answered(self, verdict: Verdict) -> Answered:
        study, fair = self.in_study(verdict), Answer.of(verdict)
        if fair.word == NOT_TESTED and study and study.verdict != NOT_TESTED:
            fair = Answer.of(study, "published study")
        search = searches.counts_of(verdict.id, self._winners)
        own = self.in_rebuilt(verdict)
        if search is None or own is None:
            return Answered(verdict, Answer(NOT_SEARCHED), fair)
        rebuilt = Answer.of(own)
        if rebuilt.word == NOT_TESTED and search.verdict != NOT_TESTED:
            rebuilt = Answer(WORDS[search.verdict], source="in the search")
            if study and study.rebuilt:
                rebuilt = Answer.of(study.rebuilt, "published study")
        return Answered(verdict, rebuilt, fair, search)


def _by_claim(kind: type[list[Kind]], file: Path | None) -> dict[tuple[str, str], Kind]:
    """A claim whose words have changed is another claim."""
    verdicts = formats.read(kind, file) if file and file.is_file() else []
    return {(verdict.id, verdict.claim): verdict for verdict in verdicts}
