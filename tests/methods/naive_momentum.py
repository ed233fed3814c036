"""The methods that average over time, as their sources print them: one run, dense Jacobians.

Each takes a `Replay` p, with the budget in `p.steps`, and yields its answer after every update.
The one change is the library's rule that a deterministic level needs no tracker.
"""

from copy import deepcopy
from functools import partial
from itertools import count
from math import inf, sqrt
from types import SimpleNamespace

import numpy as np
from methods.toy import chain


def _tracked(p, i, y, estimate):
    return p.f(i, [0], y) if p.exact(i) else estimate


def _sampled_chain(p, u, batch):
    return chain([p.jac(i, p.draw(i, batch), u[i]) for i in range(p.K)])


def _sampled_values(p, x, batch):
    u = [x]
    for i in range(p.K - 1):
        u.append(p.f(i, p.draw(i, batch), u[i]))
    return u


def scgd(p, step, momentum=1.0, batch=1, case="general"):
    a, b = {"general": (3 / 4, 1 / 2), "strongly_convex": (1, 2 / 3)}[case]
    x, y = p.x0, 0
    for k in count(1):
        j, i = p.draw(0, batch), p.draw(1, batch)
        beta = 1 if k == 1 else min(momentum * k**-b, 1)
        y = _tracked(p, 0, x, (1 - beta) * y + beta * p.f(0, j, x))
        x = p.descend(x, p.jac(0, j, x).T @ p.outer_gradient(i, y), step * k**-a)
        yield x


def _accelerated(cases, p, step, momentum=2.0, batch=1, case="general", period=1):
    a, b = cases[case]
    x = p.x0
    y = p.f(0, p.draw(0, batch), x)
    for k in count(1, 1 / period):
        j, i, beta = p.draw(0, batch), p.draw(1, batch), min(momentum * k**-b, 1)
        new = p.descend(x, p.jac(0, j, x).T @ p.outer_gradient(i, y), step * k**-a)
        yield new
        z = x + (new - x) / beta
        x, y = new, _tracked(p, 0, new, (1 - beta) * y + beta * p.f(0, p.draw(0, batch), z))


scgd_accelerated = partial(_accelerated, {"general": (5 / 7, 4 / 7), "strongly_convex": (1, 4 / 5)})
asc_pg = partial(
    _accelerated,
    {
        "general": (5 / 9, 4 / 9),
        "strongly_convex": (1, 4 / 5),
        "linear": (1 / 2, 1 / 2),
        "linear_strongly_convex": (1, 1),
    },
)


def a_tscgd(p, step, momentum=2.0, batch=1, case="general", period=1):
    u, levels = _sampled_values(p, p.x0, batch), p.K
    for k in count(1, 1 / period):
        a = k ** (-(levels + 3) / (levels + 7)) if case == "general" else 1 / k
        new = [p.descend(u[0], _sampled_chain(p, u, batch), step * a)]
        yield new[0]
        for i in range(1, levels):
            power = (levels - i + 3) / (levels + 7 if case == "general" else levels + 3)
            b = min(momentum * k**-power, 1)
            z = u[i - 1] + (new[i - 1] - u[i - 1]) / b
            mixed = (1 - b) * u[i] + b * p.f(i - 1, p.draw(i - 1, batch), z)
            new.append(_tracked(p, i - 1, new[i - 1], mixed))
        u = new


def nasa(p, step, momentum=1.0, batch=1):
    x, j, i = p.x0, p.draw(0, batch), p.draw(1, batch)
    u = p.f(0, j, x)
    z = p.jac(0, j, x).T @ p.outer_gradient(i, u)
    for k in count():
        tau = 1 if k == 0 else min(momentum / sqrt(p.steps), 1)
        x = x + tau * (p.descend(x, z, step) - x)
        yield x
        j, i, u = p.draw(0, batch), p.draw(1, batch), _tracked(p, 0, x, u)
        z = (1 - tau) * z + tau * p.jac(0, j, x).T @ p.outer_gradient(i, u)
        u = (1 - tau) * u + tau * p.f(0, j, x)


