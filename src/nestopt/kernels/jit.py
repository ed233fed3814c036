"""How kernels are compiled and cached."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

# Sums may be reordered and fused, but NaN and infinity keep their meaning: they mark divergence.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}}

part = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)
small = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **OPTIONS)


def entry(function: Callable[..., Any], signature: str) -> Callable[..., Any]:
    """Compile a kernel that Python calls, or load it from the disk cache."""
    with _cache_folder() as folder:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)  # type: ignore[attr-defined]
        try:
            return numba.njit(signature, cache=folder is not None, **OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]


@contextmanager
def _cache_folder() -> Iterator[Path | None]:
    """A folder named by the kernels' source, since Numba misses edits in other files.

    It is locked, so that of several cold jobs one compiles and the rest wait for it.
    """
    try:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = home / "nestopt" / f"kernels-{_source_digest()}"
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / "lock").open("w")
    except (OSError, RuntimeError):
        yield None
        return
    with lock:
        with suppress(ImportError, OSError):  # Windows, and some network file systems
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield folder


@cache
def _source_digest() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
