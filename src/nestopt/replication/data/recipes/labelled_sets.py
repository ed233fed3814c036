"""Recipes for the sets of labelled examples. Labels are -1 and +1; nothing is split here."""

import math
import re
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers.labelled import read_labelled
from nestopt.readers.unpack import members, read_bytes
from nestopt.replication.data import stand_ins
from nestopt.replication.data.recipes.interface import Parsed, Raw

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
_OCTAMER = re.compile(rf"([{AMINO_ACIDS}]{{8}}),(-?1)")


def digits(raw: Raw, rows: int, positive: int, negative: int, unit_rows: bool = False) -> Parsed:
    """Two of MNIST's digits, with pixels / 255 or with rows of length 1, as a sparse matrix."""
    from scipy.sparse import csr_matrix

    if raw.paths:
        images, classes = map(_read_idx, raw.paths)
        wanted = np.isin(classes, (positive, negative))
        pixels, labels = images[wanted], np.where(classes[wanted] == positive, 1.0, -1.0)
    else:
        pixels, labels = stand_ins.two_glyphs(rows, **raw.stand_in)
    features = csr_matrix(pixels.reshape(len(pixels), -1)).astype(np.float64)
    features.data /= 255
    if unit_rows:
        stand_ins.normalise_rows(features)
    return _examples(features, labels, rows)


def documents(raw: Raw, rows: int, features: int) -> Parsed:
    """The first rows of a sparse LIBSVM file, unchanged."""
    if not raw.paths:
        return _examples(*stand_ins.word_counts(rows, features, **raw.stand_in), rows)
    table = read_labelled(raw.paths[0], features=features)
    end = rows if raw.grade == "substitute" else None
    return _examples(table.features[:end], table.labels[:end], rows)


def octamers(raw: Raw, rows: int) -> Parsed:
    """The HIV-1 cleavage files in name order, one-hot in 8 positions × 20 amino acids."""
    if raw.paths:
        acids, labels = _read_octamers(raw.paths)
    else:
        acids, labels = stand_ins.sequences(rows, 8, len(AMINO_ACIDS), **raw.stand_in)
    return _examples(np.eye(len(AMINO_ACIDS))[acids].reshape(len(acids), -1), labels, rows)


def scaled(
    raw: Raw, rows: int, features: int, least: float = -1.0, intercept: bool = True
) -> Parsed:
    """A small LIBSVM file with each feature scaled to [least, 1]. `intercept` appends ones."""
    from scipy.sparse import csr_matrix

    if raw.paths:
        table = read_labelled(raw.paths[0], features=features)
        values, labels = csr_matrix(table.features).toarray(), table.labels
    else:
        values, labels = stand_ins.two_clouds(rows, features, **raw.stand_in)
    low, span = values.min(axis=0), np.ptp(values, axis=0)
    shares = np.divide(values - low, span, out=np.full(values.shape, 0.5), where=span > 0)
    values = (1 - least) * shares + least
    if intercept:
        values = np.column_stack([values, np.ones(len(values))])
    return _examples(values, labels, rows)


def _examples(features: Any, labels: np.ndarray, rows: int) -> Parsed:
    if len(labels) != rows:
        raise NestoptError(
            f"It has {len(labels)} examples, not {rows}. Put the right file in the mirror."
        )
    return Parsed({"features": features, "labels": labels})


def _read_idx(path: Path) -> np.ndarray:
    content = read_bytes(path)
    if content[:3] == b"\0\0\x08" and len(content) > 3:
        start = 4 + 4 * content[3]
        shape = [int.from_bytes(content[at : at + 4]) for at in range(4, start, 4)]
        if len(content) == start + math.prod(shape):
            return np.frombuffer(content, np.uint8, offset=start).reshape(shape)
    raise NestoptError(f"{path.name} is not a whole IDX file of bytes. Download it again.")


def _read_octamers(paths: list[Path]) -> tuple[np.ndarray, np.ndarray]:
    files: dict[str, bytes] = {}
    for path in paths:
        found = members(path) if zipfile.is_zipfile(path) else [(path.name, read_bytes(path))]
        files |= {PurePosixPath(name).name: content for name, content in found}
    acids, labels = [], []
    for name in sorted(name for name in files if re.fullmatch(r"\w+Data\.txt", name)):
        for line in files[name].decode("latin-1").split():
            if not (row := _OCTAMER.fullmatch(line)):
                raise NestoptError(
                    f"{name} has {line[:30]!r} in place of 'octamer,label'. Download it again."
                )
            acids.append([AMINO_ACIDS.index(letter) for letter in row[1]])
            labels.append(float(row[2]))
    if not labels:
        raise NestoptError("It holds no *Data.txt file. Put the right file in the mirror.")
    return np.array(acids), np.array(labels)