def nlasg(p, step, momentum=1.0, batch=1):
    u = _sampled_values(p, p.x0, batch)
    z = _sampled_chain(p, u, batch)
    for k in count():
        tau = 1 if k == 0 else min(momentum / sqrt(p.steps), 1)
        new = [u[0] + tau * (p.descend(u[0], z, step) - u[0])]
        yield new[0]
        values = [p.f(i, p.draw(i, batch), u[i]) for i in range(p.K - 1)]
        jacobians = [p.jac(i, p.draw(i, batch), u[i]) for i in range(p.K)]
        z = (1 - tau) * z + tau * chain(jacobians)
        for i in range(p.K - 1):
            linearised = (1 - tau) * u[i + 1] + tau * values[i] + jacobians[i] @ (new[i] - u[i])
            new.append(_tracked(p, i, new[i], linearised))
        u = new


def scsc(p, step, momentum=1.0, batch=1):
    a, b = step / sqrt(p.steps), min(momentum / sqrt(p.steps), 1)
    u, jacobians = p.forward(p.x0, batch)
    while True:
        old, u = u, [p.descend(u[0], chain(jacobians), a)]
        yield u[0]
        for i in range(p.K):
            shared = p.draw(i, batch)
            u.append(p.f(i, shared, u[i]) + (1 - b) * (old[i + 1] - p.f(i, shared, old[i])))
            jacobians[i] = p.jac(i, shared, u[i])


def ssd(p, step, noise=1.0, convexity=0.0, batch=1):
    lipschitz, xs = 1 / step, [p.x0, p.x0]
    points = _sampled_values(p, p.x0, batch)
    for t in count(1):
        theta, tau, new = (t - 1) / t, (t - 1) / 2, []
        for i in range(p.K):
            linear, e = xs[-1], xs[-1] - xs[-2]
            for j in range(i):
                own = p.draw(j, batch)
                linear = p.f(j, own, new[j]) + p.jac(j, own, new[j]) @ (linear - new[j])
            for j in range(i):
                e = p.jac(j, p.draw(j, batch), points[j]) @ e
            new.append((tau * points[i] + linear + theta * e) / (1 + tau))
        points = new
        eta = max(2 * lipschitz / (t + 1), noise * lipschitz * sqrt(t), convexity * (t - 1) / 2)
        xs.append(p.descend(xs[-1], _sampled_chain(p, points, batch), 1 / eta))
        yield np.average(xs[2:], axis=0, weights=range(1, t + 1))


def _memory(p, tables=False):
    """SMVR's u and v, and SMVR-FS's h and g. With β = 1 the first step ignores these u and v."""
    u = [p.x0] + [np.zeros(level.outputs) for level in p.levels]
    v = [np.zeros((level.outputs, level.inputs)) for level in p.levels]
    h = [np.zeros((level.size, level.outputs)) for level in p.levels]
    g = [np.zeros(level.a.shape) for level in p.levels]
    return SimpleNamespace(u=u, v=v, h=h, g=g, tables=tables)


def _smvr_estimate(p, m, w, beta, batch, radius, ball="whole"):
    """Equations (3) and (4), or (6) and (7) with tables."""
    old, m.u = m.u, [w]
    for i in range(p.K):
        xi, y, estimates = p.draw(i, batch), m.u[i], []
        for phi, previous, table in ((p.f, old[i + 1], m.h[i]), (p.jac, m.v[i], m.g[i])):
            fresh = phi(i, xi, y)
            if m.tables:
                fresh = fresh - table[xi].mean(axis=0) + table.mean(axis=0)
                for j in xi:
                    table[j] = phi(i, [j], y)
            correction = phi(i, xi, y) - phi(i, xi, old[i])
            estimates.append((1 - beta) * previous + beta * fresh + (1 - beta) * correction)
        m.u.append(estimates[0])
        v = p.jac(i, xi, y) if p.exact(i) else estimates[1]
        fixed = p.levels[i].fixed * (ball == "varying")
        m.v[i] = fixed + (v - fixed) * min(1, radius / np.linalg.norm(v - fixed, "fro"))
    return chain(m.v)


