"""LIBSVM text: a label and then index:value pairs on each line."""

import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple, overload

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers import limits
from nestopt.readers.separators import even_sample
from nestopt.readers.wording import quoted

_START = re.compile(r"\s*(?!\S*\d[-/.]\d+[-/.]\d)\S+\s+(qid|-?\d+):[^\s:]*(\s|$)")
_QUERY = re.compile(r"qid:\S+\s*")
_PAIRS = re.compile(r"(?:[0-9]{1,18}:[^\s:_]++\s*+)*+")


class Indices(Sequence[str]):
    """Feature indices as text, made on demand since there can be millions, then any other names."""

    def __init__(self, indices: range, last: tuple[str, ...] = ()) -> None:
        self.indices, self._last = indices, last

    def __len__(self) -> int:
        return len(self.indices) + len(self._last)

    def __iter__(self) -> Iterator[str]:
        return chain(map(str, self.indices), self._last)

    @overload
    def __getitem__(self, at: int) -> str: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[str]: ...
    def __getitem__(self, at: int | slice) -> str | Sequence[str]:
        if isinstance(at, slice):
            return [self[n] for n in range(len(self))[at]]
        past = range(len(self))[at] - len(self.indices)
        return self._last[past] if past >= 0 else str(self.indices[past])


class Examples(NamedTuple):
    features: Any  # scipy.sparse.csr_matrix
    labels: list[str]
    columns: Indices


def is_libsvm(lines: list[str]) -> bool:
    contents = (line.partition("#")[0] for line in [*lines[:20], *even_sample(lines)])
    # A label alone is an example whose features are all zero.
    telling = [line for line in contents if re.search(r"\S[\s,;|]+\S", line)]
    return sum(bool(_START.match(line)) for line in telling) >= max(1, len(telling) / 2)


def parse_libsvm(
    lines: list[str], source: str, width: int | None, zero_based: bool | None, notes: list[str]
) -> Examples:
    from scipy.sparse import csr_matrix

    labels, line_numbers = [], []
    indices, values, ends = array("q"), array("d"), array("q", [0])
    has_queries = False
    for line_number, line in enumerate(lines, 1):
        content = line.partition("#")[0].replace("−", "-").split(None, 1)
        if not content or content[0].startswith("```"):
            continue
        label = content[0]
        pairs = content[1] if len(content) > 1 else ""
        if query := _QUERY.match(pairs):
            has_queries = True
            pairs = pairs[query.end() :]
        if ":" in label or "," in label or not _PAIRS.fullmatch(pairs):
            raise _malformed(source, line_number, label, pairs)
        parts = pairs.replace(":", " ").split()
        try:
            values.extend(map(float, parts[1::2]))
        except ValueError:
            raise _malformed(source, line_number, label, pairs) from None
        indices.extend(map(int, parts[::2]))
        ends.append(len(indices))
        labels.append(label)
        line_numbers.append(line_number)
    index, value = np.asarray(indices), np.asarray(values)

    def fault(entry: Any, what: str) -> NestoptError:
        line = line_numbers[np.searchsorted(ends, entry, side="right") - 1]
        return NestoptError(f"{source}, line {line}: feature {index[entry]} {what}.")

    if not (finite := np.isfinite(value)).all():
        raise fault(finite.argmin(), "is NaN or infinite. Correct it, or delete it to mean zero")
    if zero_based is False and not index.all():
        raise fault(index.argmin(), "cannot be in a one-based file. Leave out data.zero_based=")
    base = 0 if zero_based or not index.all() else 1
    needed = int(index.max(initial=0)) + 1 - base
    if width is not None and width < needed:
        raise fault(index.argmax(), f"is past data.features={width}. Set it to {needed} or more")
    width = width or needed
    limits.check(source, "features", width)
    features = csr_matrix((value, index - base, np.asarray(ends)), shape=(len(labels), width))
    features.sort_indices()
    if not features.has_canonical_format:
        rows = np.repeat(np.arange(len(labels)), np.diff(ends))
        entry = np.argmax((np.diff(features.indices) == 0) & (np.diff(rows) == 0))
        index = features.indices + base
        raise fault(entry, "is given twice. Keep one of its values")
    if base == 0:
        notes.append("Feature indices were read as starting at 0.")
    if has_queries:
        notes.append("The qid fields were ignored.")
    return Examples(features, labels, Indices(range(base, base + width)))


def _malformed(source: str, line_number: int, label: str, pairs: str) -> NestoptError:
    if ":" in label:
        fault = "has no label. Begin it with its class"
    elif "," in label:
        fault = f"has several labels, {quoted(label)}. Give each example one of two classes"
    else:
        bad = next((pair for pair in pairs.split() if not _is_pair(pair)), pairs)
        fault = f"has {quoted(bad)} where a pair like 3:0.5 belongs. Correct or delete it"
    return NestoptError(f"{source}, line {line_number} {fault}.")


def _is_pair(pair: str) -> bool:
    try:
        float(pair.partition(":")[2])
    except ValueError:
        return False
    return bool(_PAIRS.fullmatch(pair))
