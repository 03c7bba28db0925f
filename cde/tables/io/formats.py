"""Detecting a file's format and opening it. The content decides first, since suffixes are often wrong."""

import re
import zipfile
import zlib
from importlib import import_module
from lzma import LZMAError
from pathlib import Path

from cde.errors import InputError
from cde.tables.io.decoding import decode
from cde.tables.io.delimited import Delimited
from cde.tables.table import MOST_BYTES, PACKERS, Sheet

PACKED = {b"\x1f\x8b": ".gz", b"BZh91AY": ".bz2", b"\xfd7zXZ": ".xz"}
REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or a password-protected workbook; save it as a plain XLSX",
    b"\x89HDF": "an HDF5 file; save its table as CSV or Parquet",
}
ARFF = re.compile(rb"(\s*%[^\n]*\n)*+\s*@relation\s", re.IGNORECASE)


def open_sheet(path: Path, encoding: str | None, separator: str | None, sheet: str | None) -> Sheet:
    """The file's cells. Each reader is imported only if it is needed."""
    if not path.is_file():
        raise InputError(f"there is no file at {path}")
    if path.stat().st_size > MOST_BYTES:
        raise InputError(
            f"{path} is over the limit of {MOST_BYTES // 2**30} GB; use a part, or the Python interface"
        )
    with path.open("rb") as stream:
        start, suffix = stream.read(12), path.suffix.lower()
    for mark, kind in REFUSED.items():
        if start.startswith(mark):
            raise InputError(f"{path} is {kind}")
    if start.startswith(b"PK\x03\x04"):
        return _zipped(path, sheet)
    if start.startswith((b"MATLAB 5.0", b"MATLAB 7.3")) or suffix == ".mat":
        from cde.tables.io.npz_mat import read_mat

        return read_mat(path)
    if start.startswith((b"PAR1", b"\x93NUMPY")) or suffix in (".parquet", ".npy"):
        from cde.tables.io.npy import Npy
        from cde.tables.io.parquet import Parquet

        return Parquet(path) if start.startswith(b"PAR1") or suffix == ".parquet" else Npy(path)
    packing = next((ending for mark, ending in PACKED.items() if start.startswith(mark)), None)
    text = decode(path, _unpacked(path, packing) if packing else path.read_bytes(), encoding)
    if ARFF.match(text.content):
        from cde.tables.io.arff import read_arff

        return read_arff(path, text.content.decode())
    return Delimited(path, text, separator)


def _zipped(path: Path, sheet: str | None) -> Sheet:
    names = []
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    if path.suffix.lower() == ".npz" or (names and all(name.endswith(".npy") for name in names)):
        from cde.tables.io.npz_mat import read_npz

        return read_npz(path)
    if names and "[Content_Types].xml" not in names and path.suffix.lower() != ".xlsx":
        kind = "an OpenDocument file; save it as XLSX" if "mimetype" in names else "a ZIP archive; unpack it"
        raise InputError(f"{path} is {kind}")
    from cde.tables.io.xlsx.workbook import Workbook

    return Workbook(path, sheet)


def _unpacked(path: Path, ending: str) -> bytes:
    name = PACKERS[ending]
    try:
        with import_module(name).open(path) as stream:
            content = stream.read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error, LZMAError) as error:
        raise InputError(
            f"{path} is a {name} file that is cut short or cannot be unpacked ({error})"
        ) from error
    if len(content) > MOST_BYTES:
        raise InputError(
            f"{path} unpacks to over {MOST_BYTES // 2**30} GB; use a part, or the Python interface"
        )
    if content.startswith((b"PK\x03\x04", b"PAR1", b"\x93NUMPY", b"MATLAB ")) or content[257:262] == b"ustar":
        raise InputError(f"{path} is a {name} file that holds no text; unpack it first")
    return content