def _smvr(kind, p, step=None, smoothness=None, batch=1, radius=inf, **rest):
    """Algorithm 1 with Theorem 1's schedule, and the steps (8) and (9)."""
    if smoothness:
        a, c, scale = (20 * smoothness**3) ** 1.5, 10 * smoothness**2, 1 / smoothness
    else:  # the same schedule, given by η_0, β_1 and a
        a = rest.get("delay", 100)
        c, scale = rest.get("momentum", 0.1) / step**2, step * a ** (1 / 3)
    w, m, squares, h, peak = p.x0, _memory(p), [], 0, 0
    for t in count(1):
        eta, earlier = scale * (a + t) ** (-1 / 3), scale * (a + t - 1) ** (-1 / 3)
        beta = 1 if t == 1 else min(c * earlier**2, 1)
        v = _smvr_estimate(p, m, w, beta, batch, radius, rest.get("ball"))
        squares.append(v**2)
        share = max(rest.get("forgetting", 0.001), 1 / t)
        h = (1 - share) * h + share * v**2
        peak = np.maximum(peak, h)
        if kind != "plain":
            used = {"adagrad": np.mean(squares, axis=0), "adam": h, "amsgrad": peak}[kind]
            eta = eta / (np.sqrt(used) + rest.get("offset", 1e-8))
        w = p.descend(w, v, eta)
        yield w


smvr, smvr_adagrad = partial(_smvr, "plain"), partial(_smvr, "adagrad")
smvr_adam, smvr_amsgrad = partial(_smvr, "adam"), partial(_smvr, "amsgrad")


def smvr_np(p, step=1.0, momentum=1.0, batch=1, shared=True):
    """Algorithm 2 and Theorem 2."""
    eta, beta = step * p.steps ** (-2 / 3), min(momentum * p.steps ** (-2 / 3), 1)
    u, jacobians = p.forward(p.x0, batch)
    v = chain(jacobians)
    while True:
        old, u = u, [p.descend(u[0], v, eta / np.linalg.norm(v))]
        yield u[0]
        xi = [p.draw(i, batch) for i in range(p.K)]
        for i in range(p.K):
            zeta = xi[i] if shared or i == p.K - 1 else p.draw(i, batch)
            here, there = p.f(i, zeta, u[i]), p.f(i, zeta, old[i])
            u.append((1 - beta) * old[i + 1] + beta * here + (1 - beta) * (here - there))
        here, there = (chain([p.jac(i, xi[i], y[i]) for i in range(p.K)]) for y in (u, old))
        v = (1 - beta) * v + beta * here + (1 - beta) * (here - there)


def _stages(p, m, stages, batch=1, radius=inf, ridge=0.0, handover="random"):
    """Algorithm 3, after one step that makes its initial points. A stage is (T, η, β)."""
    w = p.x0
    for s, (length, eta, beta) in enumerate(stages):
        if s == 0:
            w = p.descend(w, _smvr_estimate(p, m, w, 1, batch, radius) + ridge * w, eta)
            yield w
        visited = []
        for _ in range(length):
            v = _smvr_estimate(p, m, w, min(beta, 1), batch, radius)
            visited.append((w, deepcopy(m)))
            w = p.descend(w, v + ridge * w, eta)
            yield w
        if handover == "random":
            w, m = visited[p.pick(length)]


def smvr_stagewise(p, step, momentum=0.1, length=100, **rest):
    """Lemma 1: β halves, η = √(β / c), and T doubles."""
    c = momentum / step**2
    stages = ((length * 2**s, sqrt(momentum / 2**s / c), momentum / 2**s) for s in count())
    return _stages(p, _memory(p), stages, **rest)


def smvr_fs_stagewise(p, step, momentum=1.0, n_max=None, length=None, **rest):
    n = n_max or p.n
    stages = ((length or p.n, step / sqrt(n), momentum / n) for _ in count())
    return _stages(p, _memory(p, tables=True), stages, **rest)


smvr_fs = partial(smvr_fs_stagewise, length=10**9)  # Algorithm 4 and Theorem 5


def sgd(p, step, decay=0.0, batch=1):
    x = p.x0
    for t in count(1):
        x = p.descend(x, chain(p.forward(x, batch)[1]), step / t**decay)
        yield x


def adam(p, step, decay=0.0, batch=1, momentum=0.1, forgetting=0.001, offset=1e-8):
    """Algorithm 1 of Kingma and Ba."""
    x, m, v, b1, b2 = p.x0, 0, 0, 1 - momentum, 1 - forgetting
    for t in count(1):
        g = chain(p.forward(x, batch)[1])
        m, v = b1 * m + (1 - b1) * g, b2 * v + (1 - b2) * g**2
        x = p.descend(x, m / (1 - b1**t), step / t**decay / (np.sqrt(v / (1 - b2**t)) + offset))
        yield x
