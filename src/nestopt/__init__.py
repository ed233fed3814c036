"""Stochastic compositional optimization. The names in `__all__` are the public API."""

import sys

from nestopt._moved import Forwarder

sys.meta_path.append(Forwarder())

# Every job of the workflow imports this file, so it imports no more, not even `typing`.
TYPE_CHECKING = False

__all__ = [
    "EVERYTHING",
    "FOREVER",
    "L1",
    "Box",
    "Budget",
    "Comparison",
    "Deterministic",
    "FiniteSum",
    "L1Ball",
    "Level",
    "Method",
    "MiniBatch",
    "Needs",
    "NestoptError",
    "NoProx",
    "Normalised",
    "Oracle",
    "Problem",
    "Prox",
    "Proximal",
    "Result",
    "Simplex",
    "Solution",
    "Spider",
    "State",
    "Status",
    "Steps",
    "Storm",
    "Stream",
    "classification",
    "compare",
    "find_step",
    "formula",
    "get_method",
    "kl_dro",
    "labelled_from",
    "mean_deviation",
    "mean_variance",
    "optimum",
    "over_rows",
    "policy_evaluation",
    "rate",
    "read_labelled",
    "read_returns",
    "returns_from",
    "solve",
    "tilted_erm",
]

# Type checkers follow these imports. At run time, `__getattr__` makes each when it is first used.
if TYPE_CHECKING:
    from nestopt.core.budget import Budget
    from nestopt.core.level import Deterministic, FiniteSum, Level, Stream
    from nestopt.core.method import FOREVER, Method, Needs, State, Steps, rate
    from nestopt.core.oracle import EVERYTHING, Oracle
    from nestopt.core.problem import Problem
    from nestopt.core.prox import L1, Box, L1Ball, NoProx, Prox, Simplex
    from nestopt.core.result import Result, Status
    from nestopt.errors import NestoptError
    from nestopt.methods.estimators import MiniBatch, Spider, Storm
    from nestopt.methods.updates import Normalised, Proximal
    from nestopt.problems.formula import formula
    from nestopt.problems.ridge import over_rows
    from nestopt.readers.labelled import labelled_from, read_labelled
    from nestopt.readers.returns import read_returns, returns_from
    from nestopt.solving.builders import (
        classification,
        get_method,
        kl_dro,
        mean_deviation,
        mean_variance,
        policy_evaluation,
        tilted_erm,
    )
    from nestopt.solving.commands import compare, solve
    from nestopt.solving.optimum import optimum
    from nestopt.solving.pilot import find_step
    from nestopt.solving.ranking import Comparison
    from nestopt.solving.solution import Solution

    __version__: str
else:
    # The same imports, made when a name is first used. A test holds the two lists together.
    _EXPORTS = {
        "core.budget": "Budget",
        "core.level": "Deterministic FiniteSum Level Stream",
        "core.method": "FOREVER Method Needs State Steps rate",
        "core.oracle": "EVERYTHING Oracle",
        "core.problem": "Problem",
        "core.prox": "L1 Box L1Ball NoProx Prox Simplex",
        "core.result": "Result Status",
        "errors": "NestoptError",
        "methods.estimators": "MiniBatch Spider Storm",
        "methods.updates": "Normalised Proximal",
        "problems.formula": "formula",
        "problems.ridge": "over_rows",
        "readers.labelled": "labelled_from read_labelled",
        "readers.returns": "read_returns returns_from",
        "solving.builders": "classification get_method kl_dro mean_deviation mean_variance "
        "policy_evaluation tilted_erm",
        "solving.commands": "compare solve",
        "solving.optimum": "optimum",
        "solving.pilot": "find_step",
        "solving.ranking": "Comparison",
        "solving.solution": "Solution",
    }
    _MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names.split()}

    def __getattr__(name: str) -> object:
        if name == "__version__":
            from importlib.metadata import version

            return version(__name__)
        if name not in __all__:
            raise AttributeError(f"module 'nestopt' has no attribute {name!r}")
        from importlib import import_module

        globals()[name] = getattr(import_module(f"nestopt.{_MODULE_OF[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
