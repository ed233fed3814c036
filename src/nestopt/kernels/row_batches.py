"""Up to `CHUNK` rows of a level's matrix, dense or sparse."""

from nestopt.kernels import dense_rows, sparse_rows
from nestopt.kernels import problem_layout as at
from nestopt.kernels.problem_layout import CHUNK
from nestopt.native.jit import small
from nestopt.native.memory import LANES, Pointer, call_link, floats, prefetch, shift, shift_ints

SPARSE_AHEAD = 2  # a sparse row takes longer than a fetch from memory


@small
def link(level: Pointer, row: int, score: float) -> tuple[float, float, float, float]:
    """The first value and its slope, then the second's."""
    return call_link(level[at.CODE], score, _target(level, row), 0.0, 0.0)


@small
def link_change(
    level: Pointer, row: int, score: float, other: float, weight: float
) -> tuple[float, float, float, float]:
    """`link` at the score, less `weight` times that at the other."""
    return call_link(level[at.CHANGE], score, _target(level, row), other, weight)


@small
def _target(level: Pointer, row: int) -> float:
    return floats(level[at.TARGETS])[row] if level[at.TARGETS] != 0 else 0.0


@small
def both_scores(
    level: Pointer, row: int, later: int, y: Pointer, other: Pointer, both: bool
) -> tuple[float, float]:
    """⟨a_row, y⟩ and, if `both`, ⟨a_row, other⟩. The `later` row is prefetched."""
    if level[at.TARGETS] != 0:
        prefetch(shift(floats(level[at.TARGETS]), later))
    if level[at.ROW_STARTS] != 0:
        return sparse_rows.scores(level, row, later, y, other, both)
    return dense_rows.score(level, row, later, y), dense_rows.score(
        level, row, later, other
    ) if both else 0.0


@small
def add_row(level: Pointer, row: int, weight: float, out: Pointer) -> None:
    """out += weight a_row."""
    if weight == 0:
        return
    if level[at.ROW_STARTS] != 0:
        sparse_rows.add(level, row, weight, out)
    else:
        dense_rows.add(level, row, weight, out)


@small
def fetch_row(level: Pointer, row: int) -> None:
    if level[at.ROW_STARTS] != 0:
        sparse_rows.fetch(level, row)
    else:
        dense_rows.fetch(level, row)


@small
def scores(
    level: Pointer,
    rows: Pointer,
    count: int,
    ahead: int,
    y: Pointer,
    other: Pointer,
    both: bool,
    out: Pointer,
) -> None:
    """`both_scores` of each row, the second `CHUNK` places on. `ahead` more rows are known."""
    if _is_four(level, count):
        coming = shift_ints(rows, ahead)
        for k in range(1 + both):
            dense_rows.four_scores(level, rows, coming, other if k else y, shift(out, k * CHUNK))
        return
    for j in range(count):
        later = rows[j + ahead]
        if level[at.ROW_STARTS] != 0:
            sparse_rows.fetch_start(level, later)
            later = rows[j + min(ahead, SPARSE_AHEAD)]
        out[j], out[CHUNK + j] = both_scores(level, rows[j], later, y, other, both)


@small
def add_rows(level: Pointer, rows: Pointer, count: int, weights: Pointer, out: Pointer) -> None:
    """out += Σ weights_j a_j."""
    if _is_four(level, count):
        dense_rows.add_four(level, rows, weights, out)
        return
    for j in range(count):
        add_row(level, rows[j], weights[j], out)


@small
def _is_four(level: Pointer, count: int) -> bool:
    return count == 4 and level[at.ROW_STARTS] == 0 and level[at.INPUTS] >= LANES
