"""Whether a stored seed still stands. Its path covers only its settings, code and data."""

from pathlib import Path
from typing import Any

from cdebench.provenance.checksums import file_digest
from cdebench.provenance.used_files import changed_file

DAMAGED = "its files are damaged"


def seed_path(folder: Path, seed: int) -> Path:
    """The file of a seed's record in a run's `folder`. Its arrays (NPZ) and its model lie beside it."""
    return folder / f"seed-{seed}.json"


def fault_of(record: dict[str, Any] | None, folder: Path) -> str | None:
    """Why the seed must train again, if it must. A `record` of None could not be read."""
    if record is None:
        return DAMAGED
    arrays = seed_path(folder, record["seed"]).with_suffix(".npz")
    if record.get("arrays") and file_digest(arrays) != record["arrays"]:
        return DAMAGED
    if any(file_digest(folder / name) != one["digest"] for name, one in record.get("models", {}).items()):
        return DAMAGED
    changed = changed_file(record.get("helpers", {}))
    return changed and f"{changed} has changed"
