"""Decoding a text file as UTF-8, or in the encoding that the user names. Encodings are never guessed."""

import codecs
from dataclasses import dataclass
from pathlib import Path

from cde.errors import InputError
from cde.tables.table import MOST_BYTES

# A byte-order mark is split off before decoding, so that the file is written back in the same byte order.
BYTE_ORDER_MARKS = {
    "\ufeff".encode(name): name for name in ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
}


@dataclass(frozen=True)
class TextFile:
    """A text file's content as UTF-8, with the byte-order mark and the encoding that it came in."""

    content: bytes
    mark: bytes
    encoding: str

    def encode(self, content: bytes) -> bytes:
        """Convert UTF-8 `content` to the file's own encoding, refusing a character that it lacks."""
        try:
            return self.mark + content.decode().encode(self.encoding)
        except UnicodeEncodeError as error:
            lost = error.object[error.start : error.end]
            raise InputError(
                f"{lost!r} cannot be written in {self.encoding}; save the input as UTF-8"
            ) from error


def decode(path: Path, raw: bytes, encoding: str | None) -> TextFile:
    """Decode the `raw` bytes of `path`, or stop with the line at fault and the option to pass."""
    mark = next((mark for mark in BYTE_ORDER_MARKS if raw.startswith(mark)), b"")
    try:
        asked = codecs.lookup(encoding or "utf-8").name.removesuffix("-sig")
        if not (codec := BYTE_ORDER_MARKS.get(mark, asked)).startswith(asked):
            marked = codec.removesuffix("-le").removesuffix("-be")
            raise _refusal(path, 1, f"starts with the byte-order mark of {marked}", marked)
        content = raw[len(mark) :].decode(codec).encode()
    except UnicodeDecodeError as error:
        line = _last_line(error.object[: error.start].decode(codec).encode())
        example = "utf-16-le" if b"\0" in raw else "cp1250" if codec == "cp1252" else "cp1252"
        raise _refusal(path, line, f"is not valid {codec}", example) from error
    except (LookupError, UnicodeError) as error:
        raise InputError(f"--encoding: {encoding!r} is not the name of a text encoding") from error
    if len(content) >= 2 * MOST_BYTES - 1:
        raise InputError(f"{path} is over 2 GB as UTF-8; use a part of it, or the Python interface")
    if (at := content.find(b"\0")) >= 0:
        problem = "has a NUL byte, so the file is UTF-16, damaged, or not a table"
        raise _refusal(path, _last_line(content[:at]), problem, "utf-16-le")
    # DOS programs end a file with Ctrl-Z.
    return TextFile(content.removesuffix(b"\x1a"), mark, codec)


def _last_line(content: bytes) -> int:
    return max(content.count(b"\n"), content.count(b"\r")) + 1


def _refusal(path: Path, line: int, problem: str, example: str) -> InputError:
    return InputError(
        f"{path}: line {line} {problem}. Name the file's encoding, such as --encoding {example} "
        f"(under `tables` in params.yaml, `encoding: {example}`), or save it as UTF-8"
    )
