"""Picks the rebuilt reading of each space, from the rows that its search has judged."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import yaml

from nestopt.replication import formats
from nestopt.replication.files import write_text
from nestopt.replication.planning import searches
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.searches import ClaimCounts, Space, Winner, WinnersFile
from nestopt.replication.planning.study_config import WinnersConfig
from nestopt.replication.stored.search_file import ClaimOutcome, SearchFile, SearchRow
from nestopt.replication.stored.verdict_file import REPRODUCED, Tally

LEVEL = 0.25  # points; distances so near to the least differ from it by the seeds' noise alone
HEADING = (
    f"# Written by the study's search. A copy in {searches.FOUND} defines the variant `rebuilt`.\n"
)


@dataclass
class Combination:
    """One combination of a space's settings, with a row for each of its experiments."""

    values: searches.Values
    rows: list[SearchRow]

    def entries(self, claim: str | None = None) -> list[ClaimOutcome]:
        return [it for row in self.rows for id, it in row.claims.items() if claim in (id, None)]

    def tally(self, claim: str | None = None) -> Tally:
        return sum((entry.tally for entry in self.entries(claim)), Tally())

    @property
    def steps_missed(self) -> int:
        return sum(entry.steps_missed for entry in self.entries())

    @property
    def distance(self) -> float:
        return sum(row.distance or 0.0 for row in self.rows)


def execute(job: Job) -> None:
    config, rows = job.config_as(WinnersConfig), defaultdict[str, list[SearchRow]](list)
    for file in config["files"]:
        searched = formats.read(SearchFile, Path(file))
        rows[searched.experiment] += searched.rows
    found = {name: winner(space, rows) for name, space in config["spaces"].items()}
    stored = formats.plain(WinnersFile(winners=dict(sorted((config["others"] | found).items()))))
    write_text(job.output, HEADING + yaml.safe_dump(stored, sort_keys=False, allow_unicode=True))


def winner(space: Space, rows: dict[str, list[SearchRow]]) -> Winner:
    """The printed numbers count first: the steps said to be best, and then a table's means.

    Then comes the number of comparisons that hold, and last the nearness to the main reading.
    """
    candidates = _candidates(space, rows)
    fewest = min(each.steps_missed for each in candidates)
    left = [each for each in candidates if each.steps_missed == fewest]
    nearest = min(each.distance for each in left)
    left = [each for each in left if each.distance <= nearest + LEVEL]
    best = min(
        left, key=lambda it: (-it.tally().hold, len(searches.departures(space.settings, it.values)))
    )
    claims = {}
    for claim in dict.fromkeys(claim for row in best.rows for claim in row.claims):
        holding = sum(each.tally(claim).verdict == REPRODUCED for each in candidates)
        claims[claim] = ClaimCounts(best.tally(claim).verdict, holding)
        if any(entry.baseline_passes is not None for entry in best.entries(claim)):
            claims[claim].baseline_in = sum(
                any(entry.baseline_passes for entry in each.entries(claim)) for each in candidates
            )
    return Winner(len(candidates), best.values, round(best.distance, 2) or None, claims)


def _candidates(space: Space, rows: dict[str, list[SearchRow]]) -> list[Combination]:
    def key(experiment: str, values: searches.Values) -> tuple[str, ...]:
        return experiment, *(values[setting.name] for setting in space.of(experiment))

    known = {key(name, row.values): row for name in space.experiments for row in rows[name]}
    return [
        Combination(values, [known[key(name, values)] for name in space.experiments])
        for values in searches.combinations(space.settings)
    ]
