"""Levels from plain functions in `jax.numpy`."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from operator import itemgetter
from types import ModuleType
from typing import Any, Self

import numpy as np

from nestopt.autodiff.implicit_jacobians import ImplicitJacobian, Term, require_formable
from nestopt.autodiff.jax_setup import jax, jnp
from nestopt.core.arrays import Array, namespace, squared_norm
from nestopt.core.level import Batch, Deterministic, FiniteSum, Level, Stream
from nestopt.errors import NestoptError

# From this many inputs on, a run's work dwarfs a call's overhead. Runs then take turns, which
# needs one compilation however many there are.
WIDE = 1000


def deterministic(f: Callable[[Array], Array], inputs: int) -> Deterministic:
    """A level that is known exactly.

    Args:
        f: x -> a number or an array, in `jax.numpy`, for x of shape (inputs,).
        inputs: The size of x.

    Returns:
        A level whose outputs are the result of f, flattened.

    Raises:
        NestoptError: If JAX cannot trace f.

    Example:
        >>> from nestopt import Problem, autodiff
        >>> level = autodiff.deterministic(lambda x: x @ x, inputs=2)
        >>> float(Problem([level]).objective([3.0, 4.0]))
        25.0
    """
    return _JaxDeterministic(Derivatives(lambda x, _: f(x)), inputs, None)


def finite_sum(f: Callable[[Array, Batch], Array], inputs: int, data: Any) -> FiniteSum:
    """A level that is a mean over rows of data.

    Args:
        f: (x, batch) -> the mean over the batch's rows, in `jax.numpy`, for x of shape (inputs,).
        inputs: The size of x.
        data: An array, or a tuple or dictionary of arrays of one length. A batch has the same
            structure.

    Returns:
        A level with a component for each row.

    Raises:
        NestoptError: If the arrays differ in length, or JAX cannot trace f.

    Example:
        >>> import numpy as np
        >>> from nestopt import Problem, autodiff
        >>> def loss(x, batch):
        ...     rows, targets = batch
        ...     return ((rows @ x - targets) ** 2).mean()
        >>> level = autodiff.finite_sum(loss, inputs=2, data=(np.eye(2), np.array([1.0, 3.0])))
        >>> float(Problem([level]).objective([0.0, 0.0]))
        5.0
    """
    data = jax.tree.map(np.asarray, data, is_leaf=lambda part: isinstance(part, list))
    lengths = {part.shape[0] if part.ndim else 0 for part in jax.tree.leaves(data)}
    if len(lengths) != 1 or 0 in lengths:
        raise NestoptError(
            f"The data's arrays have {sorted(lengths)} rows. Give each the same number, 1 or more."
        )
    level = _JaxFiniteSum(Derivatives(f), inputs, data)
    level.size = lengths.pop()
    return level


def stream(
    f: Callable[[Array, Batch], Array],
    inputs: int,
    sample: Callable[[np.ndarray], Batch],
    *,
    uniforms: int = 1,
    reference: int = 4096,
) -> Stream:
    """A level that is an expectation.

    Args:
        f: (x, batch) -> the mean over the batch, in `jax.numpy`, for x of shape (inputs,).
        inputs: The size of x.
        sample: Turns draws from [0, 1), of shape (batch, uniforms), into one run's batch.
        uniforms: How many draws make one sample.
        reference: Metrics take the mean over a fixed batch of this size for the expectation.

    Returns:
        A level that is only ever sampled by methods.

    Raises:
        NestoptError: If a count is not a positive whole number, or JAX cannot trace f.

    Example:
        >>> from nestopt import Problem, autodiff
        >>> level = autodiff.stream(lambda x, u: ((x - u) ** 2).mean(), 1, sample=lambda u: u)
        >>> round(float(Problem([level]).objective([0.5])), 2)
        0.08
    """
    _require_counts(uniforms=uniforms, reference=reference)
    return _JaxStream(
        Derivatives(f), inputs, sample, np.random.default_rng(0).random((reference, uniforms))
    )


@dataclass
class _OverRuns:
    """g(y, batch, ...) for one run, applied to all runs."""

    function: Callable[..., Array]

    def __post_init__(self) -> None:
        self._one = jax.jit(self.function)
        self._all = jax.jit(jax.vmap(self.function))

    def __call__(self, y: Array, batch: Batch, *vectors: Array) -> Array:
        if isinstance(y, jax.core.Tracer):  # within a compiled step
            return self._all(y, batch, *vectors)
        y, *others = (np.asarray(each, float) for each in (y, *vectors))
        if y.shape[1] < WIDE:
            return np.asarray(self._all(y, batch, *others))
        batches = (jax.tree.map(itemgetter(run), batch) for run in range(len(y)))
        results = [np.asarray(self._one(*each)) for each in zip(y, batches, *others, strict=True)]
        return results[0][None] if len(results) == 1 else np.stack(results)


class Derivatives:
    """A function f(x, batch) and its derivatives, each compiled when it is first used."""

    def __init__(self, f: Callable[[Array, Batch], Array]) -> None:
        def flat(x: Array, batch: Batch) -> Array:
            return jnp.ravel(jnp.asarray(f(x, batch), float))

        def pullback(x: Array, batch: Batch, cotangent: Array) -> Array:
            return jax.vjp(lambda y: flat(y, batch), x)[1](cotangent)[0]

        def pushforward(x: Array, batch: Batch, tangent: Array) -> Array:
            return jax.jvp(lambda y: flat(y, batch), [x], [tangent])[1]

        def formed(x: Array, batch: Batch) -> Array:
            return jax.jacrev(flat)(x, batch).ravel()

        self.source = f
        self.value, self.formed = _OverRuns(flat), _OverRuns(formed)
        self.pulled, self.pushed = _OverRuns(pullback), _OverRuns(pushforward)


class MatrixFree(Level):
    """A level whose Jacobians are `ImplicitJacobian`, or else in the default packing."""

    def pullback(self, jacobian: Array, cotangent: Array) -> Array:
        if isinstance(jacobian, ImplicitJacobian):
            return jacobian.pullback(cotangent)
        return super().pullback(jacobian, cotangent)

    def pushforward(self, jacobian: Array, tangent: Array) -> Array:
        if isinstance(jacobian, ImplicitJacobian):
            return jacobian.pushforward(tangent)
        return super().pushforward(jacobian, tangent)

    def squared_norm(self, jacobian: Array) -> Array:
        return squared_norm(
            np.asarray(jacobian) if isinstance(jacobian, ImplicitJacobian) else jacobian
        )

    def to_backend(self, xp: ModuleType) -> Self:
        if xp is not np:
            raise NestoptError("JAX chooses the device of an autodiff level. Use backend=numpy.")
        return self


class FunctionLevel(MatrixFree):
    differentiated_by_jax = True

    def __init__(self, f: Derivatives, inputs: int, everything: Batch) -> None:
        _require_counts(inputs=inputs)
        self.f, self.inputs, self.everything = f, inputs, everything
        try:
            self._digest, self.outputs = self._traced()
        except (TypeError, ValueError, IndexError) as error:
            raise NestoptError(
                f"JAX cannot trace the function on x of shape ({inputs},): "
                f"{str(error).splitlines()[0].rstrip('.')}. Check `inputs`, and use jax.numpy."
            ) from error

    def refresh(self) -> None:
        """JAX compiles in the numbers that a function refers to, once for each shape."""
        if (digest := self._traced()[0]) != self._digest:
            self._digest, self.f = digest, Derivatives(self.f.source)

    def _traced(self) -> tuple[bytes, int]:
        """A digest of what the function computes now, and its number of outputs."""
        unseen = Derivatives(self.f.source).value.function  # JAX remembers one that it has traced
        traced = jax.make_jaxpr(unseen)(np.zeros(self.inputs), self.everything)
        digest = hashlib.sha256(str(traced).encode())
        for constant in traced.consts:
            is_key = jnp.issubdtype(constant.dtype, jax.dtypes.prng_key)
            digest.update(
                np.asarray(jax.random.key_data(constant) if is_key else constant).tobytes()
            )
        return digest.digest(), traced.out_avals[0].size

    def value(self, y: Array, batch: Batch) -> Array:
        return self.f.value(y, self._or_everything(y, batch))

    def jacobian(self, y: Array, batch: Batch) -> Array:
        batch = self._or_everything(y, batch)
        # A gradient is no larger than the point it would keep, and a loop's state has one shape.
        if self.outputs == 1 or isinstance(y, jax.core.Tracer):
            return self.f.formed(y, batch)
        return ImplicitJacobian({Term(self.f, y, batch): 1.0}, (len(y), self.outputs * self.inputs))

    def _or_everything(self, y: Array, batch: Batch) -> Batch:
        if batch is not None:
            return batch
        xp = jnp if isinstance(y, jax.core.Tracer) else np
        return jax.tree.map(lambda a: xp.broadcast_to(a, (len(y), *np.shape(a))), self.everything)


class _JaxDeterministic(FunctionLevel, Deterministic):
    pass


class _JaxFiniteSum(FunctionLevel, FiniteSum):
    def select(self, indices: Array) -> Batch:
        return jax.tree.map(lambda rows: rows[indices], self.everything)

    def terms(self, y: Array, batch: Batch) -> tuple[Array, Array]:
        require_formable(self.inputs * self.outputs)
        size = jax.tree.leaves(batch)[0].shape[1]
        singles = jax.tree.map(lambda rows: rows.reshape(-1, 1, *rows.shape[2:]), batch)
        points = namespace(y).repeat(y, size, axis=0)
        values, slopes = self.value(points, singles), self.f.formed(points, singles)
        # Copies, because tables are written into and JAX's results are read-only.
        return values.reshape(len(y), size, -1).copy(), slopes.reshape(len(y), size, -1).copy()


class _JaxStream(FunctionLevel, Stream):
    def __init__(
        self, f: Derivatives, inputs: int, sample: Callable[[Array], Batch], reference: Array
    ) -> None:
        self.sample_one, self._reference = sample, reference
        self.uniforms_per_sample = reference.shape[1]
        super().__init__(f, inputs, sample(reference.copy()))

    def refresh(self) -> None:
        self.everything = self.sample_one(self._reference.copy())
        super().refresh()

    def sample(self, uniforms: Array) -> Batch:
        return jax.tree.map(lambda *runs: np.stack(runs), *map(self.sample_one, uniforms))


def _require_counts(**counts: Any) -> None:
    for name, count in counts.items():
        if not isinstance(count, Integral) or count < 1:
            raise NestoptError(f"{name} is {count!r}. Give a whole number, 1 or more.")
