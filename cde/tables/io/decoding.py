"""A text file's bytes as UTF-8, and back. An encoding that the file does not prove is questioned."""

import codecs
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from charset_normalizer import from_bytes

from cde.errors import InputError
from cde.tables.table import MOST_BYTES

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# What spreadsheet programs save in, for scripts other than Latin.
OTHER_SCRIPTS = ["cp1251", "gb18030", "cp932", "cp949", "big5", "cp1253", "cp1255", "cp1256", "cp874"]
STRAY_BYTE = re.compile("[\udc80-\udcff]")
SAMPLE_WORDS = 2000


@dataclass(frozen=True)
class Decoded:
    """A text file's content as UTF-8, with the byte-order mark and encoding that it came in."""

    mark: bytes
    encoding: str
    # The same length: `content` is what is written back, and `readable` has a `_` for each stray byte.
    content: bytes
    readable: bytes
    doubt: str = ""

    def encoded(self, content: bytes) -> bytes:
        """The UTF-8 `content` in the file's own encoding. A character that it lacks is refused."""
        if self.encoding == "utf-8":
            return self.mark + content
        try:
            return self.mark + content.decode().encode(self.encoding)
        except UnicodeEncodeError as error:
            lost = error.object[error.start : error.end]
            raise InputError(
                f"{lost!r} cannot be written in {self.encoding}; save the input as UTF-8"
            ) from error


def decode(path: Path, named: str | None, content: bytes | None = None) -> Decoded:
    """Read `path`, or its `content`, in the encoding of its mark, the `named` one or the likeliest."""
    content = path.read_bytes() if content is None else content
    mark = next((mark for mark in MARKS if content.startswith(mark)), b"")
    content, doubt = content[len(mark) :], ""
    encoding = MARKS.get(mark) or named or _guess(content)
    try:
        if codecs.lookup(encoding).name.startswith("utf-8"):
            encoding, (readable, doubt) = "utf-8", _without_strays(content)
        else:
            readable = content = content.decode(encoding).encode()
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{path} cannot be read as {encoding} ({error}); name another --encoding") from error
    if len(content) >= 2 * MOST_BYTES - 1:
        raise InputError(f"{path} is over 2 GB as UTF-8; use a part of it, or the Python interface")
    if b"\0" in content:
        line = content.count(b"\n", 0, content.index(b"\0")) + 1
        raise InputError(
            f"{path} has a NUL byte in line {line}: it is damaged, needs its --encoding named, "
            "or is not CSV, XLSX, Parquet or NPY"
        )
    if not (mark or named or encoding.startswith("utf")):
        shown = ", ".join(repr(word.decode()[:30]) for word in _foreign_words(content)[:3])
        doubt = f"the encoding {encoding} is a guess, which gives {shown}; if that is wrong, pass --encoding"
    return Decoded(mark, encoding, content.removesuffix(b"\x1a"), readable.removesuffix(b"\x1a"), doubt)


def _without_strays(content: bytes) -> tuple[bytes, str]:
    try:
        content.isascii() or content.decode()
    except UnicodeDecodeError as error:
        text, count = STRAY_BYTE.subn("_", content.decode(errors="surrogateescape"))
        line = content.count(b"\n", 0, error.start) + 1
        return text.encode(), (
            f"{count:,} byte(s) are not UTF-8, the first in line {line}, and are left as they are; "
            "if the file has another encoding, pass --encoding"
        )
    return content, ""


def _foreign_words(content: bytes) -> list[bytes]:
    """The first stretches that begin outside ASCII, with the letters just before them."""
    found = islice(re.finditer(rb"[\x80-\xff][^,;\t\"\r\n]*", content), SAMPLE_WORDS)
    words = (
        re.split(rb"[^A-Za-z]", content[max(0, one.start() - 12) : one.start()])[-1] + one[0] for one in found
    )
    return list(dict.fromkeys(words))


def _guess(content: bytes) -> str:
    start = content[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if content.isascii():
        return "utf-8"
    text = content.decode(errors="surrogateescape")
    strays = len(content) - len(content.decode(errors="ignore").encode())
    if strays < len(text) - len(text.encode("ascii", errors="ignore")) - strays:
        return "utf-8"
    # High bytes among Latin letters are accents, which detectors often misplace.
    words = _foreign_words(content)
    accented = sum(bool(re.match(rb"[A-Za-z]|[\x80-\xff]([^\x80-\xff]|$)", word)) for word in words)
    western = _reads_back(content, "cp1252")
    if accented <= len(words) / 2 or (not western and accented < len(words)):
        for match in from_bytes(b"\n".join(words), cp_isolation=OTHER_SCRIPTS):
            if _reads_back(content, match.encoding):
                return match.encoding
    return "cp1252" if western else "latin-1"


def _reads_back(content: bytes, encoding: str) -> bool:
    """A guess must never change the bytes that it only passes on."""
    return content.decode(encoding, errors="replace").encode(encoding, errors="replace") == content
