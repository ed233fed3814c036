"""One array namespace, taken from the inputs, for NumPy, CuPy and JAX."""

import copy
import sys
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from nestopt.errors import NestoptError, unknown

Array = Any  # NumPy's, CuPy's or JAX's; the first axis is the run
Rate = Any  # a float, or an array of shape (runs, 1) that gives each run its own
T = TypeVar("T")


def namespace(*arrays: Array) -> ModuleType:
    """CuPy's or JAX's if any of the arrays is theirs, and NumPy otherwise."""
    for array in arrays:
        if type(array) is not np.ndarray:
            for name in ("cupy", "jax.numpy"):
                if (xp := sys.modules.get(name)) and isinstance(array, xp.ndarray):
                    return xp
    return np


def load_backend(name: str) -> ModuleType:
    if name == "numpy":
        return np
    if name != "cupy":
        raise unknown("backend", name, ["numpy", "cupy"])
    try:
        cupy = import_module("cupy")
    except ImportError:
        raise NestoptError(
            "backend=cupy needs CuPy, which cannot be imported. Install the build for your CUDA "
            "version (pip install cupy-cuda12x, or cupy-cuda13x), or use backend=numpy."
        ) from None
    try:
        devices = cupy.cuda.runtime.getDeviceCount()
    except RuntimeError:
        devices = 0
    if devices == 0:
        raise NestoptError(
            "backend=cupy found no GPU. Install the NVIDIA driver and check that nvidia-smi "
            "lists a device, or use backend=numpy."
        )
    return cupy


def device_name(backend: str) -> str:
    xp = load_backend(backend)
    if xp is np:
        return "cpu"
    runtime = xp.cuda.runtime
    return runtime.getDeviceProperties(runtime.getDevice())["name"].decode()


def to_host(array: Array) -> np.ndarray:
    return getattr(namespace(array), "asnumpy", np.asarray)(array)


def put(array: Array, places: Any, values: Array) -> Array:
    """The array with these values in these places. Only JAX's is not changed itself."""
    if hasattr(array, "at"):
        return array.at[places].set(values)
    array[places] = values
    return array


def moved(holder: T, xp: ModuleType) -> T:
    """A copy of `holder` with its array attributes, and parts that can move, on xp's device."""
    if xp is np:
        return holder
    duplicate = copy.copy(holder)
    for name, attribute in vars(holder).items():
        if isinstance(attribute, np.ndarray):
            vars(duplicate)[name] = xp.asarray(attribute)
        elif hasattr(attribute, "to_backend"):
            vars(duplicate)[name] = attribute.to_backend(xp)
    return duplicate


def minimum(first: Rate, second: Rate) -> Rate:
    return _plain(namespace(first, second).minimum(first, second))


def maximum(first: Rate, second: Rate) -> Rate:
    return _plain(namespace(first, second).maximum(first, second))


def _plain(rate: Rate) -> Rate:
    """Unlike NumPy's own float, Python's leaves single precision as it is."""
    return float(rate) if isinstance(rate, float) else rate


def squared_norm(vectors: Array) -> Array:
    """(runs, d) -> (runs, 1)."""
    return (vectors * vectors).sum(axis=1, keepdims=True)
