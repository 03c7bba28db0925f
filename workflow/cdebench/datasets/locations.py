"""Where a dataset's files lie on this machine."""

import os
from fnmatch import fnmatchcase
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from cdebench.datasets.catalogue import Source

DOWNLOADS = Path("data/downloads")
# How a copy is marked that has the known shape and another digest.
OTHER_CONTENT = "all rows, but not the known content"
ARCHIVES = (".zip", ".tgz", ".tar", ".tar.gz")


def mirror() -> Path | str | None:
    """CDE_DATA_MIRROR: a folder, a web address, or nothing."""
    value = os.environ.get("CDE_DATA_MIRROR", "").strip()
    if value.startswith(("http://", "https://")):
        return value.rstrip("/")
    if value.startswith("file://"):
        value = url2pathname(urlparse(value).path)
    return Path(value).expanduser() if value else None


def partial_allowed() -> bool:
    """Whether the user allows partial copies."""
    return os.environ.get("CDE_ALLOW_PARTIAL") == "1"


def digest_accepted(digest: str) -> bool:
    """Whether the user accepts a copy with this `digest` in place of the known one."""
    return digest in os.environ.get("CDE_ACCEPT_DIGEST", "").replace(",", " ").split()


def matches(name: str, pattern: str) -> bool:
    """Whether the file is the one wanted, compressed or not."""
    return fnmatchcase(*(text.removesuffix(".gz").removesuffix(".Z") for text in (name, pattern)))


def files_in(folder: Path, source: Source) -> list[Path]:
    """The files below `folder` that may belong to `source`."""

    def wanted(name: str) -> bool:
        named = any(matches(name, pattern) for pattern in (*source.files, *source.members))
        return named or (name.endswith(ARCHIVES) and source.files[0].endswith(ARCHIVES))

    return sorted(path for path in folder.rglob("*") if wanted(path.name) and path.is_file())


def local_files(source: Source) -> list[Path]:
    """The source's files in the mirror folder, or else among the downloads."""
    place = mirror()
    mirrored = files_in(place / source.folder, source) if isinstance(place, Path) else []
    return mirrored or files_in(DOWNLOADS / source.folder, source)
