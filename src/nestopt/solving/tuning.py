"""Grid search: candidates that differ only in rates share the run axis."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from nestopt.core.budget import Budget
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.result import Result
from nestopt.solving.solver import run_method

Options = dict[str, Any]


def candidates(grid: Mapping[str, Sequence[Any]]) -> list[Options]:
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def solve_each(
    problem: Problem,
    method: Method,
    choices: Sequence[Options],
    budget: Budget,
    seeds: Sequence[int],
    **how: Any,
) -> list[Result]:
    """One result per choice of options, each on the same seeds. `how` goes to `run_method`."""
    methods = [replace(method, **choice) for choice in choices]
    rates = [n for n in method.rates() if all(getattr(m, n) is not None for m in methods)]
    groups: dict[str, list[int]] = {}
    for position, each in enumerate(methods):
        structure = repr([value for name, value in vars(each).items() if name not in rates])
        groups.setdefault(structure, []).append(position)

    results: dict[int, Result] = {}
    for group in groups.values():
        values = {name: [getattr(methods[position], name) for position in group] for name in rates}
        varying: Options = {
            name: np.repeat(each, len(seeds)) for name, each in values.items() if len(set(each)) > 1
        }
        stacked = replace(methods[group[0]], **varying)
        result = run_method(problem, stacked, budget, seed=list(seeds) * len(group), **how)
        for order, position in enumerate(group):
            results[position] = result.select(slice(order * len(seeds), (order + 1) * len(seeds)))
    return [results[position] for position in range(len(choices))]
