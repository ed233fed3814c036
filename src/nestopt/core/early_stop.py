"""Ends a solve early, for a callback or for Ctrl-C, without losing what it has reached."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nestopt.core.result import Status

Callback = Callable[[np.ndarray], object]


@dataclass
class EarlyStop:
    """Shared by all the chunks of a solve. Once `ended` is set, none of them takes a step."""

    callback: Callback | None = None
    ended: Status | None = None

    def show(self, x: np.ndarray) -> None:
        if self.callback is not None and self.callback(x.copy()):
            self.ended = Status.STOPPED
