"""Updates: from a gradient estimate v to the next iterate."""

from dataclasses import dataclass

from nestopt.core.arrays import Array, Rate
from nestopt.core.method import State
from nestopt.core.oracle import Oracle


@dataclass
class Proximal:
    """The update x ← prox(x - η v), for an estimate v of the gradient.

    Args:
        step: η, a number or of shape (runs, 1) or (runs, d).
    """

    step: Rate

    def __call__(self, oracle: Oracle, state: State, gradient: Array) -> Array:
        """Take the step.

        Args:
            oracle: It applies the prox.
            state: It holds the iterates `x`.
            gradient: v, shape (runs, d).

        Returns:
            The next iterates, shape (runs, d).
        """
        return oracle.prox(state.x - self.step * gradient, self.step)


@dataclass
class Averaged:
    """x ← (1 - γ) x + γ prox(x - η v)."""

    step: Rate
    share: Rate

    def __call__(self, oracle: Oracle, state: State, gradient: Array) -> Array:
        target = Proximal(self.step)(oracle, state, gradient)
        return (1 - self.share) * state.x + self.share * target


@dataclass
class Capped:
    """NPAG's step: towards prox(x - η v), but no further than η ε."""

    step: Rate
    precision: Rate

    def __call__(self, oracle: Oracle, state: State, gradient: Array) -> Array:
        move = oracle.move(state.x, state.x - self.step * gradient, self.step)
        return state.x + oracle.shortening(move, self.step * self.precision) * move


@dataclass
class Normalised:
    """A proximal update with the step η / ‖v‖, and none if the gradient's estimate v is 0.

    Args:
        length: η, a number or of shape (runs, 1).
    """

    length: Rate

    def __call__(self, oracle: Oracle, state: State, gradient: Array) -> Array:
        """Take the step.

        Args:
            oracle: It applies the prox.
            state: It holds the iterates `x`.
            gradient: v, shape (runs, d).

        Returns:
            The next iterates, shape (runs, d).
        """
        return Proximal(oracle.scaling(gradient, self.length))(oracle, state, gradient)


@dataclass
class Adaptive:
    """h ← (1 - β') h + β' v², then a proximal step of size η / (√h + δ) in each coordinate.

    With `keep_peak` the step uses the largest h so far. `state.squares` and `state.peak` start
    at 0. The prox is taken in the same diagonal metric, or its fixed points would be wrong.
    The step is along v, or along `direction` if that is given.
    """

    step: Rate
    share: Rate
    offset: Rate
    keep_peak: bool = False

    def __call__(
        self, oracle: Oracle, state: State, gradient: Array, direction: Array = None
    ) -> Array:
        squares = (1 - self.share) * state.squares + self.share * (gradient * gradient)
        state.squares = squares
        if self.keep_peak:
            squares = state.peak = oracle.maximum(state.peak, squares)
        steps = oracle.adaptive_steps(squares, self.step, self.offset)
        return Proximal(steps)(oracle, state, gradient if direction is None else direction)
