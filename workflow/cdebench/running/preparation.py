"""The changes on disk that come before a run's jobs. Planning makes none, and a dry run skips these."""

import shutil
import sys
from pathlib import Path

from cdebench.datasets.manifests import MATRICES, discard_if_damaged, files_digest, manifest_path
from cdebench.planning.jobs import Job
from cdebench.planning.plan import Plan
from cdebench.provenance.checksums import read_checksummed, read_folder_manifest, write_checksummed
from cdebench.provenance.stored_seeds import fault_of
from cdebench.provenance.stores import copy_missing, other_stores


def prepare_data(plan: Plan) -> None:
    """Fetch the parsed datasets that another store has, and remove the damaged ones."""
    stores = other_stores()
    for name in plan.dataset_names(*plan.tasks):
        for store in stores:
            copy_missing(store / MATRICES / name, MATRICES / name)
        discard_if_damaged(manifest_path(name, plan.params.own_table(name)))


def prepare_output(manifest: Path) -> None:
    """Have a task's tables and figures built again if they are damaged."""
    if read_folder_manifest(manifest) is None:
        manifest.unlink(missing_ok=True)


def prepare_runs(plan: Plan, task: str) -> None:
    """Fetch the task's runs that another store has, discard the unsound ones, and copy the reused ones."""
    stores = other_stores()
    for job in {one.manifest: one for top in plan.all_jobs(task) for one in (top, *top.needs)}.values():
        for store in stores:
            copy_missing(store / job.folder, job.folder)
        _discard_if_unsound(job)
    for job in plan.jobs(task):
        if job.reused:
            _copy_reused(Path(job.manifest), *job.reused)


def _discard_if_unsound(job: Job) -> None:
    """Without its manifest the job runs, and trains the seeds that are damaged or outdated."""
    if (manifest := Path(job.manifest)).exists():
        records = (read_checksummed(manifest) or {}).get("records") or [None]
        if fault := next(filter(None, (fault_of(record, job.folder) for record in records)), None):
            print(f"Making {job.folder} again: {fault}", file=sys.stderr)
            manifest.unlink(missing_ok=True)


def _copy_reused(manifest: Path, run: dict[str, object], panels: list[Path]) -> None:
    present = sorted(manifest.parent.glob("*.*.*.*"))
    if read_checksummed(manifest) is None or files_digest(present) != files_digest(panels):
        manifest.parent.mkdir(parents=True, exist_ok=True)
        for panel in panels:
            shutil.copyfile(panel, manifest.with_name(panel.name))
        write_checksummed(manifest, run)
