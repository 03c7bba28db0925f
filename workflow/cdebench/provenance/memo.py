"""Answers that take long to work out and depend only on their key, kept in the user's cache folder."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from cdebench.provenance.checksums import read_checksummed, write_checksummed


def recall(key: str) -> dict[str, Any] | None:
    """What was remembered under `key`; None if nothing was, or if it is damaged."""
    with suppress(OSError):
        return read_checksummed(_path(key))
    return None


def remember(key: str, answer: dict[str, Any]) -> None:
    """Keep the `answer`. Where that folder cannot be written, it is only worked out again."""
    with suppress(OSError):
        write_checksummed(_path(key), answer)


def _path(key: str) -> Path:
    return Path(os.environ.get("CDE_CACHE") or user_cache_path("cde")) / "planning" / f"{key}.json"
