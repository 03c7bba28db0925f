"""A dataset's files, found by base name at any depth of their archives. Nothing is unpacked to disk."""

import gzip
import io
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
from unlzw3 import unlzw

from cde.errors import InputError
from cdebench.datasets.locations import ARCHIVES, matches
from cdebench.datasets.matrix import Matrix

DEEPEST_NESTING = 3
LARGEST_MEMBER = 2**30
# What is left of a link that was unpacked as a file, and what Git LFS leaves in a file's place.
LINK_TEXT = re.compile(rb"[\w./+-]*/[\w.+-]+\s*|version https://git-lfs\..*", re.DOTALL)
DAMAGE = (zipfile.BadZipFile, tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError)


@dataclass(frozen=True)
class Parsed:
    """A parser's matrix, and the counts by which a whole copy is known."""

    matrix: Matrix
    # Rows of each class in the files, before any were dropped.
    census: tuple[int, ...] = ()


def census_of(classes: np.ndarray) -> tuple[int, ...]:
    """The sizes of `classes`, largest first."""
    return tuple(sorted(np.unique(classes, return_counts=True)[1].tolist(), reverse=True))


class Bundle:
    """The members of some files and of the archives among them."""

    def __init__(self, files: list[Path]) -> None:
        found = [member for path in files for member in _walk(path.name, path.read_bytes(), 0)]
        self.members = [(path, content) for path, content in found if content is not None]
        self.links = [path.name for path, content in found if content is None]
        # Text files read so far that do not end in a line break, and so may be cut short.
        self.unterminated: list[str] = []

    def find(self, pattern: str) -> dict[str, bytes]:
        """The matching files by base name, decompressed."""
        named = {path.name: content for path, content in self.members if matches(path.name, pattern)}
        if not named and (links := [name for name in self.links if matches(name, pattern)]):
            raise InputError(f"the archive holds only a link named {links[0]}, and not its data")
        for name, content in named.items():
            _check_has_data(name, content)
        # The plain and the compressed form of one file count once.
        single = {name.removesuffix(".gz").removesuffix(".Z"): content for name, content in named.items()}
        return {name: _decompress(name, content) for name, content in sorted(single.items())}

    def read(self, name: str) -> bytes:
        """The content of the first member that matches `name`."""
        for content in self.find(name).values():
            return content
        raise InputError(f"{name} is missing")

    def lines(self, pattern: str) -> dict[str, list[str]]:
        """The lines with something on them, for each matching text file; there is at least one."""
        texts = {name: content.decode("latin-1") for name, content in self.find(pattern).items()}
        if not texts:
            raise InputError(f"{pattern} is missing")
        self.unterminated += [name for name, text in texts.items() if not text.rstrip(" ").endswith("\n")]
        return {name: [line for line in text.splitlines() if line.strip()] for name, text in texts.items()}


def _check_has_data(name: str, content: bytes) -> None:
    if not content:
        raise InputError(f"{name} is empty")
    if len(content) < 500 and LINK_TEXT.fullmatch(content):
        raise InputError(f"{name} is only a link to a file, and holds no data")


def _walk(name: str, content: bytes | None, depth: int) -> Iterator[tuple[PurePosixPath, bytes | None]]:
    """Each file's path and content, which is None for a link."""
    path = PurePosixPath(name.replace("\\", "/"))
    if ".." in path.parts or path.is_absolute():
        raise InputError(f"the archive has a member named {name!r}, which points outside it")
    if content is None:
        yield path, None
        return
    if depth == 0:
        _check_has_data(name, content)
    if depth == 0 and content[:200].lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml")):
        raise InputError(f"{name} is a web page, not data; a proxy or a login page may be in the way")
    if depth == 0 and name.endswith(".gz") and content.startswith(b"PK\x03\x04"):
        # One of KDD's addresses gives the file itself, and the other an archive that holds it.
        name += ".zip"
    if not name.endswith(ARCHIVES) or path.name.startswith("._") or depth >= DEEPEST_NESTING:
        yield path, content
        return
    try:
        inside = list(_entries(name, content))
    except DAMAGE as error:
        raise InputError(f"{name} is damaged or cut short ({error})") from error
    for inner_name, inner in inside:
        yield from _walk(inner_name, inner, depth + 1)


def _entries(name: str, content: bytes) -> Iterator[tuple[str, bytes | None]]:
    def check(size: int) -> None:
        if size > LARGEST_MEMBER:
            raise InputError(f"{name} holds a file of over 1 GB, which none of these datasets has")

    if name.endswith(".zip"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for entry in archive.infolist():
                check(entry.file_size)
                if stat.S_ISLNK(entry.external_attr >> 16):
                    yield entry.filename, None
                elif not entry.is_dir():
                    yield entry.filename, archive.read(entry)
        return
    with tarfile.open(fileobj=io.BytesIO(_decompress(name, content))) as tar:
        for member in tar:
            check(member.size)
            if member.issym() or member.islnk():
                yield member.name, None
            elif member.isfile() and (stream := tar.extractfile(member)):
                yield member.name, stream.read()


def _decompress(name: str, content: bytes) -> bytes:
    try:
        if content.startswith(b"\x1f\x8b"):
            return gzip.decompress(content)
        return unlzw(content) if content.startswith(b"\x1f\x9d") else content
    except (*DAMAGE, ValueError) as error:
        raise InputError(f"{name} is damaged or cut short ({error})") from error
