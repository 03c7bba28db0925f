"""A manifest is the small file that says which matrix was read from a dataset's files.

Its name holds a fingerprint of the reader and of the files' content, so a changed file asks for
a manifest that does not exist yet. The matrix is named by its own digest.
"""

import hashlib
import os
import sys
import zipfile
import zlib
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from cde.errors import InputError
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.locations import OTHER_CONTENT, digest_accepted, local_files, mirror, partial_allowed
from cdebench.datasets.matrix import Matrix
from cdebench.provenance.checksums import digest_of, read_checksummed
from cdebench.provenance.fingerprint import code_of

MATRICES = Path("data/matrices")
NOT_YET_FETCHED = "remote"


def files_digest(files: list[Path]) -> str:
    """A digest of the content of `files`."""
    return digest_of([_file_digest(path, path.stat().st_ctime_ns) for path in files])


@cache
def _file_digest(path: Path, _changed: int) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def reader_of(name: str, own: dict[str, Any] | None) -> list[str]:
    """The modules that turn the dataset's files into its matrix."""
    if own is not None:
        return ["cdebench.datasets.own"]
    return ["cdebench.datasets.verify", "cdebench.datasets." + CATALOGUE[name].parser.partition(".")[0]]


def own_files(own: dict[str, Any] | None) -> dict[str, Path]:
    """The files of a user's table, by their keys."""
    return {key: Path(own[key]) for key in ("path", "test") if own and own.get(key)}


def files_behind(own: dict[str, Any] | None) -> list[Path]:
    """Those files, with all that a folder of images holds in its place."""
    found = []
    for path in own_files(own).values():
        # Like the reader, this follows links to folders.
        inside = (Path(root, name) for root, _, names in os.walk(path, followlinks=True) for name in names)
        found += sorted(filter(Path.is_file, inside)) if path.is_dir() else [path]
    return found


def reader_digest(name: str, own: dict[str, Any] | None) -> str:
    """A digest of how the dataset is read: its entry, and its reader's code."""
    return digest_of([asdict(CATALOGUE[name]) if own is None else own, code_of(*reader_of(name, own))])


def manifest_path(name: str, own: dict[str, Any] | None) -> Path:
    """Where the dataset's manifest belongs, for the present reader and files."""
    run_config = reader_digest(name, own)
    if own is not None:
        for key, path in own_files(own).items():
            if not path.exists():
                raise InputError(f"tables.{name}.{key}: there is no file at {path.resolve()}")
        # With their paths, since an image's folder is its class.
        content = digest_of(
            [[path.as_posix() for path in files_behind(own)], files_digest(files_behind(own))]
        )
        return MATRICES / name / f"{run_config}-{content}.json"
    source, place = CATALOGUE[name].source, mirror()
    if source is not None and isinstance(place, Path) and not place.is_dir():
        raise InputError(f"CDE_DATA_MIRROR is {place}, which is neither a folder nor a web address")
    files = [] if source is None else local_files(source)
    if source is None or files:
        return MATRICES / name / f"{run_config}-{files_digest(files)}.json"
    # The files are not here, but `dvc pull` may have brought what was made of them.
    known = {
        path: read_checksummed(path) or {} for path in sorted((MATRICES / name).glob(f"{run_config}-*.json"))
    }
    usable = [path for path, data_manifest in known.items() if data_manifest and _allowed(data_manifest)]
    if usable:
        return max(usable, key=lambda path: (not known[path]["partial"], known[path]["made"]))
    return MATRICES / name / f"{run_config}-{NOT_YET_FETCHED}.json"


def at_hand(name: str, partial: bool = False) -> bool:
    """Whether a whole or a `partial` copy can be read with no download from the dataset's own host."""
    source = CATALOGUE[name].source if name in CATALOGUE else None
    here = source is None or bool(local_files(source)) or isinstance(mirror(), str)
    return here and (not partial or (mirror() is not None and partial_allowed()))


def _allowed(data_manifest: dict[str, Any]) -> bool:
    if data_manifest["partial"] == OTHER_CONTENT:
        return digest_accepted(data_manifest["digest"])
    return not data_manifest["partial"] or partial_allowed()


def read_manifest(path: Path) -> dict[str, Any]:
    """The manifest at `path`. Refuses a copy that is not allowed, or whose matrix is gone."""
    if (data_manifest := read_checksummed(path)) is None:
        raise InputError(f"{path} is damaged; run the same command again, and it is made anew")
    if not _allowed(data_manifest):
        other = data_manifest["partial"] == OTHER_CONTENT
        leave = f"CDE_ACCEPT_DIGEST={data_manifest['digest']}" if other else "CDE_ALLOW_PARTIAL=1"
        raise InputError(
            f"The copy of {path.parent.name} has {'only ' * (not other)}{data_manifest['partial']}. "
            f"To use it anyway, marked as partial, set {leave}"
        )
    if not Path(data_manifest["matrix"]).is_file():
        raise InputError(
            f"{data_manifest['matrix']} is missing; delete {path.parent} and it will be made again"
        )
    return data_manifest


def discard_if_damaged(path: Path) -> None:
    """Remove a manifest that is damaged, or whose matrix is cut or gone, so that both are made again."""
    if not path.exists() or (
        (data_manifest := read_checksummed(path)) and zipfile.is_zipfile(data_manifest["matrix"])
    ):
        return
    print(f"Reading {path.parent.name} again: its files in {path.parent} are damaged", file=sys.stderr)
    path.unlink()


def matrix_of(data_manifest: dict[str, Any]) -> Matrix:
    """The matrix that `data_manifest` names. One with other content is removed, and refused."""
    path = Path(data_manifest["matrix"])
    with suppress(OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile, zlib.error):
        if (matrix := Matrix.load(path)).digest() == data_manifest["digest"]:
            return matrix
    path.unlink(missing_ok=True)
    raise InputError(f"{path} is damaged; run the same command again, and it is made anew")
