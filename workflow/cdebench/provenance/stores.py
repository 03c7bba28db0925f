"""The other places where a finished run may lie. A copy always keeps its path, and so its fingerprint.

DVC deletes what it does not know inside a folder that it tracks, so it tracks only copies, in `versioned/`.
It also runs a queued experiment in a copy of the project, which it removes afterwards.
"""

import os
import shutil
from pathlib import Path

from cde.files import replacing

VERSIONED = Path("versioned")


def workspace() -> Path | None:
    """The project's own folder, if this is the copy of it in which DVC runs an experiment."""
    root = Path(os.environ.get("DVC_ROOT") or ".").resolve()
    return root if Path.cwd().resolve().is_relative_to(root / ".dvc") else None


def other_stores() -> list[Path]:
    """The folders that may have a `runs/` and a `data/matrices/` besides this one."""
    return [*filter(None, [workspace()]), *sorted(VERSIONED.glob("*/*/"))]


def keep_in_workspace(folder: Path) -> None:
    """In an experiment's copy, save the new files of `folder` where they outlive it."""
    if root := workspace():
        copy_missing(folder, root / folder)


def copy_missing(source: Path, target: Path) -> None:
    """Copy the files that the folder `target` lacks. Records go last, since they say that work is done."""
    for path in sorted(source.glob("[!.]*"), key=lambda path: (path.suffix == ".json", path.name)):
        if not (target / path.name).exists():
            with replacing(target / path.name) as temporary:
                shutil.copyfile(path, temporary)
