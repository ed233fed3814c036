"""The control behind the reason that claim S1 gives for SMVR-NP."""

import numpy as np

from nestopt import Budget, get_method, mean_deviation, optimum, solve


def test_smvr_np_goes_uphill_on_heavy_tails_only_if_one_batch_serves_value_and_jacobian():
    random = np.random.default_rng(0)
    problem = mean_deviation(0.05 + random.standard_t(4, (2000, 4)) * [0.5, 1, 1.5, 2])
    best, budget = optimum(problem).objective, Budget(samples=200_000)
    first_gap = problem.objective(problem.first_iterate()) - best
    shared, separate = (
        solve(problem, get_method("smvr_np", shared=shared), budget, runs=5).objective - best
        for shared in (True, False)
    )
    assert (shared > first_gap).all() and (separate < first_gap / 10).all()
