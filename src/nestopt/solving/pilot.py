"""A short search for the step, at any scale of the data."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from nestopt.core.budget import Budget, Cost, limited_cost
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.result import Result
from nestopt.core.sampling import seed_from
from nestopt.errors import NestoptError
from nestopt.solving.scoring import FLOOR, mean_log
from nestopt.solving.tuning import solve_each

# Steps lie on a ladder with this many rungs to a factor of ten.
DECADE = 8
# After a round of decades: the rungs between candidates, and the seeds for each.
REFINEMENTS = ((3, 1), (1, 2))
MOST_WIDENINGS = 8
RUNGS_PER_WIDENING = 4
# The first records only stop diverged candidates early. The last three are scored.
RECORDS = (0.05, 0.3, 0.8, 0.9, 1.0)
WHOLE_CURVE = 50  # records, where the whole curve is scored
ROUNDING = 1e-13
# Far from a minimum, ten times the step gains more than this many times as much.
LINEAR_GAIN = 5


@dataclass(frozen=True)
class Pilot:
    """What a search for the step found.

    Attributes:
        step: The step that it chose.
        tried: All the steps that it tried, in rising order.
        budget: What each of them had in the last round.
    """

    step: float
    tried: tuple[float, ...]
    budget: Budget


def find_step(
    problem: Problem,
    method: Method,
    budget: Budget,
    *,
    seed: int = 0,
    backend: str = "numpy",
    engine: str = "auto",
    progress: Callable[[float], None] | None = None,
) -> Pilot:
    """Find the step that gives the least objective on a part of the budget.

    Three rounds try steps that are factors of 10, 2.4 and 1.33 apart. A grid grows while its
    winner is on an edge, and a part too short to show progress grows to the whole budget. The
    seeds are not those that `solve` derives from the same `seed`.

    Args:
        problem: What to minimise.
        method: Its options other than `step` are kept.
        budget: That of the solve which the step is for.
        seed: The number from which the search's seeds are derived.
        backend: As in `solve`.
        engine: As in `solve`.
        progress: Called with the share of the search that is done.

    Returns:
        The chosen `step`, the steps `tried`, and their `budget`.

    Raises:
        NestoptError: If the method does not suit the problem, every step diverges, or the problem
            looks unbounded.

    Example:
        >>> import nestopt
        >>> problem = nestopt.mean_variance([[1.0, 2.0], [3.0, -1.0], [-2.0, 2.0]])
        >>> civr, budget = nestopt.get_method("civr"), nestopt.Budget(passes=30)
        >>> 0.1 < nestopt.find_step(problem, civr, budget, engine="array").step < 2
        True
    """
    if not (
        isinstance(problem, Problem) and isinstance(method, Method) and isinstance(budget, Budget)
    ):
        raise NestoptError("find_step takes a Problem, the result of get_method, and a Budget.")
    return search_step(problem, method, budget, seed, backend, engine, progress)


def gaps_to(least: float, objectives: np.ndarray, diverged: np.ndarray) -> np.ndarray:
    """Gaps (runs, records). A diverged run ends in NaN, which scores as the ceiling."""
    gaps = np.maximum(objectives - least, FLOOR * max(1.0, abs(least)))
    gaps[diverged, -1] = np.nan
    return gaps


def gap_scores(result: Result, gaps: np.ndarray, cost: str, end: float) -> np.ndarray:
    return mean_log(getattr(result.trace, cost), gaps, end)


def search_step(
    problem: Problem,
    method: Method,
    budget: Budget,
    seed: int,
    backend: str,
    engine: str,
    progress: Callable[[float], None] | None,
    least: float | None = None,
) -> Pilot:
    """`find_step`. With `least`, a step is scored by its gaps over the whole budget instead.

    The gaps are then to `least`, or to any lower objective that a candidate reaches.
    """
    method.require(problem)
    tried: set[float] = set()
    whole, limit = replace(budget, tolerance=None), budget.limit(problem)
    records = RECORDS if least is None else WHOLE_CURVE
    judge = _by_the_end if least is None else partial(_by_gaps, least, limit)

    top = _top_rung(method)

    def run(length: Budget, number: int, seeds: int, steps: list[float]) -> list[Result]:
        def report(share: float) -> None:
            if progress is not None:
                progress((number + share) / (1 + len(REFINEMENTS)))

        tried.update(steps)
        choices = [{"step": step} for step in steps]
        own = [seed_from("pilot", seed, number, each) for each in range(seeds)]
        return solve_each(
            problem,
            method,
            choices,
            length,
            own,
            records=records,
            progress=report,
            backend=backend,
            engine=engine,
        )

    lengths = [_shortened(budget, problem), whole] if least is None else [whole]
    for length in lengths:
        first = _Round(partial(run, length, 0, 1), judge, DECADE, top).search(
            _first_rungs(problem, method)
        )
        if all(_same(score, first.start) for score in first.scores.values()):
            return Pilot(method.step, tuple(sorted(tried)), length)  # the start is stationary
        first.require_bounded()
        found = first
        for number, (spacing, seeds) in enumerate(REFINEMENTS, start=1):
            rungs = [found.winner() + spacing * n for n in range(-2, 3)]
            found = _Round(partial(run, length, number, seeds), judge, spacing, top).search(rungs)
        # Some methods rise before they fall, and a run that ends sooner favours a useless step.
        if first.gain() > 0 and found.gain() > first.gain() / 2 and not first.barely_started():
            break
    rung = found.winner()
    if found.scores[rung] == math.inf:
        raise NestoptError(
            f"The pilot diverged at every step down to {min(tried):g}. Check that the problem is "
            "bounded and its values are finite, or choose another method."
        )
    # Next to an unstable step, one rare batch in a longer run may be enough to blow up.
    if found.improves(rung) and not found.improves(rung + 1):
        rung -= 1
    return Pilot(_step(rung), tuple(sorted(tried)), length)


@dataclass
class _Round:
    run: Callable[[list[float]], list[Result]]
    judge: Callable[[list[Result]], tuple[float, list[float]]]  # the start's score, and each one's
    spacing: int
    top: float  # the highest rung that the method allows
    results: dict[int, Result] = field(default_factory=dict)
    scores: dict[int, float] = field(default_factory=dict)
    start: float = math.nan

    def search(self, rungs: Iterable[int]) -> "_Round":
        self._score(list(rungs))
        for _ in range(MOST_WIDENINGS):
            if not (direction := self._direction()):
                break
            edge = max(self.scores) if direction > 0 else min(self.scores)
            further = range(1, RUNGS_PER_WIDENING + 1)
            self._score([edge + direction * self.spacing * n for n in further])
        return self

    def winner(self) -> int:
        """The best rung, or the middle one of several that differ by rounding alone."""
        best = min(self.scores.values())
        tied = sorted(rung for rung, score in self.scores.items() if _same(score, best))
        return tied[(len(tied) - 1) // 2]

    def improves(self, rung: int) -> bool:
        score = self.scores.get(rung, math.inf)
        return score < self.start and not _same(score, self.start)

    def gain(self) -> float:
        return self.start - self.scores[self.winner()]

    def barely_started(self) -> bool:
        """Whether the winner's gain is still in proportion to its step."""
        below = self.scores.get(self.winner() - self.spacing, -math.inf)
        return self.gain() > LINEAR_GAIN * (self.start - below)

    def require_bounded(self) -> None:
        start, ends = _by_the_end(list(self.results.values()))
        scores = dict(zip(self.results, ends, strict=True))
        best = min(scores, key=scores.__getitem__)
        top, below = scores[best], scores.get(best - self.spacing, math.inf)
        overflowed = scores.get(best + self.spacing, math.inf) == math.inf
        if top < -1e20 * max(1, abs(start)) and overflowed and top < 2 * min(below, 0):
            raise NestoptError(
                "The problem looks unbounded below: the larger the step, the further the "
                f"objective falls, down to {top:.1e}. Add a constraint or a regulariser."
            )

    def _direction(self) -> int:
        """Where the grid should grow: 1 for larger steps, -1 for smaller ones, 0 for neither."""
        low, high, best = min(self.scores), max(self.scores), self.winner()
        if self.improves(best):
            upwards, downwards = best == high and high < self.top, best == low
            if upwards == downwards:
                return 0
            return 1 if upwards else -1
        if _same(self.scores[high], self.start):  # even the largest step moved nothing
            return 1 if self.spacing == DECADE and high < self.top else 0
        return 0 if _same(self.scores[low], self.start) else -1

    def _score(self, rungs: list[int]) -> None:
        rungs = list(dict.fromkeys(int(min(rung, self.top)) for rung in rungs))
        self.results |= zip(rungs, self.run([_step(rung) for rung in rungs]), strict=True)
        self.start, scores = self.judge(list(self.results.values()))
        self.scores = dict(zip(self.results, scores, strict=True))


