"""The Jacobians of formulas, and `Backup`, for one run."""

from nestopt.kernels import problem_layout as at
from nestopt.kernels.vectors import add_scaled, clear, combine, dot, scale
from nestopt.native.jit import part, small
from nestopt.native.memory import Pointer, floats, shift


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
    if mean != 0:
        for state in range(states):
            if bottom[state] != 0:
                slope = shift(floats(level[at.MEAN_SLOPE]), state * width)
                add_scaled(out, width, mean * bottom[state], slope, out)
    for state in range(states):
        if jacobian[state] != 0:
            reach = dot(shift(floats(level[at.ARRIVALS]), state * states), bottom, states)
            features = shift(floats(level[at.ENTRIES]), state * width)
            add_scaled(out, width, jacobian[state] * reach, features, out)
