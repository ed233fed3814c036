"""The compiled engine runs the user's function, or declines. NumPy is the judge."""

import itertools
import random
import warnings

import numpy as np
import pytest
from kernels.engines import both_engines
from scipy.sparse import csr_matrix

from nestopt import Budget, Problem, formula, get_method, over_rows
from nestopt.core.oracle import Uncompilable
from nestopt.kernels import function_compiler, problem_layout
from nestopt.problems.classification import LOSSES
from nestopt.solving.catalog import load
from nestopt.solving.solver import solve
from nestopt.testing import check_problem

pytestmark = pytest.mark.filterwarnings("error")  # so that a fall back to arrays fails

RANDOM = np.random.default_rng(0)
ROWS = RANDOM.normal(size=(60, 5)) * (RANDOM.random((60, 5)) < 0.6)
TARGETS = (ROWS @ np.arange(5) + RANDOM.normal(size=60)).round()
SGD, SHORT = get_method("sgd", step=0.05), Budget(steps=60)


def with_slope(slope):
    """A link whose slope, which alone moves SGD, is this function of the residual and target."""
    return Problem([over_rows(ROWS, lambda s, t: ((s - t) ** 2, slope(s - t, t)), TARGETS)])


def positive_part(r, t):
    same = r
    np.maximum(r, 0, out=r)
    return same


def copy_changed(r, t):
    other = +r
    other *= 3
    return r


@pytest.mark.parametrize(
    "slope",
    [
        lambda r, t: np.clip(r, max=1, min=-1),
        lambda r, t: np.clip(r, a_max=1, a_min=-1),
        lambda r, t: np.clip(r, max=1),
        positive_part,
        copy_changed,
        lambda r, t: r * (1.0 * (r > 0.5) + (t > 0)),
        lambda r, t: r * np.exp(np.logaddexp(np.where(t > 0, -np.inf, 0), -np.inf)),
    ],
    ids=["clip", "a_max", "one bound", "out", "in place", "numbers added", "logaddexp"],
)
def test_what_is_understood_is_compiled_and_agrees(slope):
    assert both_engines(with_slope(slope), SGD, SHORT).status == ("budget_spent",) * 3


@pytest.mark.parametrize(
    ("slope", "why"),
    [
        (lambda r, t: r * np.divide(1, t * t, out=np.zeros_like(t), where=t != 0), "with where="),
        (lambda r, t: r * ((r > 0.5) + (t > 0)), "add in the type bool"),
        (lambda r, t: np.tanh(r, dtype="float32"), "with dtype="),
        (lambda r, t: r * np.reciprocal(1 + (t > 0)), "reciprocal in the type int64"),
        (lambda r, t: np.greater(r, 0, out=r), "another kind as out="),
    ],
)
def test_what_is_not_understood_is_named_and_runs_on_arrays(slope, why):
    with pytest.warns(UserWarning, match=f"level 1 calls.* {why}"):
        both_engines(with_slope(slope), SGD, SHORT)


def two_faced(y):
    return y if isinstance(y, np.ndarray) else np.where(abs(y) > 20, 0.0, y)


@pytest.mark.parametrize(
    ("problem", "level"),
    [
        (with_slope(lambda r, t: 2 * two_faced(r)), 1),
        (
            Problem([*with_slope(lambda r, t: 2 * r).levels, formula(lambda y: (two_faced(y), 1))]),
            2,
        ),
    ],
    ids=["link", "formula"],
)
def test_code_that_differs_from_its_function_is_never_run(problem, level):
    expected = solve(problem, SGD, SHORT, engine="array").x
    for how in ({"engine": "compiled"}, {"engine": "auto", "solves": 10**6}):
        with pytest.warns(UserWarning, match=f"level {level} gives .* as machine code"):
            assert np.array_equal(solve(problem, SGD, SHORT, **how).x, expected)
    with pytest.raises(AssertionError, match=f"The engines differ: level {level}"):
        check_problem(problem)


def test_a_small_difference_at_the_real_scores_is_found():
    def link(score, target):
        error = 0 if isinstance(score, np.ndarray) else 1e-7 * (abs(score) > 1e5)
        return score * score, (2 + error) * score

    both_engines(Problem([over_rows(ROWS, link)]), SGD, SHORT)
    with pytest.warns(UserWarning, match="as machine code"):
        solve(Problem([over_rows(1e9 * ROWS, link)]), SGD, Budget(steps=1), engine="compiled")


def test_check_problem_finds_a_kernel_that_takes_other_steps(monkeypatch):
    def said_to_be_linear(link):
        code, _, reads_targets = function_compiler.compile_link(link)
        return code, True, reads_targets

    problem = Problem([over_rows(ROWS, lambda s, t: (np.exp(s), np.exp(s)))])
    check_problem(problem)
    monkeypatch.setattr(problem_layout, "compile_link", said_to_be_linear)
    with pytest.raises(AssertionError, match="engine=compiled and engine=array differ"):
        check_problem(problem)


def test_a_link_may_write_into_its_scores():
    def writing(score, target):
        score -= target
        return score**2, 2 * score

    def plain(score, target):
        return (score - target) ** 2, 2 * (score - target)

    method = get_method("prox_svrg", step=0.02, batch=2)
    got, expected = (
        both_engines(Problem([over_rows(csr_matrix(ROWS), link, TARGETS)]), method, SHORT).x
        for link in (writing, plain)
    )
    np.testing.assert_allclose(got, expected, rtol=1e-9)


