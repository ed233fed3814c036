import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from nestopt.errors import NestoptError
from nestopt.readers.limits import LIMITS
from nestopt.readers.returns import read_returns
from nestopt.readers.unpack import members, read_bytes

CONTENT = b"A,B\n" + b"".join(b"%d.5,-1.5\n" % n for n in range(2000))


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.SYMTYPE, "elsewhere"
        archive.addfile(link)
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


PACKERS = [
    gzip.compress,
    bz2.compress,
    lambda content: lzma.compress(content, preset=0),
    lambda content: zipped({"d/a.csv": content, "__MACOSX/d/._a.csv": b"x", "README.txt": b"x"}),
    lambda content: tarred({"a.csv.gz": gzip.compress(content)}),
]


@pytest.mark.parametrize("pack", PACKERS)
def test_whole_cut_and_oversized_content(saved, monkeypatch, pack):
    packed = pack(CONTENT)
    assert read_bytes(saved(packed)) == CONTENT
    with pytest.raises(NestoptError, match="damaged"):
        read_bytes(saved(packed[: len(packed) // 2]))
    monkeypatch.setitem(LIMITS, "unpacked bytes", len(CONTENT) - 1)
    with pytest.raises(NestoptError, match="unpacked bytes"):
        read_bytes(saved(packed))


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_members(saved, monkeypatch, pack):
    files = {"a/one.png": b"1", "two.png": b"22"}
    assert dict(members(saved(pack(files)))) == files
    with pytest.raises(NestoptError, match="several files"):
        read_bytes(saved(pack(files)))
    for name in ("../up", "/root", "a\\..\\..\\up"):
        with pytest.raises(NestoptError, match="outside the archive"):
            list(members(saved(pack({name: b"1"}))))
    monkeypatch.setitem(LIMITS, "archive members", 1)
    with pytest.raises(NestoptError, match="archive members"):
        list(members(saved(pack(files))))


def test_what_is_no_archive(saved, tmp_path):
    with pytest.raises(NestoptError, match="HTML page"):
        members(saved("<html><body>Sign in</body></html>"))
    with pytest.raises(NestoptError, match="not a zip or tar"):
        members(saved(CONTENT))
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(NestoptError, match="Cannot read"):
            read_bytes(path)


@pytest.mark.parametrize("what", ["lines", "columns", "cells"])
def test_table_limits(saved, monkeypatch, what):
    monkeypatch.setitem(LIMITS, what, 1)
    with pytest.raises(NestoptError, match=f"limit of 1 {what}"):
        read_returns(saved(CONTENT))
