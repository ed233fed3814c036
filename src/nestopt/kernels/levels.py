"""The deterministic levels and `Backup`, for one run."""

import math

from nestopt.kernels import layout as at
from nestopt.kernels.jit import part, small
from nestopt.kernels.memory import Pointer, floats, shift
from nestopt.kernels.vectors import add_scaled, clear, combine, dot, scale
from nestopt.problems.formulas import LARGEST_EXPONENT


@part
def formula(level: Pointer, y: Pointer, value: Pointer, jacobian: Pointer) -> bool:
    """A level of `problems.formulas`. True if it raised its input to the floor."""
    parameters, kind = floats(level[at.PARAMETERS]), level[at.KIND]
    first, second = parameters[at.FIRST], parameters[at.SECOND]
    floored = False
    if kind == at.VARIANCE_TRADEOFF:
        value[0] = -y[0] + first * (y[1] - y[0] * y[0])
        jacobian[0], jacobian[1] = -1 - 2 * first * y[0], first
    elif kind == at.DEVIATION_TRADEOFF:
        floored = y[1] < second
        deviation = math.sqrt(second if floored else y[1])
        value[0] = -y[0] + first * deviation
        jacobian[0], jacobian[1] = -1.0, first / (2 * deviation)
    elif kind == at.SCALED_LOG:
        clear(jacobian, level[at.PACKED])
        for k in range(level[at.INPUTS]):
            floored |= y[k] <= 0
            inside = second if y[k] <= 0 else y[k]
            value[k] = math.log(inside) / first
            jacobian[k * (level[at.INPUTS] + 1)] = 1 / (first * inside)
    else:
        value[0] = 0.0
        for k in range(2):
            exponent = LARGEST_EXPONENT if first * y[k] > LARGEST_EXPONENT else first * y[k]
            term = (second if k == 1 else 1 - second) * math.exp(exponent)
            value[0] += term
            jacobian[k] = first * term
    return floored


@small
def matrix_pullback(level: Pointer, jacobian: Pointer, cotangent: Pointer, out: Pointer) -> None:
    width = level[at.INPUTS]
    scale(out, width, cotangent[0], jacobian)
    for k in range(1, level[at.OUTPUTS]):
        add_scaled(out, width, cotangent[k], shift(jacobian, k * width), out)


@part
def matrix_pushforward(level: Pointer, jacobian: Pointer, tangent: Pointer, out: Pointer) -> None:
    for k in range(level[at.OUTPUTS]):
        out[k] = dot(shift(jacobian, k * level[at.INPUTS]), tangent, level[at.INPUTS])


@part
def backup_value(
    level: Pointer,
    batch: Pointer,
    size: int,
    y: Pointer,
    less: Pointer,
    weight: float,
    out: Pointer,
) -> None:
    width, states = level[at.INPUTS], level[at.SIZE]
    add_scaled(out, width, -weight, less, y)
    backups = shift(out, width)
    clear(backups, states)
    for j in range(size):
        score = dot(shift(floats(level[at.ENTRIES]), batch[j] * width), out, width)
        payoffs = shift(floats(level[at.PAYOFFS]), batch[j] * states)
        arrivals = shift(floats(level[at.ARRIVALS]), batch[j] * states)
        if weight == 1:  # the payoffs cancel
            add_scaled(backups, states, score / size, arrivals, backups)
        else:
            share = (1 - weight) / size
            combine(backups, states, 1.0, backups, share, payoffs, score / size, arrivals)


@part
def backup_jacobian(level: Pointer, batch: Pointer, size: int, weight: float, out: Pointer) -> None:
    clear(out, level[at.PACKED])
    for j in range(size):
        out[batch[j]] += (1 - weight) / size
    out[level[at.PACKED] - 1] = 1 - weight


@part
def backup_pullback(level: Pointer, jacobian: Pointer, cotangent: Pointer, out: Pointer) -> None:
    """On a small batch, both the cotangent and the Jacobian's weights are mostly zeros."""
    width, states = level[at.INPUTS], level[at.SIZE]
    bottom, mean = shift(cotangent, width), jacobian[states]
    scale(out, width, jacobian[states + 1], cotangent)
    for state in range(states if mean != 0 else 0):
        if bottom[state] != 0:
            slope = shift(floats(level[at.MEAN_SLOPE]), state * width)
            add_scaled(out, width, mean * bottom[state], slope, out)
    for state in range(states):
        if jacobian[state] != 0:
            reach = dot(shift(floats(level[at.ARRIVALS]), state * states), bottom, states)
            features = shift(floats(level[at.ENTRIES]), state * width)
            add_scaled(out, width, jacobian[state] * reach, features, out)
