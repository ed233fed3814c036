"""Bytes to lines of text, whatever the encoding and the line ends."""

import codecs
import re
import unicodedata

from nestopt.errors import NestoptError
from nestopt.readers import limits
from nestopt.readers.wording import quoted

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old (xls) or password-protected workbook",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded",
    rb"\x93NUMPY": "a NumPy file",
    rb"%PDF": "a PDF document",
    rb"MATLAB \d": "a MATLAB file",
    rb'\s*(\{\s*"|\[\s*[\[{])': "a JSON file",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def decode_lines(data: bytes, source: str, encoding: str | None, notes: list[str]) -> list[str]:
    for magic, kind in _OTHER_FORMATS.items():
        if re.match(magic, data):
            raise NestoptError(f"{source} is {kind}. Save the data as CSV or xlsx.")
    if data.startswith(b"version https://git-lfs"):
        raise NestoptError(f"{source} is a Git LFS pointer, not the data. Run 'git lfs pull'.")
    # Joined files have byte-order marks inside; DOS programs end a file with Ctrl-Z.
    text = _decode(data, source, encoding, notes).replace("\ufeff", "").rstrip("\x1a")
    if _CONTROL.search(text, 0, 4096):
        raise NestoptError(
            f"{source} is not text. Save the data as CSV or xlsx, or set data.encoding=."
        )
    if not text or text.isspace():
        raise NestoptError(f"{source} is empty. Export or download it again.")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)  # macOS may store é as e and an accent.
    if "\r" in text:
        # Python's csv module on Windows, used without newline="", doubles the carriage return.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    limits.check(source, "lines", text.count("\n"))
    return text.split("\n")


def _decode(data: bytes, source: str, encoding: str | None, notes: list[str]) -> str:
    declared = encoding or _marked_encoding(data)
    try:
        return data.decode(declared or "utf-8")
    except LookupError:
        raise NestoptError(
            f"Unknown encoding {quoted(encoding)}. Try data.encoding=utf-8 or data.encoding=cp1252."
        ) from None
    except UnicodeError as error:
        if declared:
            raise NestoptError(
                f"{source} is not valid {declared} text. Name its encoding with data.encoding=."
            ) from error
    # Digits are the same in every code page, so a wrong guess can only garble names.
    notes.append(
        "The file is not UTF-8 and was read as cp1252. If names look wrong, set data.encoding=."
    )
    return data.decode("cp1252", errors="replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero byte beside each digit.
    even, odd = data[0:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None
