"""Each claim's two answers: was it rebuilt, and does it hold under equal tuning?"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from nestopt.replication.analysis.tables import Table
from nestopt.replication.stored.verdict_file import (
    INCONCLUSIVE,
    NOT_REPRODUCED,
    NOT_TESTED,
    REPRODUCED,
    OnBothSeeds,
    ReadingPart,
    ReadingVerdict,
    SearchCounts,
    StudyVerdict,
    Tally,
    Verdict,
)

QUESTIONS = "Rebuilt?", "Holds under equal tuning?"
COUNTS = "Settings tried in which it holds", "In which a baseline would pass"
YES, TOO_CLOSE, NO, NOT_SEARCHED = "yes", "too close", "no", "not searched"
WORDS = {
    REPRODUCED: YES,
    INCONCLUSIVE: TOO_CLOSE,
    NOT_REPRODUCED: NO,
    NOT_TESTED: NOT_TESTED,
}


@dataclass(frozen=True)
class Answer:
    word: str
    tally: Tally = field(default_factory=Tally)
    source: str = ""  # where it comes from, if not from the run at hand

    @classmethod
    def of(cls, judged: Verdict | OnBothSeeds, source: str = "") -> "Answer":
        return cls(WORDS[judged.verdict], judged.comparisons, source)

    @property
    def details(self) -> str:
        """How many comparisons hold, if not all of them do."""
        details = [self.source] if self.source else []
        if self.tally.hold < self.tally.total:
            details.insert(0, f"{self.tally.hold} of {self.tally.total}")
        return ", ".join(details)

    def __str__(self) -> str:
        return f"{self.word} ({self.details})" if self.details else self.word


@dataclass(frozen=True)
class Answered:
    """A claim, with its answers under the rebuilt reading and under the `fair` main one."""

    verdict: Verdict
    rebuilt: Answer
    fair: Answer
    search: SearchCounts | None = None

    @classmethod
    def in_study(cls, verdict: StudyVerdict) -> "Answered":
        rebuilt = Answer.of(verdict.rebuilt) if verdict.rebuilt else Answer(NOT_SEARCHED)
        return cls(verdict, rebuilt, Answer.of(verdict), verdict.search)

    @property
    def holds_in(self) -> str:
        """Such as "3 of 16", of the settings that the search tried."""
        return self._of_those_tried(self.search.holds_in) if self.search else ""

    @property
    def baseline_in(self) -> str:
        return self._of_those_tried(self.search.baseline_in) if self.search else ""

    def _of_those_tried(self, count: int | None) -> str:
        if self.search is None or count is None or self.rebuilt.word == NOT_TESTED:
            return ""
        return f"{count:,} of {self.search.tried:,}"


def on_both_sets(judged: OnBothSeeds | ReadingVerdict | ReadingPart) -> str:
    """The answer under a reading of the study. It is too close if the two sets of seeds differ."""
    return WORDS[judged.verdict] if judged.verdict == judged.fresh_verdict else TOO_CLOSE


def count(claims: Sequence[Answered]) -> str:
    rebuilt = sum(claim.rebuilt.word == YES for claim in claims)
    fair = sum(claim.fair.word == YES for claim in claims)
    if all(claim.rebuilt.word == NOT_SEARCHED for claim in claims):
        return f"Of {len(claims)} claims, {fair} hold under equal tuning."
    return f"Of {len(claims)} claims, {rebuilt} were rebuilt and {fair} hold under equal tuning."


def table(claims: Sequence[Answered]) -> Table:
    header = ["Claim", "The paper says", *QUESTIONS, *COUNTS]
    rows = [
        [c.verdict.id, c.verdict.claim, c.rebuilt, c.fair, c.holds_in, c.baseline_in]
        for c in claims
    ]
    return Table(header, rows)
