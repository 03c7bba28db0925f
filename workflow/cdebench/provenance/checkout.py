"""Running the source that lies in the working folder, whichever copy is installed.

DVC runs a queued or temporary experiment in a copy of the checkout, with the workspace's environment.
"""

import os
import sys
from pathlib import Path

from cdebench.layout import is_checkout
from cdebench.provenance.sources import OWN_PACKAGES

# What the workflow writes, and a copy of the project must make for itself.
WRITTEN = ("results", "runs", "versioned", "build", "logs", "replaced", "studies", "dvc.lock")
WRITTEN_IN_DATA = ("matrices", "downloads")


def source_paths(folder: Path) -> list[str]:
    """Where the packages lie if `folder` is a checkout of the project; nothing for a user's folder."""
    return [str(folder.resolve()), str(folder.resolve() / "workflow")] * is_checkout(folder)


def lend_own_files(project: Path, copy: Path) -> None:
    """Link into a `copy` what it lacks of the user's files, which settings and code may name."""
    _link([path for path in project.glob("[!.]*") if path.name not in (*WRITTEN, "data")], project, copy)
    lend_tables(project, copy)


def lend_tables(project: Path, copy: Path) -> None:
    """The same, of those in `data/` alone."""
    _link([path for path in project.glob("data/*") if path.name not in WRITTEN_IN_DATA], project, copy)


def _link(paths: list[Path], project: Path, copy: Path) -> None:
    for path in paths:
        if not os.path.lexists(link := copy / path.relative_to(project)):
            link.parent.mkdir(exist_ok=True)
            link.symlink_to(path.resolve())


def use_this_checkout() -> bool:
    """If the folder has other source than was imported, switch to it here and in child processes.

    Returns whether it did; then whatever was imported of the project must be imported again.
    """
    first = source_paths(Path())
    if not first or Path(__file__).resolve().is_relative_to(Path("workflow/cdebench").resolve()):
        return False
    sys.path[:0] = first
    os.environ["PYTHONPATH"] = os.pathsep.join([*first, *filter(None, [os.environ.get("PYTHONPATH")])])
    for name in [name for name in sys.modules if name.partition(".")[0] in OWN_PACKAGES]:
        del sys.modules[name]
    return True
