"""MAML against finite differences, a network written apart, and the paper's dense recursions."""

from itertools import combinations

import numpy as np
import pytest

from nestopt.core.budget import Budget
from nestopt.core.method import Steps
from nestopt.errors import NestoptError
from nestopt.problems.maml.composition import maml
from nestopt.problems.maml.tasks import QUERY, SUPPORT, Tasks, split
from nestopt.replication.data.stand_ins import strokes
from nestopt.replication.experiments.protocols.maml import instances
from nestopt.solving.catalog import load
from nestopt.solving.solver import solve

jax = pytest.importorskip("jax")
jnp = jax.numpy

from nestopt.autodiff import implicit_jacobians  # noqa: E402
from nestopt.problems.maml.pool_oracle import PoolOracle  # noqa: E402

IMAGES = strokes(60, 8, 12)
WAYS, POOL, POOL_STEPS, INNER_STEP, STEPS = 3, 2, 4, 0.05, 7
TINY = {"ways": WAYS, "pool": POOL, "pool_steps": POOL_STEPS, "inner_step": INNER_STEP}
TINY |= {"depth": 1, "width": 4, "side": 3, "shots": 2, "precision": "float64"}
SPIDER = {"batch": 1, "restart_batch": 1, "epoch": POOL_STEPS, "shared": True}
D = 9 * 4 + 4 + 4 * WAYS + WAYS


@pytest.fixture(autouse=True)
def never_formed(monkeypatch):
    """Even these tiny Jacobians stay matrix-free."""
    monkeypatch.setattr(implicit_jacobians, "SMALL", 0)
    monkeypatch.setattr(implicit_jacobians, "LARGEST", 0)


def task_loss(w, images):
    z = images.reshape(-1, 9) @ w[:36].reshape(9, 4)
    hidden = jnp.maximum((z - z.mean(0)) / jnp.sqrt(z.var(0) + 1e-3) + w[36:40], 0)
    logits = hidden @ w[40:52].reshape(4, WAYS) + w[52:]
    return -jax.nn.log_softmax(logits)[np.arange(6), [0, 0, 1, 1, 2, 2]].sum() / 2


def inner(w, images):
    return w - INNER_STEP * jax.grad(task_loss)(w, images).at[36:40].set(0)


def unrolled(w, support, query):
    return task_loss(jax.lax.fori_loop(0, 5, lambda _, w: inner(w, support), w), query)


plain_gradient = jax.jit(jax.grad(unrolled))
inner_pair = jax.jit(lambda w, images: (inner(w, images), jax.jacfwd(inner)(w, images)))
outer_pair = jax.jit(lambda w, images: (task_loss(w, images), jax.grad(task_loss)(w, images)[None]))


def gradient_from_two_sets(x, sets):
    """The points are adapted on the first support set, and the Jacobians are of the second."""
    gradients = []
    for for_values, for_jacobians, query in zip(*(images for _, images in sets), strict=True):
        w, product = x, np.eye(D)
        for _ in range(5):
            product = inner_pair(w, for_jacobians)[1] @ product
            w = inner_pair(w, for_values)[0]
        gradients.append((outer_pair(w, query)[1] @ product)[0])
    return np.mean(gradients, axis=0)


def pooled_gradient(x, sets):
    (_, support), (_, query) = sets
    return np.mean([plain_gradient(x, *task) for task in zip(support, query, strict=True)], axis=0)


def run(name, steps=STEPS, **options):
    """The iterates of one run, and each step's (support, query) sets as (index, images).

    A method that draws twice at a level has two support sets, the values' first.
    """
    iterates, drawn, cut = [], [], Tasks.set

    def noted(tasks, pool, half, j):
        drawn.append((j, cut(tasks, pool, half, j).astype(float)))
        return cut(tasks, pool, half, j)

    def note(x):
        iterates.append(x[0].copy())
        return {"objective": np.zeros(1)}

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Tasks, "set", noted)
        method = load("method", name)(**options)
        solve(maml(IMAGES, **TINY), method, Budget(steps=steps), records=steps, metrics=note)
    each = 3 if name in ("nlasg", "a_tscgd") else 2
    assert len(drawn) == each * steps
    return np.array(iterates), [drawn[k : k + each] for k in range(0, len(drawn), each)]


