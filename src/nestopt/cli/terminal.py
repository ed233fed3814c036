"""What the commands show. Results go to standard output, and all else to standard error."""

import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

INTERRUPTED = 130  # the exit status after Ctrl-C


def say(line: str) -> None:
    _write(" ".join(line.splitlines()), sys.stderr)


def show(text: str) -> None:
    for line in text.split("\n"):
        _write(line, sys.stdout)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """A bar, on a terminal only, and the function that sets its share."""
    from tqdm import tqdm

    form = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    # Left to itself, tqdm draws nothing on a terminal that reports no size, as in a container.
    size = shutil.get_terminal_size()
    look = {"bar_format": form, "ncols": size.columns - 1, "nrows": size.lines, "leave": False}
    with tqdm(desc=title, total=1.0, disable=None, **look) as bar:
        yield lambda share: bar.update(max(min(share, 1.0) - bar.n, 0))


def _write(line: str, stream: TextIO) -> None:
    """Names come from users' files, and may hold control codes or signs the terminal lacks."""
    printable = "".join(sign if sign.isprintable() else " " for sign in line)
    encoding = stream.encoding or "utf-8"
    print(printable.encode(encoding, "backslashreplace").decode(encoding), file=stream)
