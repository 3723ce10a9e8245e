"""The one place where files are opened and decoded, however they were saved."""

import codecs
import logging
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from moevrp.model.errors import InputError, quoted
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
WINDOWS_FORMS = {  # what Windows writes under each name has more characters than the standard
    "gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949", "big5": "cp950",
}  # fmt: skip
_NAMED_ENCODING = ContextVar[str | None]("encoding", default=None)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))  # order and direction marks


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


@contextmanager
def encoded_as(encoding: str | None) -> Iterator[None]:
    """Decode the files read inside in this encoding, unless they show themselves to be Unicode."""
    if encoding is not None:
        try:
            "a".encode(encoding)  # refuses codecs that are not for text, too
        except (LookupError, ValueError, TypeError):
            raise InputError(
                f"encoding: {quoted(encoding)} is unknown; name one such as gbk or shift-jis"
            ) from None
    token = _NAMED_ENCODING.set(encoding)
    try:
        yield
    finally:
        _NAMED_ENCODING.reset(token)


def decode(data: bytes, source: object = "the file") -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a Windows code page, and end every line with a newline."""
    encoding, named = _wide_encoding(data), _NAMED_ENCODING.get()
    try:
        if named and not encoding and not data.startswith(codecs.BOM_UTF8):
            text = _decode_named(data, named)
        else:
            text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"is damaged: byte {error.start} is not valid {encoding}") from None
        text = _decode_code_page(data, source)
    text = text.rstrip("\x1a\0")  # the end-of-file mark of DOS, and padding
    if "\0" in text:
        raise InputError("is not a text file")
    if text.startswith("```"):  # pasted with its Markdown fence
        text = re.sub(r"(?m)^```\w*", "", text)
    if not text or text.isspace():
        raise InputError("is empty")
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: FilePath) -> str:
    """Read and decode a file."""
    return decode(read_bytes(path), path)


def tidy(text: str) -> str:
    """Trim a name or cell, and give text that looks the same the same characters."""
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE).replace("\xa0", " ")).strip()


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


def _decode_named(data: bytes, encoding: str) -> str:
    """Companion files are often UTF-8. A few pairs of GBK bytes are valid UTF-8 by chance."""
    as_utf8 = None
    with suppress(UnicodeDecodeError):
        as_utf8 = data.decode()
    try:
        text = data.decode(WINDOWS_FORMS.get(codecs.lookup(encoding).name, encoding))
    except UnicodeError as error:
        if as_utf8 is not None:
            return as_utf8
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line}: is not valid {encoding}; name another encoding") from None
    return text if as_utf8 is None or len(as_utf8) == len(text) else as_utf8


def _decode_code_page(data: bytes, source: object) -> str:
    """No file says which code page it is in. The guess is announced, and affects only names."""
    if b"\0" in data:
        raise InputError("is not a text file")
    encoding = _guess_encoding(data[:200_000])
    log.warning(
        "note: %s is not valid Unicode and was read as %s; if names look wrong, name the "
        "encoding, as in --encoding gbk, or save it as UTF-8",
        source,
        encoding,
    )
    if encoding != "utf-8":
        return data.decode(encoding, errors="replace")
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return data.decode("utf-8-sig", errors="surrogateescape").translate(strays)


def _guess_encoding(sample: bytes) -> str:
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f]", as_utf8)) > 3 * as_utf8.count("\ufffd") > 0:
        return "utf-8"  # with a few bytes pasted in from elsewhere
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]+", sample) if not word.isascii()]
    letters = b"".join(words)
    if sum(byte > 127 for byte in letters) < max(4, len(letters) / 2):
        return "cp1252"  # mostly Latin letters
    from charset_normalizer import from_bytes

    guess = from_bytes(b" ".join(words), cp_isolation=OTHER_SCRIPTS).best()
    return guess.encoding if guess else "cp1252"
