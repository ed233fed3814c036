"""Runs methods for a command: with progress bars, remarks, and word of the engine that ran."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from nestopt.cli import terminal
from nestopt.cli.compile_cost import choose_engine
from nestopt.cli.request import Request
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.solving.argument_checks import MethodChoice
from nestopt.solving.method_run import Attempt, Runner

_FALLBACK = "engine=compiled falls back"


class CommandRunner(Runner):
    def __init__(self, request: Request, problem: Problem) -> None:
        settings = {key: request[key] for key in ("runs", "seed", "records", "backend", "engine")}
        super().__init__(request.budget(problem), **settings)
        self._asked, self._said = request["engine"] == "compiled", set[str]()
        self.ran = "array"

    def say(self, line: str) -> None:
        terminal.say(line)

    @contextmanager
    def working(self, title: str, pilot: bool) -> Iterator[Callable[[float], None]]:
        with terminal.progress(title) as report:
            yield report

    def prepare(self, problem: Problem, choices: Sequence[MethodChoice]) -> None:
        self.engine = choose_engine(self, problem, choices)

    def attempt(
        self, problem: Problem, choice: MethodChoice, least: float | None = None
    ) -> Attempt:
        """The engines tell of a fallback by a warning, which here becomes a plain line."""
        self.ran, usual = self.engine, warnings.showwarning

        def shown(message: Warning | str, *place: Any, **more: Any) -> None:
            if not str(message).startswith(_FALLBACK):
                return usual(message, *place, **more)
            self.ran, line = "array", f"{choice.label}: {message}"
            if self._asked and line not in self._said:
                self._said.add(line)
                self.say(line)

        with warnings.catch_warnings():
            warnings.filterwarnings("always", _FALLBACK)
            warnings.showwarning = shown
            done = super().attempt(problem, choice, least)
        return replace(done, engine=self.ran)


def method_fields(name: str, method: Method | None, pilot: dict[str, Any] | None) -> dict[str, Any]:
    """What the commands' JSON files say of a method."""
    options = {} if method is None else vars(method)
    return {
        "step": options.get("step"),
        "pilot": pilot,
        "method": {"name": name, "options": options},
    }
