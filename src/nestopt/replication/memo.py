"""Keeps the slow steps of planning between runs, so that an edit costs only what it touches."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from nestopt.replication.files import atomic

Result = TypeVar("Result")

MOST_KEPT = 20_000  # the study needs about a tenth of this
_kept: ContextVar[dict[str, bytes] | None] = ContextVar("kept", default=None)


def recalled(key: Any, compute: Callable[[], Result]) -> Result:
    """What `compute` returns, which must depend only on `key` and on nestopt's own source."""
    if (kept := _kept.get()) is None:
        return compute()
    name = hashlib.sha256(repr(key).encode()).hexdigest()
    kept[name] = kept.pop(name, b"") or pickle.dumps(compute())  # the latest comes last
    return pickle.loads(kept[name])


@contextmanager
def kept_in(file: Path, source: str) -> Iterator[None]:
    """`source` names the code. A file that is of other code, or damaged, counts as empty."""
    kept: dict[str, bytes] = {}
    with suppress(OSError):
        checksum, _, content = file.read_bytes().partition(b"\n")
        if checksum == _checksum(source, content):
            kept = pickle.loads(content)
    token = _kept.set(kept)
    try:
        yield
    finally:
        _kept.reset(token)
    content = pickle.dumps(dict(list(kept.items())[-MOST_KEPT:]))
    with suppress(OSError), atomic(file) as partial:
        partial.write_bytes(_checksum(source, content) + b"\n" + content)


def _checksum(source: str, content: bytes) -> bytes:
    return hashlib.sha256(source.encode() + content).hexdigest().encode()