def _by_the_end(results: list[Result]) -> tuple[float, list[float]]:
    curves = [result.trace.metrics["objective"] for result in results]
    ends = [
        math.inf if result.diverged.any() else float(curve[:, 1:][:, -3:].mean())
        for result, curve in zip(results, curves, strict=True)
    ]
    return float(curves[0][0, 0]), ends


def _by_gaps(least: float, limit: Cost, results: list[Result]) -> tuple[float, list[float]]:
    """The typical gap, whose logarithm is the score that `compare` ranks by."""
    curves, cost = [result.trace.metrics["objective"] for result in results], limited_cost(limit)
    sound = [c for c, result in zip(curves, results, strict=True) if not result.diverged.any()]
    least = min(least, curves[0][0, 0], *(curve.min() for curve in sound))
    gaps = [gaps_to(least, c, result.diverged) for c, result in zip(curves, results, strict=True)]
    scores = [
        math.inf
        if result.diverged.any()
        else 10 ** float(gap_scores(result, each, cost, getattr(limit, cost)).mean())
        for result, each in zip(results, gaps, strict=True)
    ]
    return float(gaps[0][0, 0]), scores


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=ROUNDING)


def _step(rung: int) -> float:
    """Two digits, so that the step that is printed is the step that was used."""
    return float(f"{10 ** (rung / DECADE):.1e}")


