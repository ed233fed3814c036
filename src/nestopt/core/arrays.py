"""One array namespace, taken from the inputs, for NumPy and CuPy."""

import copy
import sys
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from nestopt.errors import NestoptError, unknown

Array = Any  # NumPy's or CuPy's; the first axis is the run
Rate = Any  # a float, or an array of shape (runs, 1) that gives each run its own
T = TypeVar("T")


def namespace(*arrays: Array) -> ModuleType:
    """CuPy if any of the arrays is on a device, and NumPy otherwise."""
    cupy = sys.modules.get("cupy")
    if cupy is not None and any(isinstance(array, cupy.ndarray) for array in arrays):
        return cupy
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
    xp = namespace(array)
    return np.asarray(array) if xp is np else xp.asnumpy(array)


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
    return namespace(first, second).minimum(first, second)


def maximum(first: Rate, second: Rate) -> Rate:
    return namespace(first, second).maximum(first, second)


def squared_norm(vectors: Array) -> Array:
    """(runs, d) -> (runs, 1)."""
    return (vectors * vectors).sum(axis=1, keepdims=True)
