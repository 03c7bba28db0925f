"""Giving DVC a copy of a task's runs, so that `dvc push` sends them."""

import shutil
from pathlib import Path

from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.manifests import read_manifest
from cdebench.planning.jobs import Job
from cdebench.planning.plan import Plan
from cdebench.provenance.checksums import file_digest
from cdebench.provenance.stores import VERSIONED


def is_shared(plan: Plan, task: str, jobs: list[Job]) -> bool:
    """Whether DVC's copy has each finished one of the `jobs`. A manifest has all its seeds' records."""
    copy = VERSIONED / plan.suite / task
    return all(file_digest(copy / job.manifest) == file_digest(Path(job.manifest)) for job in _finished(jobs))


def share(plan: Plan, task: str) -> None:
    """Copy the task's present runs and downloaded matrices, `dvc add` them, and stage the pointer in git."""
    copy, jobs = VERSIONED / plan.suite / task, plan.all_jobs(task)
    if is_shared(plan, task, jobs) and (copy.with_suffix(".dvc").exists() or not _finished(jobs)):
        return
    # Imported only now, since most stages have nothing new to share.
    from dvc.repo import Repo

    files = [path for job in _finished(jobs) for path in job.folder.glob("[!.]*")]
    # A colleague then needs no download. A user's own table is never sent.
    for name in plan.datasets(task):
        if name in CATALOGUE and CATALOGUE[name].source:
            files += [plan.data_manifest(name), Path(read_manifest(plan.data_manifest(name))["matrix"])]
    shutil.rmtree(copy, ignore_errors=True)
    for path in files:
        (copy / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy / path)
    with Repo(config={"core": {"autostage": True}}) as repo:
        repo.add(str(copy))
    print(f"The runs of {task} are in {copy}.dvc; share them with `git commit` and `dvc push`")


def _finished(jobs: list[Job]) -> list[Job]:
    every = {one.manifest: one for job in jobs for one in (job, *job.needs)}
    return [job for manifest, job in every.items() if Path(manifest).exists()]
