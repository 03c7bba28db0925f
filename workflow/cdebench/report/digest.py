"""A digest of all that the report is made from."""

from collections.abc import Iterable
from pathlib import Path

from cdebench.provenance.checksums import digest_of
from cdebench.provenance.fingerprint import code_of
from cdebench.provenance.project_files import claims_file
from cdebench.tasks.registry import LOOKS

ASSETS = Path(__file__).with_name("assets")


def report_key(task_stamps: Iterable[str]) -> str:
    """A digest of `task_stamps`, the report's code, its assets and the plan."""
    assets = [path.read_text(encoding="utf-8") for path in [*sorted(ASSETS.iterdir()), claims_file()]]
    return digest_of([list(task_stamps), code_of("cdebench.report.suite"), assets, repr(LOOKS)])
