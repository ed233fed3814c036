"""JSON files that carry their own checksum, so that any changed byte shows."""

import hashlib
import json
import lzma
from pathlib import Path
from typing import Any

from nestopt.errors import NestoptError
from nestopt.replication.formats import Format, plain


class DamagedError(NestoptError):
    """A provenance file whose bytes are not those that were written."""

    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} does not match its checksum. Restore it, or make it again.")
        self.path = path


def with_checksum(content: Format | dict[str, Any]) -> str:
    """`content` as JSON, whose first field is the SHA-256 of all the bytes after that field."""
    rest = json.dumps(plain(content), indent=1, allow_nan=False)[1:] + "\n"
    return _head(rest.encode()) + rest


def read_checksummed(path: Path) -> dict[str, Any]:
    """The JSON in `path`, without its checksum."""
    stored = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    split = len(_head(b""))
    if stored[:split] != _head(stored[split:]).encode():
        raise DamagedError(path)
    content = json.loads(stored)
    del content["checksum"]
    return content


def _head(rest: bytes) -> str:
    return f'{{\n "checksum": "{hashlib.sha256(rest).hexdigest()}",'