@pytest.mark.parametrize("network", [{}, {"network": "conv", "depth": 2, "width": 2, "side": 6}])
def test_the_meta_gradient_matches_finite_differences(network):
    problem, rng = maml(IMAGES, **TINY | network), np.random.default_rng(0)
    assert len(problem.levels) == 6
    x = problem.start + 0.1 * rng.normal(size=(1, problem.dimension))
    gradient = problem.smooth(x)[1][0]
    for direction in rng.normal(size=(4, problem.dimension)):
        slope = problem.objective(x + 1e-7 * direction) - problem.objective(x - 1e-7 * direction)
        assert gradient @ direction == pytest.approx(slope[0] / 2e-7, rel=1e-6)


@pytest.mark.parametrize("side", [7, 8])
def test_patches_give_a_convolution(side):
    from nestopt.problems.maml.network import _patches

    rng = np.random.default_rng(0)
    hidden, kernel = rng.normal(size=(2, side, side, 3)), rng.normal(size=(3, 3, 3, 4))
    layout = ("NHWC", "HWIO", "NHWC")
    expected = jax.lax.conv_general_dilated(hidden, kernel, (2, 2), "SAME", None, None, layout)
    np.testing.assert_allclose(jax.jit(_patches)(hidden) @ kernel.reshape(27, 4), expected)


@pytest.mark.parametrize(
    ("name", "options", "move"),
    [
        ("sgd", {}, lambda g, squares: g),
        ("smvr", {"momentum": 1.0, "delay": 1e15}, lambda g, squares: g),
        ("smvr_adam", {"momentum": 1.0, "delay": 1e15}, lambda g, h: g / (np.sqrt(h) + 1e-8)),
        ("smvr_np", {"momentum": 99.0}, lambda g, _: g / np.linalg.norm(g) / STEPS ** (2 / 3)),
        ("scsc", {"momentum": 99.0}, lambda g, _: g / STEPS**0.5),
    ],
)
def test_without_momentum_a_step_is_plain_mamls(name, options, move):
    iterates, sets = run(name, step=0.02, **options)
    squares = []
    for x, new, drawn in zip(iterates, iterates[1:], sets, strict=False):
        gradient = pooled_gradient(x, drawn)
        squares.append(gradient**2)
        np.testing.assert_allclose(new, x - 0.02 * move(gradient, np.mean(squares, 0)), atol=1e-9)
    assert len(squares) == STEPS


@pytest.mark.parametrize("name", ["smvr_np", "nlasg"])
def test_an_average_of_the_whole_gradient_outlives_the_pool(name, monkeypatch):
    """With new tasks in every step, only that average is left of the method."""
    monkeypatch.setitem(TINY, "pool_steps", 1)
    scale = STEPS ** (-2 / 3 if name == "smvr_np" else -1 / 2)
    x, sets = run(name, step=0.02, momentum=0.3 / scale)
    v, gradient = None, pooled_gradient if name == "smvr_np" else gradient_from_two_sets
    for t in range(STEPS):
        here, there = gradient(x[t], sets[t]), gradient(x[max(t - 1, 0)], sets[t])
        if name == "smvr_np":
            v = here if t == 0 else here + 0.7 * (v - there)
            move = scale * v / np.linalg.norm(v)
        else:
            v = there if t < 2 else 0.7 * v + 0.3 * there
            move = v if t == 0 else 0.3 * v
        np.testing.assert_allclose(x[t + 1], x[t] - 0.02 * move, atol=1e-10)


def dense(i, y, sets):
    """Level i's values and dense Jacobians, task by task."""
    pair, (_, images) = (outer_pair, sets[QUERY]) if i == 5 else (inner_pair, sets[SUPPORT])
    return [np.array(part) for part in zip(*map(pair, y, images), strict=True)]


@pytest.mark.parametrize(
    ("name", "options", "beta"),
    [
        ("smvr", {"step": 0.02, "momentum": 0.3, "delay": 1e15}, 0.3),
        ("smvr_fs", {"step": 0.02, "momentum": 0.3, "n_max": 1.0}, 0.3),
        ("nested_spider", {"step": 0.02, **SPIDER}, 0),
    ],
)
def test_the_matrix_free_form_is_the_papers_recursion(name, options, beta):
    iterates, all_sets = run(name, **options, **({} if beta else {"precision": 1e9}))
    x, points, kept, tables = iterates[0], None, {}, {}
    for t, sets in enumerate(all_sets):
        new = [np.tile(x, (POOL, 1))]
        for i in range(6):
            here, j = dense(i, new[i], sets), sets[i == 5][0]
            if t % POOL_STEPS == 0:
                kept[i], tables[i] = here, [np.array([part] * 4) for part in here]
            else:
                there, fresh = dense(i, points[i], sets), here
                if name == "smvr_fs":
                    fresh = [f - h[j] + h.mean(0) for f, h in zip(here, tables[i], strict=True)]
                    tables[i][0][j], tables[i][1][j] = here
                parts = zip(kept[i], fresh, here, there, strict=True)
                kept[i] = [(1 - beta) * (u + f - old) + beta * r for u, r, f, old in parts]
            new.append(kept[i][0])
        product = np.eye(D)
        for i in range(6):
            product = kept[i][1] @ product
        x, points = x - 0.02 * product.mean(axis=0)[0], new
        np.testing.assert_allclose(iterates[t + 1], x, atol=1e-10)
    assert len(all_sets) == STEPS


