"""How kernels are compiled and cached."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import UserProvidedCacheLocator

# Sums may be reordered and fused, but NaN and infinity keep their meaning: they mark divergence.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}}

_INNER: dict[str, Any] = {**OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

part = numba.njit(**_INNER)
small = numba.njit(forceinline=True, **_INNER)


class _Locator(UserProvidedCacheLocator):
    """One cache for all copies of the same source, wherever they are installed."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return numba.__version__

    def get_source_stamp(self) -> str:
        return _source_digest()


def entry(function: Callable[..., Any], signature: str) -> Callable[..., Any]:
    """Compile a kernel that Python calls, or load it from the disk cache.

    A damaged cache is written anew, and one that cannot be written is done without.
    """
    with _cache_folder() as folder:
        if folder is not None:
            for _ in range(2):  # the first try removes a damaged cache
                if kernel := _through_cache(function, signature, folder):
                    return kernel
    return numba.njit(signature, **OPTIONS)(function)


def _through_cache(function: Any, signature: str, folder: Any) -> Any:
    ours = {"CACHE_DIR": str(folder), "CACHE_LOCATOR_CLASSES": f"{__name__}._Locator"}
    usual = {name: getattr(numba.config, name) for name in ours}
    vars(numba.config).update(ours)
    kernel = numba.njit(**OPTIONS)(function)
    try:
        kernel.enable_caching()
        kernel.compile(signature)
    except Exception:  # unpickling may raise anything; a fault of the kernel itself comes again
        for file in folder.glob(f"*/*.{function.__name__}-*"):
            with suppress(OSError):
                file.unlink()
    finally:
        vars(numba.config).update(usual)
    if not kernel.signatures:  # it has one if only the saving failed
        return None
    kernel.disable_compile()
    return kernel


def is_disabled() -> bool:
    """The kernels work on raw addresses, so they cannot run as plain Python."""
    return bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]


def is_cached() -> bool:
    """Whether this Python can load the main kernel without compiling it."""
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    with _cache_folder() as folder:
        return folder is not None and any(
            folder.glob(f"{numba.__version__}/*._replay-*{python}*.nbc")
        )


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
    package = Path(__file__).parents[1]
    sources = sorted(
        path for name in ("native", "kernels") for path in (package / name).glob("*.py")
    )
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
