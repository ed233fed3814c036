"""The probe sees a change that acts only late in a schedule, which the opening misses."""

import numpy as np
import pytest

from nestopt import Budget, get_method
from nestopt.replication.experiments.probes import probes, through_the_schedule
from nestopt.replication.provenance.curve_comparison import OPENING
from nestopt.testing import examples


@pytest.mark.parametrize(
    ("name", "options", "change"),
    [
        ("nested_spider", {"epoch": 8, "precision": 0.01}, {"decay": 0.625}),
        ("nested_spider", {"epoch": 8, "precision": 1e6}, {"decay": 0.625}),  # it never binds
        ("civr", {"epoch": 8}, {"epoch": 9}),
        ("civr_restarted", {"epoch": 8, "period": 2, "handover": "last"}, {"handover": "random"}),
        ("smvr_stagewise", {"length": 8, "handover": "last"}, {"handover": "random"}),
    ],
)
def test_a_late_change_moves_the_probe_alone(name, options, change):
    problem = examples()["mean_variance"]
    limit = Budget(steps=500).limit(problem)
    methods = [get_method(name, step=0.05, **options | each) for each in ({}, change)]
    usual, changed = (probes(problem, method, limit, 0) for method in methods)
    assert usual["opening"] == changed["opening"]
    assert not np.allclose(usual["probe"], changed["probe"], rtol=OPENING, atol=0)


def test_the_probe_of_an_endless_stretch_reaches_a_late_step():
    assert [k for _, k in through_the_schedule(get_method("scgd").plan(None, None))] == [
        1,
        2,
        3,
        1001,
    ]
