"""Plain, compressed and archived bytes, read into memory up to a limit.

The format is told by the first bytes, not by the name. Nothing is written to disk.
"""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import IO, Any

from nestopt.errors import NestoptError
from nestopt.readers import limits
from nestopt.readers.wording import listed, quoted

FilePath = str | PathLike[str]

_COMPRESSIONS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9]": bz2, rb"\xfd7zXZ": lzma}
_MOST_LAYERS = 4
_WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|body|table)\b",
    re.IGNORECASE | re.DOTALL,
)
_DOCUMENTATION = re.compile(r"readme|licen[cs]e|.*\.(md|pdf|html?|names)$", re.IGNORECASE)
# RuntimeError is what zipfile raises for a password or a compression method that it lacks.
_DAMAGE = (
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, or of the one data file in an archive. A workbook stays whole."""
    return unpack(_stored_bytes(path), Path(path).name)


def unpack(data: bytes, source: str = "The file") -> bytes:
    """`read_bytes` for bytes in memory; `source` names them in messages."""
    for _ in range(_MOST_LAYERS):
        data = _decompressed(data, source)
        if not (_is_zip(data) or _is_tar(data)) or is_workbook(data, source):
            return data
        data = _only_data_file(data, source)
    raise NestoptError(
        f"{source} holds archives within archives. Unpack it and give the data file."
    )


def members(path: FilePath) -> Iterator[tuple[str, bytes]]:
    """The name and content of each regular file in a zip or tar archive, in stored order."""
    source = Path(path).name
    data = _decompressed(_stored_bytes(path), source)
    if not (_is_zip(data) or _is_tar(data)):
        raise NestoptError(
            f"{source} is not a zip or tar archive. Check that it is the right file."
        )
    return _members(data, source)


def is_workbook(data: bytes, source: str) -> bool:
    if not _is_zip(data):
        return False
    with _damage_named(source), _open_zip(data, source) as archive:
        names = set(archive.namelist())
    if {"mimetype", "content.xml"} <= names or "xl/workbook.bin" in names:
        raise NestoptError(f"{source} is an ods or xlsb workbook. Save it as xlsx or CSV.")
    return "xl/workbook.xml" in names


def _stored_bytes(path: FilePath) -> bytes:
    file = Path(path).expanduser()
    try:
        limits.check(file.name, "unpacked bytes", file.stat().st_size)
        with file.open("rb") as stream:
            return _read_limited(stream, file.name)
    except OSError as error:
        raise NestoptError(
            f"Cannot read {file}: {error.strerror}. Give the path of a data file with data.path=."
        ) from error


def _read_limited(stream: IO[bytes], source: str) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(2**20):
        content.write(piece)
        limits.check(source, "unpacked bytes", content.tell())
    return content.getvalue()


def _decompressed(data: bytes, source: str) -> bytes:
    for _ in range(_MOST_LAYERS):
        for magic, module in _COMPRESSIONS.items():
            if re.match(magic, data):
                with _damage_named(source), module.open(io.BytesIO(data)) as stream:
                    data = _read_limited(stream, source)
    if _WEB_PAGE.match(data[:4096]):
        raise NestoptError(
            f"{source} is an HTML page, not a data file; a download may have saved an error or "
            "preview page. Download the raw file again."
        )
    return data


@contextmanager
def _damage_named(source: str) -> Iterator[None]:
    try:
        yield
    except NestoptError:
        raise
    except _DAMAGE as error:
        raise NestoptError(
            f"{source} is damaged, cut short or locked ({quoted(error)}). "
            "Download it again, or unpack it yourself."
        ) from error


def _is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_tar(data: bytes) -> bool:
    return data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]


def _open_zip(data: bytes, source: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check(source, "archive members", len(archive.infolist()))
    limits.check(source, "unpacked bytes", sum(entry.file_size for entry in archive.infolist()))
    return archive


def _members(data: bytes, source: str) -> Iterator[tuple[str, bytes]]:
    streams = _zip_streams if _is_zip(data) else _tar_streams
    with _damage_named(source):
        for name, stream in streams(data, source):
            parts = PurePosixPath(name.replace("\\", "/")).parts
            if ".." in parts or re.match(r"[/\\]|[A-Za-z]:", name):
                raise NestoptError(
                    f"{source} has a member, {quoted(name)}, that points outside the archive. "
                    "Pack it again with relative names."
                )
            with stream:
                yield name, _read_limited(stream, source)


def _zip_streams(data: bytes, source: str) -> Iterator[tuple[str, IO[bytes]]]:
    with _open_zip(data, source) as archive:
        for entry in archive.infolist():
            if not entry.is_dir():
                yield entry.filename, archive.open(entry)


def _tar_streams(data: bytes, source: str) -> Iterator[tuple[str, IO[bytes]]]:
    size = 0  # Sparse members can be far larger than the archive.
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for count, entry in enumerate(archive, 1):
            size += entry.size
            limits.check(source, "archive members", count)
            limits.check(source, "unpacked bytes", size)
            if entry.isfile() and (stream := archive.extractfile(entry)):
                yield entry.name, stream


def _only_data_file(data: bytes, source: str) -> bytes:
    files = {}
    for name, content in _members(data, source):
        base = PurePosixPath(name).name
        if not (base.startswith(".") or _DOCUMENTATION.match(base)):
            files[name] = content
    if len(files) != 1:
        found = f"several files ({listed(list(files))})" if files else "no data file"
        raise NestoptError(f"{source} holds {found}. Unpack it and give one file with data.path=.")
    return files.popitem()[1]