def _top_rung(method: Method) -> float:
    if (most := method.upper_bounds()["step"]) == math.inf:
        return most
    rung = math.ceil(DECADE * math.log10(most))
    return next(lower for lower in range(rung, rung - 3, -1) if _step(lower) <= most)


def _first_rungs(problem: Problem, method: Method) -> range:
    """The method's own decades, stretched to the steps that move x by 0.001 to 1."""
    steps = list(method.pilot_steps)
    with np.errstate(all="ignore"):
        slope = float(np.linalg.norm(problem.smooth(problem.first_iterate()[None])[1]))
    if 1e-30 < slope < 1e30:
        steps += [1e-3 / slope, 1 / slope]
    low, high = (round(math.log10(step)) for step in (min(steps), max(steps)))
    return range(low * DECADE, high * DECADE + 1, DECADE)


def _shortened(budget: Budget, problem: Problem) -> Budget:
    """2√P of P passes, which always spans some epochs. A tenth of any other budget."""
    limit, share = budget.limit(problem), 0.1
    if problem.size and (swept := min(limit.samples, limit.calls)) < math.inf:
        share = min(1.0, 2 / math.sqrt(swept / problem.size))
    elif problem.size:
        share = 0.2
    steps, samples, calls = (math.ceil(n * share) if n < math.inf else None for n in limit.limited)
    return Budget(samples=samples, calls=calls, steps=steps)
