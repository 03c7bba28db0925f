"""Files that can tell whether they are whole."""

import hashlib
import json
from pathlib import Path
from typing import Any

from cde.files import write_text

CHECKSUM = "checksum"


def digest_of(value: Any) -> str:
    """A short digest of `value`, which JSON must be able to hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def file_digest(path: Path) -> str:
    """A short digest of the content of `path`; empty if there is no such file."""
    if not path.is_file():
        return ""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]


def write_checksummed(path: Path, content: dict[str, Any]) -> None:
    """Write `content` as JSON, with its digest."""
    plain = json.loads(json.dumps(content))
    write_text(path, json.dumps(plain | {CHECKSUM: digest_of(plain)}))


def read_checksummed(path: Path) -> dict[str, Any] | None:
    """What `write_checksummed` wrote; None if it is missing or damaged."""
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return None
    if not isinstance(content, dict):
        return None
    return content if content.pop(CHECKSUM, None) == digest_of(content) else None


def write_folder_manifest(manifest: Path, **facts: Any) -> None:
    """Write `manifest`, with a digest of every other file in its folder."""
    files = (path for path in sorted(manifest.parent.rglob("[!.]*")) if path.is_file() and path != manifest)
    digests = {path.relative_to(manifest.parent).as_posix(): file_digest(path) for path in files}
    write_checksummed(manifest, facts | {"files": digests})


def read_folder_manifest(manifest: Path) -> dict[str, Any] | None:
    """What `write_folder_manifest` wrote; None unless every file that it lists is as it was."""
    facts = read_checksummed(manifest)
    if facts is None or "files" not in facts:
        return None
    whole = all(file_digest(manifest.parent / name) == digest for name, digest in facts["files"].items())
    return facts if whole else None