def test_the_curves_are_different_algorithms():
    """No choice of step sizes could make two alike: their moves point in different directions."""
    options = {name: {"momentum": 0.5} for name in ("smvr", "smvr_adam", "scsc", "nlasg", "adam")}
    options |= {"smvr_np": {}, "smvr_fs": {}, "a_tscgd": {"momentum": 0.5}, "sgd": {}}
    options["nested_spider"] = SPIDER
    moves = {}
    for name, its in options.items():
        # So short a step that all methods are at the same point, and see the same draws.
        move = np.diff(run(name, step=1e-7, **its)[0], axis=0)
        moves[name] = move / np.linalg.norm(move, axis=1, keepdims=True)
    for first, second in combinations(moves, 2):
        assert np.abs(moves[first] - moves[second]).max() > 1e-2, (first, second)


def test_a_run_does_not_depend_on_the_others_and_samples_are_sets():
    problem, method, budget = maml(IMAGES, **TINY), load("method", "smvr_fs")(0.02), Budget(steps=6)
    together = solve(problem, method, budget, seed=[1, 2], records=1)
    alone = solve(problem, method, budget, seed=[2], records=1, engine="compiled")
    np.testing.assert_allclose(alone.x[0], together.x[1], atol=1e-12)
    assert alone.samples[0] == 6 * POOL * 2


@pytest.mark.parametrize("trackers", ["fixed", "shared"])
def test_trackers_that_outlive_a_pool_follow_the_recursion(trackers, monkeypatch):
    """SMVR on dense matrices, with each Jacobian estimate rebuilt from its last two steps."""
    for option, value in {"trackers": trackers, "pool_steps": 2, "pools": 2}.items():
        monkeypatch.setitem(TINY, option, value)
    iterates, all_sets = run("smvr", step=0.02, momentum=0.3, delay=1e15)
    x, memories = iterates[0], {}
    for t, sets in enumerate(all_sets):
        owner = t // 2 % 2 if trackers == "fixed" else 0
        old, new, product = memories.get(owner), [np.tile(x, (POOL, 1))], np.eye(D)

        def level(i, y, sets=sets):
            parts = dense(i, y, sets)
            shared = [np.repeat(part.mean(0, keepdims=True), POOL, 0) for part in parts]
            return shared if trackers == "shared" else parts

        fresh = []
        for i in range(6):
            value, jacobian = here = level(i, new[i])
            if old:
                there = level(i, old["points"][i])
                value = here[0] + 0.7 * (old["points"][i + 1] - there[0])
                jacobian = here[1] + 0.7 * (old["jacobians"][i] - there[1])
            new.append(value)
            fresh.append(here[1] if i < 5 else jacobian)  # a gradient is kept whole
            product = jacobian @ product
        memories[owner] = {"points": new, "jacobians": fresh}
        x = x - 0.02 * product.mean(axis=0)[0]
        np.testing.assert_allclose(iterates[t + 1], x, atol=1e-10)
    assert len(all_sets) == STEPS


@pytest.mark.parametrize("name", ["nlasg", "a_tscgd"])
@pytest.mark.parametrize(("support", "sets"), [("single", 2), ("shared", 3), ("independent", 11)])
def test_a_value_and_a_jacobian_have_draws_of_their_own(name, support, sets, monkeypatch):
    horizons, horizon = [], PoolOracle.horizon
    monkeypatch.setattr(PoolOracle, "horizon", lambda *a: horizons.append(horizon(*a)) or 8)
    zero = {"records": 1, "metrics": lambda x: {"objective": np.zeros(1)}}
    budget, method = Budget(samples=8 * POOL * sets), load("method", name)(step=1e-6)
    assert solve(maml(IMAGES, **TINY, support=support), method, budget, **zero).steps[0] == 8
    assert horizons == ([8] if name == "nlasg" else [])


def test_fixed_pools_come_round_again_and_independent_sets_cost_more():
    drawn, draw = [], Tasks.draw
    problem = maml(IMAGES, **TINY, trackers="fixed", pools=2, support="independent")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Tasks, "draw", lambda *given: drawn.append(given) or draw(*given))
        zero = {"records": 1, "metrics": lambda x: {"objective": np.zeros(1)}}
        result = solve(problem, load("method", "smvr_np")(), Budget(steps=20), **zero)
    assert len(drawn) == 2 and result.samples[0] == 20 * POOL * 6


