"""The fits recover rates that were put into made-up measurements."""

import numpy as np
import pytest

from nestopt.methods.npag import NestedSpider
from nestopt.methods.smvr import Smvr
from nestopt.replication.experiments.rates import fits
from nestopt.replication.experiments.rates.observe import Observed, shares

COST = np.geomspace(1e3, 1e6, 7)


def noisy(cost, precision, seed=0, runs=32):
    noise = np.random.default_rng(seed).gamma(8, 1 / 8, (runs, len(precision)))
    return Observed(cost, precision * noise, 0.0, 0)


def periods(factor, cost, count=4, runs=32):
    """Windows that alternate between a period's first gap and its output."""
    order = (np.arange(2 * count) + 1) // 2
    return noisy(cost * order, factor**order, runs=runs)


@pytest.mark.parametrize("exponent", [1, 1.5, 3])
def test_the_exponent_in_the_precision_is_recovered(exponent):
    fit = fits.precision_exponent(noisy(COST, COST ** (-1 / exponent))).summary()
    assert fit["estimate"] == pytest.approx(exponent, rel=0.05)


def test_a_norm_has_twice_the_exponent_of_its_square():
    norm = Observed(COST, np.tile(COST ** (-1 / 3), (4, 1)), 0.0, 0)
    square = Observed(COST, norm.precision**2, 0.0, 0)
    assert fits.precision_exponent(norm).estimates[0] == pytest.approx(3)
    assert fits.precision_exponent(square).estimates[0] == pytest.approx(1.5)


def test_the_interval_covers_the_truth_about_as_often_as_it_says():
    found = [fits.precision_exponent(noisy(COST, COST**-0.5, s)).summary() for s in range(200)]
    assert 0.88 < np.mean([fit["low"] < 2 < fit["high"] for fit in found]) < 0.99


@pytest.mark.parametrize("power", [0, 0.2])
def test_a_precision_that_does_not_improve_fails_every_bound(power):
    assert fits.precision_exponent(noisy(COST, COST**power)).summary()["low"] > 20


def test_the_exponent_in_n_follows_the_precision_at_equal_costs():
    sizes = [64, 256, 1024]
    curves = [noisy(COST, (n**0.5 / COST) ** 0.5, seed=n) for n in sizes]
    fit = fits.growth_exponent(sizes, fits.cost_at_common_precision(curves))
    assert fit.estimates[0] == pytest.approx(0.5, abs=0.05)


def test_a_contraction_and_its_cost_are_recovered():
    assert fits.contraction(periods(0.3, 100)).estimates[0] == pytest.approx(0.3, rel=0.1)
    sizes = [4, 16, 64]
    costs = fits.cost_per_e_fold([periods(np.exp(-64 / n / 4), 100, runs=512) for n in sizes])
    assert fits.growth_exponent(sizes, costs).estimates[0] == pytest.approx(1, abs=0.1)


def test_one_lucky_start_does_not_carry_a_contraction():
    observed = periods(0.3, 100)
    observed.precision[0, 4] = 1e-9
    assert fits.contraction(observed).estimates[0] == pytest.approx(0.3, rel=0.1)


def test_gaps_at_rounding_error_are_left_out():
    fit = fits.contraction(periods(1e-7, 100))
    assert list(fit.x) == [0, 1, 2]


@pytest.mark.parametrize(
    ("method", "chances"),
    [(Smvr(), np.ones(60)), (NestedSpider(epoch=20), np.repeat([1, 2, 3], 20) ** -0.5)],
)
def test_records_are_weighted_as_the_random_output_is(method, chances):
    marks = np.array([0, 1, 7, 30, 59, 80])
    mean = shares(marks, (0, 59), method) @ (3.0 * marks + 1)
    assert mean == pytest.approx(np.average(3.0 * np.arange(60) + 1, weights=chances))
