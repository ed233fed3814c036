"""Runs methods for a command: with progress bars, remarks, and word of the engine that ran."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from nestopt.cli import terminal
from nestopt.cli.compile_cost import choose_engine
from nestopt.cli.request import Request
from nestopt.core.problem import Problem
from nestopt.solving.argument_checks import MethodChoice
from nestopt.solving.method_run import MethodRun, MethodRunner

_FALLBACK = "engine=compiled falls back"


class CommandRunner(MethodRunner):
    def __init__(self, request: Request, problem: Problem) -> None:
        super().__init__(
            request.budget_for(problem),
            runs=request.runs,
            seed=request.seed,
            records=request.records,
            backend=request.backend,
            engine=request.engine,
        )
        self.engine_used = "array"  # by the last attempt
        self._asked_for_compiled = request.engine == "compiled"
        self._fallbacks_said: set[str] = set()

    def say(self, line: str) -> None:
        terminal.say(line)

    @contextmanager
    def working(self, title: str, pilot: bool) -> Iterator[Callable[[float], None]]:
        with terminal.progress(title) as report:
            yield report

    def prepare(self, problem: Problem, choices: Sequence[MethodChoice]) -> None:
        self.engine = choose_engine(self, problem, choices)

    def tune_and_run(
        self, problem: Problem, choice: MethodChoice, least: float | None = None
    ) -> MethodRun:
        """The engines tell of a fallback by a warning, which here becomes a plain line."""
        self.engine_used = self.engine
        show_as_usual = warnings.showwarning

        def show_warning(message: Warning | str, *place: Any, **more: Any) -> None:
            if not str(message).startswith(_FALLBACK):
                show_as_usual(message, *place, **more)
                return
            self.engine_used = "array"
            line = f"{choice.label}: {message}"
            if self._asked_for_compiled and line not in self._fallbacks_said:
                self._fallbacks_said.add(line)
                self.say(line)

        with warnings.catch_warnings():
            warnings.filterwarnings("always", _FALLBACK)
            warnings.showwarning = show_warning
            done = super().tune_and_run(problem, choice, least)
        return replace(done, engine=self.engine_used)
