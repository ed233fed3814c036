"""The search for a curve's options: a grid that grows, and more runs for the finalists."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from nestopt.replication.stored.tuning_file import Tried
from nestopt.solving.tuning import Options, candidates

Grid = Mapping[str, Sequence[Any]]

TIE = 0.005  # of the best candidate's gain: any candidate this near to it ties with it
MOST_GROWN = 16  # candidates added to one grid
KEPT_ONE_IN = 3  # from one round of successive halving to the next


class Outcome(NamedTuple):
    """Of one candidate, for each of some runs. `start` is the score of standing still."""

    scores: np.ndarray
    start: np.ndarray
    diverged: np.ndarray
    stuck: np.ndarray


@dataclass
class Candidate:
    options: Options
    outcome: Outcome

    @property
    def runs(self) -> int:
        return len(self.outcome.scores)

    @property
    def failing(self) -> float:
        return float((self.outcome.diverged | self.outcome.stuck).mean())

    def stored(self) -> Tried:
        return {
            "options": dict(self.options),
            "diverged": int(self.outcome.diverged.sum()),
            "stuck": int(self.outcome.stuck.sum()),
            "scores": self.outcome.scores.tolist(),
        }


@dataclass
class GridSearch:
    """Every candidate gets `first_runs`, and a finalist `final_runs`.

    `trial(choices, runs)` gives the outcome of each choice of options on these run numbers.
    """

    trial: Callable[[list[Options], range], list[Outcome]]
    first_runs: int
    final_runs: int
    tried: list[Candidate] = field(default_factory=list)
    upper_bounds: Mapping[str, float] = field(default_factory=dict)  # a grid grows no further

    def winner(
        self,
        grid: Grid,
        grow: Collection[str],
        earlier: Sequence["GridSearch"] = (),
        rematch: bool = False,
    ) -> tuple[Options, list[str]]:
        """The best options, and those of them that still lie on an edge.

        The options in `grow` may leave the grid, until the winner has a neighbour on both sides.
        After `earlier` rounds of successive halving, only the last one's leaders are tried. In a
        `rematch`, its winner meets the next smaller step, since short runs favour long steps.
        """
        contenders = earlier[-1]._leaders() if earlier else candidates(grid)
        if rematch:
            contenders = contenders[:1] + _neighbours(grid, contenders[0], "step")[:1]
        pool = self._entered(contenders)
        dropped = [each.options for search in earlier for each in search.tried]
        most = len(pool) + MOST_GROWN
        while True:
            finalists = self._finalists(pool)
            pending = [each for each in finalists if each.runs < self.final_runs]
            best = self._best(pool, self.first_runs) if pending else self._best(finalists)
            known = dropped + [each.options for each in pool]
            open_sides = {
                name: [
                    s for s in self._allowed_neighbours(grid, best.options, name) if s not in known
                ]
                for name in grid
            }
            more = [side for name in grid if name in grow for side in open_sides[name]]
            if more and len(pool) < most:
                pool += self._entered(more)
            elif pending:
                self._complete(pending)
            else:
                edges = [n for n in grid if open_sides[n] and (n in grow or _is_end(grid, best, n))]
                return best.options, edges

    def better(self, first: Options, second: Options) -> Options:
        pair = self._entered([first, second])
        return self._best(pair, min(each.runs for each in pair)).options

    def runner_up(self, options: Options) -> Options | None:
        others = [each for each in self.tried if each.options != options]
        return self._best(others, self.first_runs).options if others else None

    def _allowed_neighbours(self, grid: Grid, options: Options, name: str) -> list[Options]:
        """The bound itself stands in for a neighbour beyond it."""
        most = self.upper_bounds.get(name, math.inf)
        return [side | {name: min(side[name], most)} for side in _neighbours(grid, options, name)]

    def _leaders(self) -> list[Options]:
        left, leaders = list(self.tried), list[Options]()
        while left and len(leaders) < max(2, len(self.tried) // KEPT_ONE_IN):
            leaders.append(self._best(left).options)
            left = [each for each in left if each.options != leaders[-1]]
        return leaders

    def _entered(self, choices: list[Options]) -> list[Candidate]:
        new = [c for c in choices if all(each.options != c for each in self.tried)]
        if new:
            self.tried += map(Candidate, new, self.trial(new, range(self.first_runs)))
        return [next(each for each in self.tried if each.options == c) for c in choices]

    def _complete(self, pending: list[Candidate]) -> None:
        choices, runs = [each.options for each in pending], range(self.first_runs, self.final_runs)
        for each, more in zip(pending, self.trial(choices, runs), strict=True):
            each.outcome = Outcome(*map(np.concatenate, zip(each.outcome, more, strict=True)))

    def _finalists(self, pool: list[Candidate]) -> list[Candidate]:
        """The leader, the second if it ever beat the leader, and those that were finalists before.

        A finalist that turns out to fail loses its lead, so the next one comes in.
        """
        leader = self._best(pool, self.first_runs)
        chosen = [leader]
        if others := [each for each in pool if each is not leader]:
            second = self._best(others, self.first_runs)
            first, other = (each.outcome.scores[: self.first_runs] for each in (leader, second))
            if second.failing <= leader.failing and (other < first).any():
                chosen.append(second)
        return [e for e in pool if e.runs > self.first_runs or any(e is c for c in chosen)]

    @staticmethod
    def _best(pool: list[Candidate], runs: int | None = None) -> Candidate:
        """Fewest failures, then least score. A tie goes to the first tried, whatever the CPU."""
        fewest = min(each.failing for each in pool)
        sound = [each for each in pool if each.failing == fewest]
        scores = [each.outcome.scores[:runs].mean() for each in sound]
        gain = abs(sound[0].outcome.start[:runs].mean() - min(scores))
        near = min(scores) + TIE * gain + 1e-6
        return next(each for each, score in zip(sound, scores, strict=True) if score <= near)


def _neighbours(grid: Grid, options: Options, name: str) -> list[Options]:
    """The candidates on both sides of `options`, with the grid continued at its own spacing."""
    if len(grid[name]) < 2 or any(isinstance(value, bool | str | None) for value in grid[name]):
        return []
    values, value = sorted(grid[name]), options[name]
    while values[-1] <= value:
        values.append(_beyond(values[-1], values[-2]))
    while values[0] >= value and 0 < (lower := _beyond(values[0], values[1])) < values[0]:
        values.insert(0, lower)
    values = sorted({*values, value})  # a bound need not lie on the grid
    place = values.index(value)
    return [{**options, name: values[k]} for k in (place - 1, place + 1) if k >= 0]


def _beyond(end: float, inner: float) -> float:
    further = end * end / inner if inner else 2 * end
    return math.ceil(further) if isinstance(end, int) else float(f"{further:.3g}")


def _is_end(grid: Grid, candidate: Candidate, name: str) -> bool:
    return not min(grid[name]) < candidate.options[name] < max(grid[name])
