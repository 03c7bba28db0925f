"""The files that a method turns out to use: those that its settings name, and modules that it imports late.

No reading of its source finds them all, so each run records those that it used, and stands while they do.
"""

import hashlib
import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cdebench.provenance import sources
from cdebench.provenance.checksums import digest_of, file_digest

# In place of a digest; no file's content matches it.
UNSURE = "changed-during-the-run"
# A setting such as `log_dir: logs` or `root: data` must not make a run outdate itself.
CHANGED_BY_ANY_RUN = ("logs/", "build/", "runs/", "data/matrices/", "data/downloads/")


def named_files(settings: Any) -> Iterator[Path]:
    """The files and folders that any value among `settings` names."""
    if isinstance(settings, Mapping | list | tuple):
        for value in settings.values() if isinstance(settings, Mapping) else settings:
            yield from named_files(value)
    # A value such as "." or "/" is more likely a mark than a folder, and would hold the whole project.
    elif isinstance(settings, str) and settings.strip("./") and os.path.exists(settings):
        yield Path(settings)


def digests_of_named(settings: Any) -> dict[str, str]:
    """The digest of each of the `named_files`."""
    return {_name(path): _digest(path) for path in named_files(settings)}


@contextmanager
def watching(settings: Any, watched: Collection[Path]) -> Iterator[dict[str, str]]:
    """Yields a dictionary that afterwards has the digest of each file used, but for the `watched` ones."""
    named = {path: (_changed_at(path), _digest(path)) for path in named_files(settings)}
    yield (used := {})
    for path, (then, digest) in named.items():
        used[_name(path)] = digest if _changed_at(path) == then else UNSURE
    for module, path in sources.imported.items():
        if path not in watched and module.partition(".")[0] not in sources.OWN_PACKAGES:
            used[_name(path)] = hashlib.sha256(sources.source_of(path)).hexdigest()[:16]


def changed_file(used: Mapping[str, str]) -> str | None:
    """The first of these files that is no longer what was `used`."""
    return next((name for name, digest in used.items() if _digest(Path(name)) != digest), None)


def _files(path: Path) -> list[Path]:
    found = sorted(path.rglob("*")) if path.is_dir() else [path]
    found = [one for one in found if one.is_file() and "__pycache__" not in one.parts]
    return [one for one in found if one == path or not _name(one).startswith(CHANGED_BY_ANY_RUN)]


def _digest(path: Path) -> str:
    if not path.is_dir():
        return file_digest(path)
    return digest_of({one.relative_to(path).as_posix(): file_digest(one) for one in _files(path)})


def _changed_at(path: Path) -> list[int]:
    return [one.stat().st_ctime_ns for one in _files(path)]


def _name(path: Path) -> str:
    """From the project's folder where it can be, so that it also holds in a clone."""
    here = Path.cwd()
    return (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()
