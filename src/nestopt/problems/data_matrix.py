"""A data matrix, dense or sparse, and batches of its rows for many runs at once."""

import copy
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any, Protocol, Self

import numpy as np

from nestopt.core.arrays import Array, moved, namespace

LARGEST_COPY = 2**28  # bytes
FEWEST_ROWS, MOST_ROWS = 128, 2048  # in a block
BLOCK_PRODUCTS = 10**6  # up to this many, OpenBLAS multiplies without packing the matrices
LINE = 8  # floats in a cache line
# SciPy is as quick for a few runs, and a small product does not repay loading Numba.
KERNEL_RUNS, KERNEL_PRODUCTS = 3, 2_000_000


class RowSet(Protocol):
    """Rows a_j: all of a matrix's, or a batch for each run."""

    def scores(self, y: Array) -> Array:
        """⟨a_j, y⟩: (runs, d) -> (runs, rows)."""

    def total(self, weights: Array) -> Array:
        """Σ weights_j a_j: (runs, rows) -> (runs, d)."""


class Rows:
    """All rows of a matrix, which is a NumPy array or in SciPy's CSR format."""

    wider: "Rows | None" = None  # it starts with the same columns, so the kernels read it for both

    def __init__(self, matrix: Any) -> None:
        self.sparse = hasattr(matrix, "tocsr")
        if self.sparse:
            self.matrix = matrix.tocsr().astype(float, copy=False)
            if not self.matrix.has_canonical_format:
                self.matrix = self.matrix.copy()
                self.matrix.sum_duplicates()
            self.longest = int(np.diff(self.matrix.indptr).max())
        else:
            self.matrix = np.ascontiguousarray(matrix, dtype=float)
        self.count, self.width = self.matrix.shape

    @cached_property
    def density(self) -> float:
        stored = self.matrix.nnz if self.sparse else np.count_nonzero(self.matrix)
        return stored / (self.count * self.width)

    @cached_property
    def padded(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For the kernels: the nonzeros, their columns, and where each row's start.

        Zeros follow each row's nonzeros, up to a multiple of `LINE`.
        """
        if self.sparse:
            entries, columns, starts = self.matrix.data, self.matrix.indices, self.matrix.indptr
            places = np.flatnonzero(entries) if not entries.all() else None
            if places is not None:
                entries, columns = entries[places], columns[places]
                starts = np.searchsorted(places, starts)
        else:
            places = np.flatnonzero(self.matrix)
            entries, columns = self.matrix.ravel()[places], places % self.width
            starts = np.searchsorted(places, np.arange(self.count + 1) * self.width)
        missing = -np.diff(starts) % LINE
        ends = np.repeat(starts[1:], missing)
        # Different columns, so that adding the zeros is not a chain of waits.
        spare = np.arange(len(ends)) % min(LINE, self.width)
        starts = starts + np.cumsum([0, *missing.tolist()], dtype=np.int64)
        return (
            np.insert(entries, ends, 0.0),
            np.insert(columns, ends, spare).astype("int32"),
            starts,
        )

    @cached_property
    def aligned(self) -> np.ndarray:
        """For the kernels: a dense matrix whose rows start on cache lines, if a copy is cheap."""
        if self.wider is not None:
            return self.wider.aligned
        if self.width < 2 * LINE or self.matrix.nbytes > LARGEST_COPY:
            return self.matrix
        stride = self.width + -self.width % LINE
        lines = aligned_zeros(self.count * stride).reshape(self.count, stride)
        lines[:, : self.width] = self.matrix
        return lines

    def scores(self, y: Array) -> Array:
        if self._repays_kernel(y):
            from nestopt.native import products

            return products.scores(self.padded, y)
        return (self.matrix @ y.T).T if self.sparse else y @ self.matrix.T

    def total(self, weights: Array) -> Array:
        if self._repays_kernel(weights):
            from nestopt.native import products

            return products.total(self.padded, weights, self.width)
        return (self.matrix.T @ weights.T).T if self.sparse else weights @ self.matrix

    def blocks(self, runs: int) -> list[tuple[slice, RowSet]]:
        """All rows, in parts that stay in the processor's cache from their scores to their sum."""
        size = min(max(BLOCK_PRODUCTS // (runs * self.width), FEWEST_ROWS), MOST_ROWS)
        if self.sparse or self.count <= size or namespace(self.matrix) is not np:
            return [(slice(None), self)]
        parts = [slice(start, start + size) for start in range(0, self.count, size)]
        matrix = vars(self).get("aligned", self.matrix)  # the kernels keep their copy in the cache
        return [(part, _RowBlock(matrix[part, : self.width])) for part in parts]

    def pick(self, indices: Array) -> RowSet:
        return _SparseBatch(self, indices) if self.sparse else _DenseBatch(self.matrix[indices])

    def to_backend(self, xp: ModuleType) -> Self:
        if xp is np:
            return self
        bare = copy.copy(self)
        for for_kernels in ("aligned", "wider"):
            vars(bare).pop(for_kernels, None)
        rows = moved(bare, xp)
        if self.sparse:
            parts = (self.matrix.data, self.matrix.indices, self.matrix.indptr)
            rows.matrix = import_module("cupyx.scipy.sparse").csr_matrix(
                tuple(xp.asarray(part) for part in parts), shape=self.matrix.shape
            )
            rows.matrix.has_canonical_format = True  # or the first product waits to find out
        return rows

    def _repays_kernel(self, vectors: Array) -> bool:
        many = self.sparse and namespace(vectors) is np and len(vectors) >= KERNEL_RUNS
        if not many or self.matrix.nnz * len(vectors) < KERNEL_PRODUCTS:
            return False
        from nestopt.native.jit import is_disabled

        return not is_disabled()


def aligned_zeros(size: int) -> np.ndarray:
    room = np.zeros(size + LINE)
    return room[-room.ctypes.data // 8 % LINE :][:size]


class _RowBlock:
    def __init__(self, rows: np.ndarray) -> None:
        self.rows = rows

    def scores(self, y: Array) -> Array:
        return (self.rows @ np.ascontiguousarray(y.T)).T

    def total(self, weights: Array) -> Array:
        return weights @ self.rows


class _DenseBatch:
    def __init__(self, rows: Array) -> None:
        self.rows = rows

    def scores(self, y: Array) -> Array:
        return (self.rows @ y[:, :, None])[:, :, 0]

    def total(self, weights: Array) -> Array:
        return (weights[:, None, :] @ self.rows)[:, 0]


class _SparseBatch:
    """The rows' nonzeros, padded with zeros to one length."""

    def __init__(self, rows: Rows, indices: Array) -> None:
        xp, matrix = namespace(indices), rows.matrix
        starts, ends = matrix.indptr[indices][:, :, None], matrix.indptr[indices + 1][:, :, None]
        # Asking a device for the batch's longest row would stall it.
        longest = int((ends - starts).max()) if xp is np else rows.longest
        places = starts + xp.arange(longest)
        real = places < ends
        places = xp.where(real, places, 0)
        self.entries = matrix.data[places] * real
        self.flat = matrix.indices[places] + xp.arange(len(indices))[:, None, None] * rows.width
        self.width = rows.width

    def scores(self, y: Array) -> Array:
        return (y.ravel()[self.flat] * self.entries).sum(axis=2)

    def total(self, weights: Array) -> Array:
        xp = namespace(weights)
        total = xp.zeros(len(weights) * self.width)
        xp.add.at(total, self.flat.ravel(), (weights[:, :, None] * self.entries).ravel())
        return total.reshape(-1, self.width)
