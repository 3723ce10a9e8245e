"""The one place where files are opened and decoded, however they were saved."""

import codecs
import logging
import os
import re
from pathlib import Path

from moevrp.model.errors import InputError
from moevrp.model.limits import LIMITS, check_limit

FilePath = str | os.PathLike[str]
log = logging.getLogger("moevrp")

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
OTHER_SCRIPTS = [
    "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950",
]  # fmt: skip
INVISIBLE = "\ufeff\u200b\u200e\u200f"  # byte-order, zero-width and direction marks


def read_bytes(path: FilePath) -> bytes:
    """Read a whole file, unless it is past the size limit."""
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_limit("bytes", size)
            data = file.read(size or LIMITS["bytes"] + 1)  # a pipe has no size
    except FileNotFoundError:
        raise InputError("no such file") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', None) or error})") from None
    check_limit("bytes", len(data))
    return data


def decode(data: bytes, source: object = "the file") -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a Windows code page, and end every line with a newline."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"is damaged: byte {error.start} is not valid {encoding}") from None
        text = _decode_code_page(data, source)
    text = text.rstrip("\x1a\0")  # the end-of-file mark of DOS, and padding
    if "\0" in text:
        raise InputError("is not a text file")
    if not text or text.isspace():
        raise InputError("is empty")
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: FilePath) -> str:
    """Read and decode a file."""
    return decode(read_bytes(path), path)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _decode_code_page(data: bytes, source: object) -> str:
    """No file says which code page it is in. The guess is announced, and affects only names."""
    if b"\0" in data:
        raise InputError("is not a text file")
    words = b" ".join(
        re.findall(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*", _sample(data))
    )
    encoding = "cp1252"
    if len(re.findall(rb"[\x80-\xff]", words)) > 2 * len(re.findall(rb"[A-Za-z]", words)):
        from charset_normalizer import from_bytes

        guess = from_bytes(words, cp_isolation=OTHER_SCRIPTS).best() if len(words) > 3 else None
        encoding = guess.encoding if guess else encoding
    log.warning(
        "note: %s is not Unicode and was read as %s; if names look wrong, save it as UTF-8",
        source,
        encoding,
    )
    return data.decode(encoding, errors="replace")


def _sample(data: bytes) -> bytes:
    """The start of the file, with long runs of letters cut so that matching stays linear."""
    return re.sub(rb"[A-Za-z]{40,}", b" ", data[:200_000])
