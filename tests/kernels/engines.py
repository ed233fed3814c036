"""The comparison that the kernels' tests share."""

import numpy as np

from nestopt.solving.solver import solve


def both_engines(problem, method, budget, **how):
    array, compiled = (
        solve(problem, method, budget, engine=name, **{"runs": 3, "records": 7, **how})
        for name in ("array", "compiled")
    )
    np.testing.assert_allclose(compiled.x, array.x, rtol=1e-9, atol=1e-12)
    np.testing.assert_array_equal(compiled.trace.samples, array.trace.samples)
    np.testing.assert_array_equal(compiled.trace.calls, array.trace.calls)
    np.testing.assert_array_equal(compiled.floored, array.floored)
    assert compiled.status == array.status
    return compiled