@pytest.mark.parametrize("name", ["smvr_adam", "smvr_fs", "smvr_np", "a_tscgd", "nested_spider"])
def test_the_state_stays_in_jax_in_single_precision(name, monkeypatch):
    seen, take = [], Steps.take

    def watched(steps, oracle, state, k):
        take(steps, oracle, state, k)
        seen.extend([state.x, *state.points[:-1]])

    monkeypatch.setattr(Steps, "take", watched)
    method = load("method", name)(step=np.array([0.01]), batch=1)
    solve(maml(IMAGES, **TINY | {"precision": "float32"}), method, Budget(steps=6), records=1)
    assert seen and all(isinstance(each, jax.Array) and each.dtype == "float32" for each in seen)


def test_more_queries_serve_training_and_leave_the_scoring_alone():
    usual, more = (maml(IMAGES, **TINY, queries=count) for count in (None, 4))
    pool = more.tasks.draw(np.random.default_rng(0))
    assert [more.tasks.set(pool, half, 0).shape[1] for half in (SUPPORT, QUERY)] == [6, 12]
    assert np.array_equal(*(each.episode(np.arange(9), 2, 0).queries for each in (usual, more)))


def test_a_score_is_the_loss_after_five_steps():
    problem = maml(IMAGES, **TINY, trackers="shared")  # whose tasks still adapt alone here
    support, queries = episode = problem.episode(np.arange(9), 2, 0)
    losses = [
        unrolled(problem.start, s, q) for s, its in zip(support, queries, strict=True) for q in its
    ]
    assert problem.scores(problem.start[None], episode)[0][0] == pytest.approx(np.mean(losses))


def test_the_split_is_mamls():
    parts = split(1623)
    assert [len(part) for part in parts] == [1100, 100, 423]
    assert sorted(np.concatenate(parts)) == list(range(1623))


def test_support_and_query_sets_share_no_drawing():
    numbered = np.arange(6 * 8).reshape(6, 8, 1, 1)
    tasks = Tasks(numbered, np.arange(6), ways=3, shots=2, pool=1, side=1)
    pool = tasks.draw(np.random.default_rng(0))
    support, query = (
        np.rint([255 * tasks.set(pool, half, j).ravel() for j in range(4)]) for half in (0, 1)
    )
    assert not set(support.flat) & set(query.flat)
    assert (support // 8 == query // 8).all() and len(set(support[0] // 8)) == 3


@pytest.mark.parametrize(
    ("tuning", "kept"),
    [(True, "validation_error"), (False, "train_accuracy")],
)
def test_training_and_tuning_never_see_a_test_character(tuning, kept):
    def trace(images):
        setting = {"problem": {"name": "maml", **TINY}, "protocol": {"name": "maml", "tasks": 20}}
        ((problem, metrics, seeds),) = instances(setting, {"images": images}, [5], tuning)
        method = load("method", "sgd")()
        return solve(problem, method, Budget(steps=40), seed=seeds, records=1, metrics=metrics)

    blanked = IMAGES.copy()
    blanked[split(len(IMAGES)).test] = 0
    real, blind = trace(IMAGES), trace(blanked)
    assert np.array_equal(real.x, blind.x)
    assert np.array_equal(real.trace.metrics[kept], blind.trace.metrics[kept])
    if not tuning:
        assert blind.trace.metrics["test_accuracy"] == pytest.approx(1 / WAYS)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shots": 5}, "problem.shots is 5. Give at most 4"),
        ({"side": 5}, "divisor of 12"),
        ({"ways": 1}, "problem.ways is 1"),
        ({"pool": 0}, "problem.pool is 0"),
        ({"network": "cnv"}, "Did you mean 'conv'"),
    ],
)
def test_bad_options_are_refused_by_name(options, message):
    with pytest.raises(NestoptError, match=message):
        maml(IMAGES, **TINY | options)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("ssd", {}, "cannot outlive a pool"),
        ("npag", {"estimator": "svrg"}, "cannot outlive a pool"),
        ("npag", {"estimator": "saga"}, "cannot outlive a pool"),
        ("smvr_fs", {"batch": 2}, "method.batch=1"),
        ("smvr", {"radius": 5.0}, "leave method.radius unset"),
    ],
)
def test_unsuited_methods_are_refused(name, options, message):
    with pytest.raises(NestoptError, match=message):
        run(name, **options)
