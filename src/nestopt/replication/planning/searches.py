"""The spaces in which rebuilt readings are sought (`config/search/`), and what was found there."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from omegaconf import MISSING

from nestopt.errors import NestoptError, unknown
from nestopt.replication.configs import read_structured
from nestopt.replication.stored.verdict_file import SearchCounts

FOUND = Path("config/rebuilt.yaml")  # a copy of what the study's search wrote
SEED = 2  # the figures have seed 0, and the study's second set of runs has seed 1
ALL_SETTINGS = "all open settings"  # the name under which the study varies them at once

Values = dict[str, str]  # by setting


@dataclass
class OpenSetting:
    """A setting that the search varies.

    Attributes:
        name: A few words, as they are to be shown.
        main: The main reading's value. It is searched only if it is among the `values`, with no
            overrides.
        why_open: Why no sentence of the paper settles it.
        values: The overrides of each value.
        experiments: The experiments that have it. The default is all of its space.
        given: It leaves its main value only together with these values of other settings.
    """

    name: str = MISSING
    main: str = MISSING
    why_open: str = MISSING
    values: dict[str, list[str]] = MISSING
    experiments: list[str] = field(default_factory=list)
    given: dict[str, str] = field(default_factory=dict)

    @property
    def is_of_curves(self) -> bool:
        """Then it leaves the problems and the other curves as they are."""
        changes = (change for value in self.values.values() for change in value)
        return not self.given and all(
            change.lstrip("+~").startswith("curves.") for change in changes
        )


@dataclass
class Space:
    """An entry under `spaces` in `config/search/`.

    Attributes:
        paper: The key of its paper.
        experiments: The experiments that share one rebuilt reading.
        settings: Every combination of their values is run.
        printed: For an experiment, the one whose key `published` has the numbers to come near.
    """

    paper: str = MISSING
    experiments: list[str] = MISSING
    settings: list[OpenSetting] = MISSING
    printed: dict[str, str] = field(default_factory=dict)

    def of(self, experiment: str) -> list[OpenSetting]:
        return [s for s in self.settings if experiment in (s.experiments or self.experiments)]


@dataclass
class SpacesFile:
    spaces: dict[str, Space] = MISSING


@dataclass
class ClaimCounts:
    """How one claim fared in a search."""

    verdict: str = MISSING  # under the winner, on the search's own seeds
    holds_in: int = MISSING  # so many of the combinations
    baseline_in: int | None = None  # so many let a baseline pass in its place, if it is a ranking


@dataclass
class Winner:
    tried: int = MISSING
    values: dict[str, str] = MISSING
    distance: float | None = None  # from the printed numbers, on the search's own seeds
    claims: dict[str, ClaimCounts] = field(default_factory=dict)


@dataclass
class WinnersFile:
    version: int = 1
    winners: dict[str, Winner] = field(default_factory=dict)  # by space


def combinations(settings: Sequence[OpenSetting]) -> Iterator[Values]:
    for chosen in product(*(setting.values for setting in settings)):
        values = {setting.name: value for setting, value in zip(settings, chosen, strict=True)}
        if all(values[s.name] == s.main or s.given.items() <= values.items() for s in settings):
            yield values


def overrides_of(settings: Iterable[OpenSetting], values: Values) -> list[str]:
    return [change for setting in settings for change in setting.values[values[setting.name]]]


def departures(settings: Iterable[OpenSetting], values: Values) -> Values:
    """The values that differ from the main reading's."""
    return {s.name: values[s.name] for s in settings if values[s.name] != s.main}


def counts_of(claim: str, winners: Mapping[str, Winner]) -> SearchCounts | None:
    """None if no search has judged the claim."""
    for winner in winners.values():
        if counts := winner.claims.get(claim):
            return SearchCounts(winner.tried, counts.verdict, counts.holds_in, counts.baseline_in)
    return None


def read_spaces(
    files: Iterable[Path], experiments: Collection[str] | None = None
) -> dict[str, Space]:
    spaces: dict[str, Space] = {}
    for file in files:
        for name, space in read_structured(SpacesFile, file).spaces.items():
            for experiment in [*space.experiments, *space.printed.values()]:
                if experiments is not None and experiment not in experiments:
                    raise unknown(f"experiment in {file}:", experiment, experiments)
            for experiment in (each for s in space.settings for each in s.experiments):
                if experiment not in space.experiments:
                    raise unknown(f"experiment of '{name}':", experiment, space.experiments)
            taken = {experiment for other in spaces.values() for experiment in other.experiments}
            if name in spaces or taken & set(space.experiments):
                raise NestoptError(f"'{name}' in {file} overlaps another space. Join the two.")
            if len({setting.name for setting in space.settings}) < len(space.settings):
                raise NestoptError(f"'{name}' in {file} has two settings of one name. Rename one.")
            spaces[name] = space
    return spaces


def read_winners(file: Path, spaces: Mapping[str, Space]) -> dict[str, Winner]:
    """Those that still are a combination of their space. The others need a new search."""
    found = read_structured(WinnersFile, file) if file.is_file() else WinnersFile()
    if found.version > WinnersFile.version:
        raise NestoptError(f"{file} has version {found.version}. Upgrade nestopt.")
    return {
        name: winner
        for name, winner in found.winners.items()
        if name in spaces
        and all(winner.values.get(s.name) in s.values for s in spaces[name].settings)
    }
