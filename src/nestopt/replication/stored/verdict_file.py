"""verdicts.json: a list with a `Verdict` for each claim, or in the study a `StudyVerdict`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from msgspec import UNSET, Struct, UnsetType, field

from nestopt.replication.formats import VERSION

VERDICTS = ("reproduced", "not reproduced", "inconclusive", "not tested")
REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE, NOT_TESTED = VERDICTS


@dataclass(frozen=True)
class Tally:
    """How a claim's comparisons came out."""

    hold: int = 0
    too_close: int = 0
    fail: int = 0

    @classmethod
    def of(cls, outcomes: Iterable[str]) -> "Tally":
        counts = Counter(outcomes)
        return cls(counts["holds"], counts["open"], counts["fails"])

    @property
    def total(self) -> int:
        return self.hold + self.too_close + self.fail

    @property
    def verdict(self) -> str:
        if not self.total:
            return NOT_TESTED
        if self.fail:
            return NOT_REPRODUCED
        return INCONCLUSIVE if self.too_close else REPRODUCED

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.hold + other.hold, self.too_close + other.too_close, self.fail + other.fail
        )

    def __str__(self) -> str:
        text = f"{self.hold} of {self.total} comparisons hold"
        if self.too_close:
            text += f", {self.too_close} too close"
        if self.fail:
            text += f", {self.fail} fail"
        return text


class StoredEffect(Struct):
    """One comparison, such as a method's lead over another.

    Attributes:
        estimate: The measured amount. `low` and `high` are the ends of its 95% interval.
        least: The claim needs more than this, if it is given.
        most: The claim needs no more than this, if it is given.
        outcome: `holds`, `fails`, or `open` if it is too close to call.
        counts: Whether it takes part in the verdict.
    """

    what: str
    unit: str
    estimate: float
    low: float
    high: float
    least: float | None
    most: float | None
    outcome: str
    counts: bool = True

    def margin(self, amount: float | None = None) -> float:
        """How far an amount, by default the estimate, lies inside the range that is needed."""
        amount = self.estimate if amount is None else amount
        margins = []
        if self.least is not None:
            margins.append(amount - self.least)
        if self.most is not None:
            margins.append(self.most - amount)
        return min(margins)


class Part(Struct, kw_only=True):
    """One part of a claim on one data set.

    Attributes:
        counts: Whether it decides the claim by itself.
        real: False if its data is a stand-in.
        pooled: Whether it decides through a mean over the data sets.
    """

    part: str
    data: str
    verdict: str
    counts: bool
    real: bool
    pooled: bool = False


class OtherVerdict(Struct):
    verdict: str
    evidence: str


class Verdict(Struct, kw_only=True):
    """A claim, judged under one reading. `id`, `paper`, `section` and `claim` are as configured.

    Attributes:
        verdict: `reproduced`, `not reproduced`, `inconclusive` or `not tested`.
        label: The verdict again, or the words for it if the claim is a bound.
        discriminates: Only for a bound: whether every control fails its test.
        comparisons: How many of the effects that count `hold`, are `too_close` and `fail`.
        caveat: What a reader must know to weigh the answers.
        evidence: A sentence on the deciding effect.
        effect: The deciding effect. `effects` has all of them.
        grade: The worst grade of the data that counts.
        flags: Warnings, such as `reduced scale`.
        parts: The outcome of each part on each data set.
        alternatives: Verdicts that need no more runs: by the other measure of cost, after
            retuning, and under the claim's own `alternatives`.
        reason: Where the claim holds and fails, with any failed runs and winners on an edge.
        theory: Whether the claim is a bound.
        experiments: The experiments that it rests on.
        figure: Its figure or table, if there is just one.
    """

    version: int = VERSION
    id: str
    paper: str
    section: str
    claim: str
    verdict: str
    label: str = ""
    discriminates: bool | UnsetType | None = UNSET
    comparisons: Tally = Tally()
    caveat: str = ""
    evidence: str
    effect: StoredEffect | None
    grade: str
    flags: list[str]
    parts: Sequence[Part] = ()
    alternatives: dict[str, OtherVerdict]
    reason: str
    theory: bool
    experiments: list[str]
    figure: str | None
    effects: list[StoredEffect]

    def __post_init__(self) -> None:
        """Earlier releases stored no label and no counts."""
        self.label = self.label or self.verdict
        if not self.comparisons.total:
            self.comparisons = Tally.of(each.outcome for each in self.effects if each.counts)


class OnBothSeeds(Struct, kw_only=True):
    """The outcome on the reported seeds, and on fresh ones."""

    verdict: str
    comparisons: Tally = Tally()
    fresh_verdict: str
    fresh_comparisons: Tally = Tally()


class ReadingPart(Part, kw_only=True):
    fresh_verdict: str
    margin: float


class ReadingVerdict(Struct, kw_only=True):
    """A claim under one reading of the study.

    Attributes:
        values: The settings that are away from their main values.
        counts: Whether the reading moves a comparison that counts.
        overrules: Whether it goes against the paper's words.
        diverged: The number of diverged runs, on both sets of seeds. `stuck` is alike.
        holds: Whether the claim holds, or None if the two sets of seeds disagree.
    """

    reading: str
    values: dict[str, str]
    overrides: list[str]
    counts: bool
    overrules: bool = False
    diverged: int = 0
    stuck: int = 0
    holds: bool | None
    verdict: str
    comparisons: Tally = Tally()
    fresh_verdict: str
    fresh_comparisons: Tally = Tally()
    effect: StoredEffect | UnsetType = UNSET
    fresh_effect: StoredEffect | UnsetType = UNSET
    parts: list[ReadingPart]


class StudyPart(Part, kw_only=True):
    standing: str
    decided_by: list[str]


class SettingChange(Struct):
    setting: str
    holds_with: str
    not_with: str


class Flip(SettingChange):
    """A setting that decides a claim, and its effect on the comparison that fails worst.

    It has several `changes` if no two readings differ in this setting alone. `given` has the
    values that the two readings share.
    """

    changes: list[SettingChange]
    given: dict[str, str]
    before: StoredEffect = field(name="from")
    after: StoredEffect = field(name="to")


class SettingValues(Struct):
    main: str
    others: list[str]
    evidence: str


class SearchCounts(Struct):
    """Of the combinations `tried`, the claim `holds_in` some, and a baseline would pass in some.

    `verdict` is under the winner, on the search's own seeds.
    """

    tried: int
    verdict: str
    holds_in: int
    baseline_in: int | None


class StudyVerdict(Verdict, kw_only=True):
    """The verdict under the main reading, with what the other readings add.

    Attributes:
        search: How the claim fared in the search for the rebuilt reading.
        rebuilt: The outcome under that reading.
        standing: `robust` if the claim holds under every reading, `unsupported` if under none,
            `depends` if under some, and `untested` if fewer than three readings decide.
        decided_by: The settings on which it depends. `flips` gives their effects.
        settings: The values of each setting that was varied.
    """

    parts: Sequence[StudyPart] = ()
    search: SearchCounts | None = None
    rebuilt: OnBothSeeds | None = None
    standing: str
    decided_by: list[str]
    explanation: str
    flips: list[Flip]
    settings: dict[str, SettingValues]
    readings: list[ReadingVerdict]
