"""`cde-bench stamp`: DVC's first stage, which tells the others whether they must run."""

from pathlib import Path

from cdebench.datasets.locations import DOWNLOADS
from cdebench.layout import refuse_old_folder
from cdebench.planning.plan import Plan
from cdebench.provenance.checkout import lend_tables
from cdebench.provenance.stores import workspace
from cdebench.settings.config import load_params
from cdebench.versioning.plans import write_plans


def stamp() -> None:
    """Write the stages' plan files."""
    refuse_old_folder()
    # DVC stops at a dependency that is not there, and git keeps no empty folder.
    Path("studies").mkdir(exist_ok=True)
    # An experiment's copy has only what git holds, and a download must outlive it.
    if (root := workspace()) and not DOWNLOADS.exists():
        lend_tables(root, Path())
        for folder in (root / DOWNLOADS, DOWNLOADS.parent):
            folder.mkdir(parents=True, exist_ok=True)
        DOWNLOADS.symlink_to(root / DOWNLOADS)
    write_plans(Plan(load_params()))