def test_a_link_that_writes_into_its_targets_leaves_the_data_alone():
    def writing(score, target):
        target *= 2
        return (score - target) ** 2, 2 * (score - target)

    problem = Problem([over_rows(ROWS, writing, TARGETS)])
    x = both_engines(problem, get_method("prox_svrg", step=0.02), SHORT).x[0]
    assert problem.objective(x) == pytest.approx(np.mean((ROWS @ x - 2 * TARGETS) ** 2))


def test_a_formula_may_write_into_its_input():
    def writing(y):
        y += 1
        return np.log(y), 1 / y

    (inner,) = with_slope(lambda r, t: 2 * r).levels
    got, expected = (
        both_engines(Problem([inner, formula(outer)]), get_method("scgd"), SHORT).x
        for outer in (writing, lambda y: (np.log(y + 1), 1 / (y + 1)))
    )
    np.testing.assert_allclose(got, expected, rtol=1e-9)


UFUNCS = {each.__name__: each for each in vars(np).values() if isinstance(each, np.ufunc)}
UFUNCS = [each for _, each in sorted(UFUNCS.items()) if each.nout == 1 and not each.signature]
UFUNCS.remove(np.copysign)  # the sign of a NaN differs even between NumPy's own builds
CONSTANTS = ["0.0", "1", "2", "-3", "0.5", "-1.3", "True", "np.inf", "-np.inf"]
NUMBERS = [0.0, 1.0, -1.0, 0.37, -2.6, 7.3, np.inf, -np.inf, np.nan]
PAIRS = np.array([(s, t, 0, 0) for s, t in itertools.product(NUMBERS, repeat=2)])


def drawn_expression(draw, depth):
    if depth == 0:
        return draw.choice(["s", "t", "s", "t", draw.choice(CONSTANTS)])
    a, b, c = (drawn_expression(draw, draw.randrange(depth)) for _ in range(3))
    ufunc, test = draw.choice(UFUNCS), draw.choice(["<", "<=", ">", "==", "!="])
    call = f"np.{ufunc.__name__}({', '.join([a, b][: ufunc.nin])}"
    keywords = [", out=s", f", out=np.zeros_like(s), where={c} > 0", ", dtype='float32'"]
    bounds = [f"{b}, {c}", f"max={b}, min={c}", f"a_max={b}, a_min={c}", f"max={b}", f"None, {b}"]
    return draw.choice(
        [
            *[f"{call})"] * 4,
            f"{call}{draw.choice(keywords)})",
            f"({a} {test} {b})",
            f"({a} {draw.choice(['+', '-', '*', '/', '**'])} {b})",
            f"(({a} {test} {b}) {draw.choice('+-*&|^')} ({c} > 0))",
            f"np.where({a} {test} 1, {b}, {c})",
            f"np.clip({a}, {draw.choice(bounds)})",
        ]
    )


def drawn_links(count):
    """Each link that NumPy can run, with its text and its slopes at all `PAIRS`."""
    draw = random.Random(0)
    while count:
        text = drawn_expression(draw, 3)
        link = eval(f"lambda s, t: (0.0, {text})")
        with warnings.catch_warnings(action="ignore"):
            try:
                slopes = np.zeros(len(PAIRS)) + link(*PAIRS.T[:2].copy())[1]
            except (TypeError, ValueError, ArithmeticError):
                continue
        if slopes.dtype == float:
            count -= 1
            yield text, link, slopes


def test_the_machine_code_of_a_drawn_link_agrees_or_is_declined(count=600):
    """Without the comparison that the engine makes, which would hide the tracer's faults."""
    compiled = 0
    for text, link, slopes in drawn_links(count):
        try:
            code = function_compiler.compile_link(lambda s, t, *_, link=link: link(s, t))[0]
        except Uncompilable:
            continue
        compiled += 1
        np.testing.assert_allclose(code.on_rows(PAIRS)[:, 1], slopes, 1e-9, 1e-12, err_msg=text)
    assert count / 2 < compiled < count


def test_the_engines_agree_on_a_drawn_link(count=60):
    for _, link, _ in drawn_links(count):

        def bounded(s, t, link=link):
            slope = link(s + 0.1, t + 0 * s)[1] + 0.0 * s
            return s * s, s + np.where(slope == slope, np.clip(slope, -3, 3), 1.0)

        with warnings.catch_warnings(action="ignore"):
            problem = Problem([over_rows(ROWS, bounded, TARGETS)])
            both_engines(problem, SGD, Budget(steps=5), records=1)


@pytest.mark.parametrize("scale", [1e-12, 1e-3, 1, 30, 1e3, 1e12])
def test_no_built_in_problem_is_declined_at_any_scale(scale):
    rows, labels = scale * (ROWS + 0.01), np.where(TARGETS > 0, 1, -1)
    for name, data, options in [
        ("mean_variance", [rows], {"l1": scale}),
        ("mean_deviation", [rows], {}),
        *(("classification", [rows, labels], {"loss": loss}) for loss in LOSSES),
        ("kl_dro", [rows, labels], {}),
        ("tilted_erm", [rows, labels], {}),
    ]:
        problem = load("problem", name)(*data, **options)
        assert problem_layout.ProblemLayout.of(problem).levels[:, problem_layout.CODE].all()
