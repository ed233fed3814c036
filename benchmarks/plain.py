"""One run of a method as a researcher would write it in NumPy, with batches vectorised.

Each yields its iterates. `draw(size)` gives the next row numbers.
"""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

import numpy as np

Draw = Callable[[int], np.ndarray]
Iterates = Iterator[np.ndarray]


def soft(v: np.ndarray, threshold: float) -> np.ndarray:
    return np.sign(v) * np.maximum(np.abs(v) - threshold, 0)


def on_simplex(v: np.ndarray) -> np.ndarray:
    ranked = np.sort(v)[::-1]
    levels = (np.cumsum(ranked) - 1) / np.arange(1, len(v) + 1)
    return np.maximum(v - levels[ranked > levels][-1], 0)


def capped(x: np.ndarray, v: np.ndarray, step: float, l1: float, epoch: int) -> np.ndarray:
    move = soft(x - step * v, step * l1) - x
    return x + min(step * 10 / epoch**0.5 / (np.linalg.norm(move) or 1), 1) * move


def moments(rows: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    h = rows @ x
    return np.array([h.mean(), h @ h / len(h)]), np.array([np.ones_like(h), 2 * h]) @ rows / len(h)


def tradeoff(y: np.ndarray) -> np.ndarray:
    return np.array([-1 - 0.4 * y[0], 0.2])


def civr(returns: np.ndarray, draw: Draw, step: float, batch: int) -> Iterates:
    x = old = np.zeros(returns.shape[1])
    for t in count():
        if t % batch == 0:
            y, z = moments(returns, x)
        else:
            rows = returns[draw(batch)]
            new, past = moments(rows, x), moments(rows, old)
            y, z = y + new[0] - past[0], z + new[1] - past[1]
        x, old = soft(x - step * tradeoff(y) @ z, step * 0.01), x
        yield x


def c_saga(returns: np.ndarray, draw: Draw, step: float, batch: int) -> Iterates:
    x, table = np.zeros(returns.shape[1]), np.zeros(len(returns))
    y, z = moments(returns, x)
    while True:
        picked = draw(batch)
        rows, old = returns[picked], table[picked]
        h = rows @ x
        dy = np.array([h - old, h * h - old * old])
        dz = np.array([np.zeros(rows.shape[1]), 2 * dy[0] @ rows])
        gradient = tradeoff(y + dy.mean(axis=1)) @ (z + dz / batch)
        _, once = np.unique(picked, return_index=True)
        y = y + dy[:, once].sum(axis=1) / len(returns)
        z[1] += 2 * dy[0, once] @ rows[once] / len(returns)
        table[picked] = h
        x = soft(x - step * gradient, step * 0.01)
        yield x


def outer_gradient(rows: np.ndarray, p: np.ndarray, c: float) -> tuple[np.ndarray, float]:
    """Of the two-layer portfolio's second layer, in p and in c."""
    errors = 0.4 * (rows @ p - c)
    return errors @ rows / len(rows), -1 - errors.mean()


def vrsc_pg(returns: np.ndarray, draw: Draw, step: float, batch: int) -> Iterates:
    x = np.zeros(returns.shape[1])
    while True:
        anchor, level, mean = x, (returns @ x).mean(), returns.mean(axis=0)
        p, c = outer_gradient(returns, anchor, level)
        full = p + c * mean
        for _ in range(-(-len(returns) // batch)):
            tracked = level + (returns[draw(batch)] @ (x - anchor)).mean()
            draw(batch)  # the inner Jacobian is constant, so its correction is 0
            rows = returns[draw(batch)]
            new, past = outer_gradient(rows, x, tracked), outer_gradient(rows, anchor, level)
            v = new[0] - past[0] + (new[1] - past[1]) * mean + full
            x = soft(x - step * v, step * 0.01)
            yield x


def asc_pg(returns: np.ndarray, draw: Draw, step: float, batch: int) -> Iterates:
    x = old = p = np.zeros(returns.shape[1])
    c = 0.0
    for k in count(1):
        share = min(2 * max(k - 1, 1) ** (-4 / 9), 1)
        ahead = old + (x - old) / share
        p = (1 - share) * p + share * ahead
        c = (1 - share) * c + share * (returns[draw(batch)] @ ahead).mean()
        slope = returns[draw(batch)].mean(axis=0)
        in_p, in_c = outer_gradient(returns[draw(batch)], p, c)
        size = step * k ** (-5 / 9)
        x, old = soft(x - size * (in_p + in_c * slope), size * 0.01), x
        yield x


def smvr(returns: np.ndarray, draw: Draw, step: float, batch: int) -> Iterates:
    """On mean-deviation. The first tracker's copy of x is exact, so it is left out."""
    x = old = np.full(returns.shape[1], 1 / returns.shape[1])
    floor = 1e-6 * returns.var(axis=0).mean()
    mean = variance = slope = in_x = in_mean = 0.0
    for t in count(1):
        keep = 1 - 0.1 * (1 + (t - 1) / 100) ** (-2 / 3) if t > 1 else 0.0
        row = returns[draw(batch)].mean(axis=0)
        old_mean, mean = mean, keep * mean + row @ (x - keep * old)
        slope = keep * slope + (1 - keep) * row
        rows = returns[draw(batch)]
        new, past = rows @ x - mean, rows @ old - old_mean
        variance = keep * variance + (new @ new - keep * past @ past) / batch
        change = 2 * (new - keep * past) / batch
        in_x, in_mean = keep * in_x + change @ rows, keep * in_mean - change.sum()
        weight = 0.1 / max(variance, floor) ** 0.5
        gradient = weight * in_x + (weight * in_mean - 1) * slope
        x, old = on_simplex(x - step * (1 + t / 100) ** (-1 / 3) * gradient), x
        yield x


def slopes(scores: np.ndarray, labels: np.ndarray) -> np.ndarray:
    miss = 1 / (1 + np.exp(labels * scores))
    return -2 * labels * miss * miss * (1 - miss)


def prox_spider(
    features: Any, labels: np.ndarray, draw: Draw, step: float, batch: int, svrg: bool = False
) -> Iterates:
    x, rows = np.zeros(features.shape[1]), features.shape[0]
    length = int(np.ceil(rows ** (1 / 3))) if svrg else batch
    for epoch in count(1):
        old, base = x, slopes(features @ x, labels) @ features / rows
        x = capped(x, base, step, 1 / rows, epoch)
        yield x
        for _ in range(length - 1):
            picked = draw(batch)
            some, signs = features[picked], labels[picked]
            v = base + (slopes(some @ x, signs) - slopes(some @ old, signs)) @ some / batch
            old, base = (old, base) if svrg else (x, v)
            x = capped(x, v, step, 1 / rows, epoch)
            yield x


def prox_svrg(features: Any, labels: np.ndarray, draw: Draw, step: float, batch: int) -> Iterates:
    return prox_spider(features, labels, draw, step, batch, svrg=True)


def prox_saga(features: Any, labels: np.ndarray, draw: Draw, step: float, batch: int) -> Iterates:
    x, rows = np.zeros(features.shape[1]), features.shape[0]
    table = slopes(features @ x, labels)
    mean, length = table @ features / rows, int(np.ceil(rows ** (1 / 3)))
    for t in count():
        picked, times = np.unique(draw(batch), return_counts=True)
        some = features[picked]
        change = slopes(some @ x, labels[picked]) - table[picked]
        v, mean = mean + (times * change) @ some / batch, mean + change @ some / rows
        table[picked] += change
        x = capped(x, v, step, 1 / rows, t // length + 1)
        yield x


def prox_sarah_cstp(
    features: Any, labels: np.ndarray, draw: Draw, step: float, batch: int
) -> Iterates:
    x, rows = np.zeros(features.shape[1]), features.shape[0]
    root = ((1 + 8 / 2.02**2) * rows) ** 0.5
    share, size, old = step / root, 2 * root / (2.02 * root + 1), x
    for t in count():
        if t % (rows + 1) == 0:
            v = slopes(features @ x, labels) @ features / rows
        else:
            (i,) = draw(1)
            if isinstance(features, np.ndarray):
                where, row = slice(None), features[i]
            else:
                stored = slice(features.indptr[i], features.indptr[i + 1])
                where, row = features.indices[stored], features.data[stored]
            change = slopes(row @ x[where], labels[i]) - slopes(row @ old[where], labels[i])
            v[where] += change * row
        x, old = (1 - share) * x + share * soft(x - size * v, size / rows), x
        yield x
