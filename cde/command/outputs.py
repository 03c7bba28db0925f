"""The files that a command writes, and those that it must not replace."""

import os
import re
from argparse import Namespace
from pathlib import Path

from cde.errors import InputError

MODEL, TEXT = "a model", "a text file"
# How a file of each kind starts, and the endings under which the command writes one.
KINDS: dict[str, tuple[bytes | tuple[bytes, ...], tuple[str, ...]]] = {
    "a workbook or an archive": (b"PK\x03\x04", (".xlsx",)),
    "a Parquet file": (b"PAR1", (".parquet",)),
    "an NPY array": (b"\x93NUMPY", (".npy",)),
    "a compressed file": ((b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ"), (".gz", ".bz2", ".xz")),
    TEXT: ((b"\xff\xfe", b"\xfe\xff"), ()),
}


def outputs(options: Namespace) -> list[Path]:
    """The files that the command will write: one, or one for each draw."""
    out, draws = options.out, getattr(options, "draws", None)
    return [out.with_stem(f"{out.stem}-{number + 1}") for number in range(draws)] if draws else [out]


def check_outputs(options: Namespace) -> None:
    """Refuse an output that cannot be written, or would replace an input or a file of another kind."""
    for out in outputs(options) if options.out.name else [options.out]:
        if out.exists() and not out.is_file():
            raise InputError(f"{out} is a {'folder' if out.is_dir() else 'device'}; give -o a file's name")
        if not os.access(next(folder for folder in out.resolve().parents if folder.exists()), os.W_OK):
            raise InputError(f"cannot write in {out.resolve().parent}")
        if not out.exists() or not out.stat().st_size:
            continue
        for source in filter(None, [options.model, None if options.overwrite else options.data]):
            if source.exists() and out.samefile(source):
                may_overwrite = source is options.data and options.command != "fit"
                raise InputError(
                    f"{out} is the input; choose another name" + ", or pass --overwrite" * may_overwrite
                )
        if (found := _kind_of(out)) != (written := _kind_written(options, out)):
            raise InputError(
                f"{out} is {found}, which {written} would replace; choose another name, or delete it"
            )


def _kind_written(options: Namespace, out: Path) -> str:
    suffix, data = out.suffix.lower(), options.data
    if options.command == "fit":
        return MODEL
    if options.command != "sample" and data.is_file() and data.suffix.lower() == suffix:
        # It is written back as what it is, whatever its ending.
        return _kind_of(data)
    return next((kind for kind, (_, suffixes) in KINDS.items() if suffix in suffixes), TEXT)


def _kind_of(path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(4096)
    for kind, (marks, _) in KINDS.items():
        if start.startswith(marks):
            return kind
    if start[5:10] == b'\0\0\0{"':
        with path.open("rb") as stream:
            if b'"cde-model"' in stream.read(8 + int.from_bytes(start[:8], "little")):
                return MODEL
    # UTF-16 has a zero in every other place, and a binary file has them side by side.
    is_text = not re.search(rb"[\x01-\x08]|\0\0", start)
    return TEXT if is_text and not start.startswith(b"%PDF") else "a file of another kind"
