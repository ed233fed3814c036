"""The progress of a long job, kept so that it resumes after it was killed."""

import io
import os
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from nestopt.core.result import Result
from nestopt.replication.files import atomic, sha256
from nestopt.replication.planning.job import Job
from nestopt.replication.provenance.sources import digest

SECONDS = 30.0  # between two checkpoints, unless NESTOPT_CHECKPOINT_SECONDS is set
MOST_OVERHEAD = 0.02  # the share of the time that writing them may take


class Checkpoints:
    """One file for a job: the results of its finished solves, and a snapshot of the current one.

    A job makes the same solves in the same order each time, so they are known by their numbers.
    The file's first line names the job's code, config and inputs; any other is not read.
    """

    def __init__(self, file: Path, key: str) -> None:
        self._file, self._key = file, f"{key}\n".encode()
        self._seconds = float(os.environ.get("NESTOPT_CHECKPOINT_SECONDS", SECONDS))
        self._due, self._solves = time.monotonic() + self._seconds, 0
        self.results: dict[int, Result | None] = {}
        self.snapshots: dict[int, bytes] = {}
        if file.is_file() and (stored := file.read_bytes()).startswith(self._key):
            with suppress(pickle.UnpicklingError, EOFError):  # cut short by a failing disk
                self.results, self.snapshots = pickle.loads(stored.removeprefix(self._key))

    def __call__(self) -> "_FileCheckpointer":
        self._solves += 1
        return _FileCheckpointer(self, self._solves)

    def write_if_due(self, number: int, snapshot: Callable[[], bytes]) -> None:
        if (began := time.monotonic()) < self._due:
            return
        self.snapshots = {}
        with suppress(pickle.PicklingError, AttributeError, TypeError):  # a state of a user's own
            self.snapshots[number] = snapshot()
        self.write()
        now = time.monotonic()
        self._due = now + max(self._seconds, (now - began) / MOST_OVERHEAD)

    def write(self) -> None:
        # A checkpoint is never a reason to fail.
        with suppress(OSError), atomic(self._file) as partial:
            partial.write_bytes(self._key + pickle.dumps((self.results, self.snapshots)))


@contextmanager
def checkpoints_of(job: Job) -> Iterator[Checkpoints]:
    """They are no output of the rule, since Snakemake deletes those before it runs a job.

    A job that was long enough to write one leaves all its results there, in case Snakemake is
    killed before it has noted the job's end.
    """
    file = job.output.with_suffix(".checkpoint")
    data = [sha256(Path(name)) for name in job.inputs if not name.endswith(".provenance.json")]
    checkpoints = Checkpoints(file, digest(job.digest, data))
    if checkpoints.results or checkpoints.snapshots:
        print(f"{job.output}: resuming from {file.name}", flush=True)
    yield checkpoints
    if file.is_file():
        checkpoints.write()


class _FileCheckpointer:
    def __init__(self, checkpoints: Checkpoints, number: int) -> None:
        self._checkpoints, self._number = checkpoints, number

    @property
    def result(self) -> Result | None:
        return self._checkpoints.results.get(self._number)

    @result.setter
    def result(self, result: Result | None) -> None:
        self._checkpoints.results[self._number] = result

    def restored(self, shared: Sequence[object]) -> Any:
        stored = self._checkpoints.snapshots.get(self._number)
        return stored and _unpickled(stored, shared)

    def save_if_due(self, snapshot: Callable[[], Any], shared: Sequence[object]) -> None:
        self._checkpoints.write_if_due(self._number, lambda: _pickled(snapshot(), shared))


def _pickled(snapshot: Any, shared: Sequence[object]) -> bytes:
    places = {id(thing): place for place, thing in enumerate(shared)}

    class Writer(pickle.Pickler):
        def persistent_id(self, thing: object) -> int | str | None:
            return thing.__name__ if isinstance(thing, ModuleType) else places.get(id(thing))

    Writer(buffer := io.BytesIO()).dump(snapshot)
    return buffer.getvalue()


def _unpickled(stored: bytes, shared: Sequence[object]) -> Any:
    class Reader(pickle.Unpickler):
        def persistent_load(self, name: int | str) -> object:
            return import_module(name) if isinstance(name, str) else shared[name]

    return Reader(io.BytesIO(stored)).load()
