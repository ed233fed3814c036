"""Seeded data in the shape of a real set, for when no source can be reached.

They let the workflow run and the methods learn something. They say nothing about the papers.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nestopt.readers.returns import MISSING_CODES, Returns

FeaturesAndLabels = tuple[Any, np.ndarray]


def factor_returns(
    assets: int, days: int, last: int, seed: int = 0, gaps: Sequence[Sequence[int]] = ()
) -> Returns:
    """Percent returns on weekdays from a heavy-tailed market factor, three sectors and noise."""
    rng = np.random.default_rng(seed)
    loadings = np.vstack([rng.uniform(0.5, 1.05, assets), rng.normal(0, 0.2, (3, assets))])
    means, noise = rng.normal(0.045, 0.008, assets), rng.uniform(0.4, 1.0, assets)
    shocks = rng.standard_t(5, (days, 4 + assets))
    shocks -= shocks.mean(axis=0)  # Or a short window's market could lose, and x = 0 be optimal.
    values = (means + shocks[:, :4] @ loadings + noise * shocks[:, 4:]).round(2)
    end = np.datetime64(f"{last // 10000}-{last // 100 % 100:02}-{last % 100:02}")
    weekdays = np.busday_offset(end, np.arange(1 - days, 1), roll="backward")
    dates = np.char.replace(weekdays.astype(str), "-", "").astype(np.int64)
    mark_gaps(values, dates, gaps)
    return Returns(values, [f"asset{n + 1}" for n in range(assets)], dates, [])


def mark_gaps(values: np.ndarray, dates: np.ndarray, gaps: Sequence[Sequence[int]]) -> None:
    """Fill each gap, given as (column from 1, first month, last month), with the missing code."""
    for column, first, final in gaps:
        values[(first <= dates // 100) & (dates // 100 <= final), column - 1] = MISSING_CODES[0]


def two_clouds(
    rows: int, features: int, seed: int = 0, positives: float = 0.5
) -> FeaturesAndLabels:
    """Two Gaussian classes whose means lie 3 standard deviations apart."""
    rng = np.random.default_rng(seed)
    labels = _top_share(rng.random(rows), positives)
    direction = rng.standard_normal(features)
    shift = 1.5 * direction / np.linalg.norm(direction)
    return rng.standard_normal((rows, features)) + np.outer(labels, shift), labels


def sequences(
    rows: int, length: int, letters: int, seed: int = 0, positives: float = 0.5
) -> FeaturesAndLabels:
    """Random words, labelled by a noisy sum of one weight per position and letter."""
    rng = np.random.default_rng(seed)
    words = rng.integers(letters, size=(rows, length))
    scores = rng.standard_normal((length, letters))[np.arange(length), words].sum(axis=1)
    return words, _top_share(scores + 0.7 * rng.standard_normal(rows), positives)


def word_counts(rows: int, features: int, seed: int = 0, words: int = 90) -> FeaturesAndLabels:
    """Unit tf-idf rows of about `words` draws from a Zipf law that each class tilts its own way."""
    from scipy.sparse import csr_matrix

    rng = np.random.default_rng(seed)
    labels = _top_share(rng.random(rows), 0.5)
    frequencies = rng.permutation(1 / (np.arange(features) + 20.0))
    leanings = rng.normal(0, 0.25, features)
    owners = np.repeat(np.arange(rows), 1 + rng.poisson(words * rng.gamma(3, 1 / 3, rows)))
    drawn = np.empty_like(owners)
    for label in (-1, 1):
        chances, mask = frequencies * np.exp(label * leanings), labels[owners] == label
        drawn[mask] = rng.choice(features, mask.sum(), p=chances / chances.sum())
    matrix = csr_matrix((np.ones(len(owners)), (owners, drawn)), shape=(rows, features))
    spread = np.bincount(matrix.indices, minlength=features)[matrix.indices]
    matrix.data = (1 + np.log(matrix.data)) * np.log1p(rows / spread)
    normalise_rows(matrix)
    return matrix, labels


def normalise_rows(matrix: Any) -> None:
    norms = np.sqrt(np.add.reduceat(matrix.data**2, matrix.indptr[:-1]))
    matrix.data /= np.repeat(norms, np.diff(matrix.indptr))


def two_glyphs(rows: int, seed: int = 0, positives: float = 0.5) -> FeaturesAndLabels:
    """Shaky 28 × 28 drawings of two random characters."""
    rng = np.random.default_rng(seed)
    labels = _top_share(rng.random(rows), positives)
    shapes = rng.uniform(0.15, 0.85, (2, 2, 3, 2))[(labels > 0).astype(int)]
    return _draw(shapes, 28, 0.07, 0.033, rng), labels


def strokes(characters: int, drawings: int, side: int, seed: int = 0) -> np.ndarray:
    """Characters of three curved strokes, each drawn several times by a shaky hand."""
    rng = np.random.default_rng(seed)
    shapes = np.repeat(rng.uniform(0.1, 0.9, (characters, 3, 3, 2)), drawings, axis=0)
    return _draw(shapes, side, 0.035, 0.02, rng).reshape(characters, drawings, side, side)


def _draw(
    shapes: np.ndarray, side: int, shake: float, pen: float, rng: np.random.Generator
) -> np.ndarray:
    """Render quadratic Bézier curves, given as (images, strokes, 3 control points, 2)."""
    t = np.linspace(0, 1, 20)[:, None]
    blend = np.hstack([(1 - t) ** 2, 2 * t * (1 - t), t**2])
    controls = shapes + rng.normal(0, shake, shapes.shape)
    points = (blend @ controls).reshape(len(shapes), -1, 2, 1).astype(np.float32)
    centres = ((np.arange(side) + 0.5) / side).astype(np.float32)
    images = np.empty((len(shapes), side, side), np.uint8)
    for start in range(0, len(shapes), 256):
        # A Gaussian dot is a row profile times a column profile, so a drawing is one product.
        distances = ((points[start : start + 256] - centres) / pen) ** 2
        profiles = np.exp(-0.5 * np.minimum(distances, 60))  # Denormal numbers are slow.
        ink = profiles[:, :, 0].transpose(0, 2, 1) @ profiles[:, :, 1]
        images[start : start + 256] = 255 * np.clip(ink - 0.25, 0, 1)
    return images


def _top_share(scores: np.ndarray, share: float) -> np.ndarray:
    return np.where(scores > np.quantile(scores, 1 - share), 1.0, -1.0)
