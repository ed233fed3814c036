"""The search for options, on made-up scores."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nestopt.replication.experiments.grid_search import GridSearch, Outcome
from nestopt.solving.scoring import stuck

GRID = {"step": [0.1, 1.0, 10.0], "momentum": [0.1, 1.0]}


def search(score, fails=lambda options, run: False, final_runs=40):
    def trial(choices, runs):
        return [
            Outcome(
                np.full(len(runs), score(**options)),
                np.full(len(runs), 100.0),
                np.zeros(len(runs), bool),
                np.array([fails(options, run) for run in runs]),
            )
            for options in choices
        ]

    return GridSearch(trial, 3, final_runs)


def bowl(best_step, best_momentum=1.0):
    return lambda step, momentum: (
        5 * (abs(math.log10(step / best_step)) + abs(math.log10(momentum / best_momentum)))
    )


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.integers(-4, 4), st.integers(-3, 2))
def test_a_grid_of_ours_grows_until_the_winner_is_inside(step, momentum):
    winner, edges = search(bowl(10.0**step, 10.0**momentum)).winner(GRID, GRID)
    assert winner == pytest.approx({"step": 10.0**step, "momentum": 10.0**momentum})
    assert edges == []


def test_a_fixed_grid_stays_and_its_edges_are_flagged_even_with_two_values():
    assert search(bowl(1e3)).winner(GRID, []) == ({"step": 10.0, "momentum": 1.0}, list(GRID))


def test_growth_stops_at_zero_and_on_a_plateau():
    grid = {"decay": [0.0, 0.25], "cap": [1.0, 10.0]}
    found = search(lambda decay, cap: 20 * decay + 50 / min(cap, 100)).winner(grid, grid)
    assert found == ({"decay": 0.0, "cap": 100.0}, [])


def test_a_search_that_never_ends_is_cut_off_and_flagged():
    found = search(lambda step: -10 * math.log10(step)).winner({"step": [1.0, 10.0]}, ["step"])
    assert found[1] == ["step"]


@pytest.mark.parametrize(("final_runs", "step"), [(0, 1.0), (40, 0.1)])
def test_finalists_expose_a_step_that_fails_now_and_then(final_runs, step):
    def fails(options, run):
        return options["step"] == 1.0 and run % 20 == 19

    assert search(bowl(0.9), fails, final_runs).winner(GRID, [])[0]["step"] == step


@pytest.mark.parametrize("nudge", [-1e-3, 0, 1e-3])
def test_a_near_tie_goes_to_the_first_candidate(nudge):
    found = search(lambda step: nudge * (step == 1.0)).winner({"step": [0.1, 1.0]}, [])
    assert found[0] == {"step": 0.1}


def test_a_stuck_run_ends_above_its_start_or_far_behind_the_others():
    ends = np.array([0.1, 0.1, 0.2, 0.3, 0.99, 13.5, np.nan])
    found = stuck(np.column_stack([np.ones(7), ends]), np.isnan(ends))
    assert list(np.flatnonzero(found)) == [4, 5]


def test_halving_tries_only_the_leaders_again_and_can_change_the_winner():
    def rounds(best):
        def trial(choices, runs):
            scores = [np.array([abs(np.log2(choice["step"] / best))]) for choice in choices]
            return [Outcome(s, s * 0 + 9, np.zeros(1, bool), np.zeros(1, bool)) for s in scores]

        return GridSearch(trial, 1, 0)

    grid, short, long = {"step": [2.0**k for k in range(9)]}, rounds(16), rounds(8)
    assert short.winner(grid, ["step"]) == ({"step": 16}, [])
    assert long.winner(grid, ["step"], [short]) == ({"step": 8}, [])
    assert sorted(each.options["step"] for each in long.tried) == [8, 16, 32]
    again = rounds(2)
    assert again.winner(grid, ["step"], [short], rematch=True) == ({"step": 8}, [])
    assert [each.options["step"] for each in again.tried] == [16, 8]


def test_a_grid_grows_up_to_an_options_bound_and_no_further():
    bounded = search(bowl(1e4))
    bounded.upper_bounds = {"step": 300.0}
    winner, edges = bounded.winner(GRID, ["step"])
    assert winner["step"] == max(each.options["step"] for each in bounded.tried) == 300
    assert "step" not in edges
