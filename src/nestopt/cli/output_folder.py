"""The output folder: tested before the work, and changed only once every file is ready."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from nestopt.cli.terminal import say
from nestopt.errors import NestoptError


def require_writable(folder: Path, remedy: str) -> None:
    """Try the folder, or the one that it would be made in, and leave nothing behind."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
    if not nearest.is_dir():
        raise NestoptError(f"Cannot write to {folder}: {nearest} is not a folder. {remedy}")
    try:
        TemporaryDirectory(prefix=".partial-", dir=nearest).cleanup()
    except OSError as error:
        raise NestoptError(f"Cannot write to {folder}: {error.strerror}. {remedy}") from None


@contextmanager
def staged(folder: Path, last: str) -> Iterator[Path]:
    """A scratch folder whose entries move into `folder` on success, ending with `last`."""
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".partial-", dir=folder) as stage:
        yield Path(stage)
        entries = sorted(Path(stage).iterdir(), key=lambda entry: entry.name == last)
        for target in (folder / entry.name for entry in entries):
            if target.is_dir():
                raise NestoptError(f"{target} is a folder, where a file must go. Move it away.")
        for entry in entries:
            entry.replace(folder / entry.name)


@contextmanager
def optional_picture(earlier: Path) -> Iterator[None]:
    """A picture is never a reason to lose an answer. Nor may an `earlier` one pass for it."""
    try:
        yield
    except Exception as error:  # Matplotlib and its fonts may raise anything
        earlier.unlink(missing_ok=True)
        say(f"Warning: {earlier.name} could not be drawn: {' '.join(str(error).split())}")
