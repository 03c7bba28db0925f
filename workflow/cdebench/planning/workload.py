"""A task's training jobs and what is left of each, known before any data are read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from cdebench.datasets.catalogue import CATALOGUE
from cdebench.planning.costs import Costs, duration
from cdebench.planning.jobs import Job
from cdebench.planning.plan import Plan
from cdebench.planning.reuse import published_folders, take_published
from cdebench.provenance.checksums import read_checksummed
from cdebench.provenance.stored_seeds import fault_of, seed_path
from cdebench.provenance.stores import other_stores
from cdebench.results.published import Published

STATES = DONE, REUSED, RUNNING, FAILED, WAITING = "done", "reused", "running", "failed", "waiting"


@dataclass
class Work:
    """One job, as its progress is shown. One that trains nothing, such as a download, has no `method`."""

    name: str
    output: str
    state: str = WAITING
    dataset: str = ""
    method: str = ""
    is_candidate: bool = False
    # The seeds that it must train, and the time that the published costs give for them.
    seeds: list[int] = field(default_factory=list)
    expected: float | None = None
    # Once it has started: its log, the time of day, and the seconds until it ended.
    log: str = ""
    began: float = 0.0
    took: float | None = None


def expected_jobs(plan: Plan, task: str) -> list[Job]:
    """The task's jobs, as if nothing were reused. Data that are not yet read get a stand-in."""
    folders = published_folders(plan.suite, task) if plan.reuses else []

    @cache
    def published(folder: Path) -> dict[str, Any]:
        return Published(folder).origin["data"]

    def data_of(dataset: str) -> dict[str, Any]:
        # Until a built-in dataset is read, it is taken to be that of the published results.
        known = (
            data[dataset] for data in map(published, folders) if dataset in data and dataset in CATALOGUE
        )
        return read_checksummed(plan.data_manifest(dataset)) or next(known, {"digest": "", "partial": None})

    return [job for dataset in plan.datasets(task) for job in plan.dataset_jobs(task, dataset, data_of)]


def named(jobs: list[Job]) -> dict[str, Job]:
    """These jobs and those that they need, each once."""
    return dict({job.manifest: (name, job) for top in jobs for name, job in _with_needs(top)}.values())


def _with_needs(job: Job) -> Iterator[tuple[str, Job]]:
    name = f"{job.task}: {job.method} on {job.dataset}"
    yield name, job
    for number, candidate in enumerate(job.candidates, start=1):
        yield f"{name}, candidate {number}", candidate
    for needed in (one for one in job.needs if not one.run_config["folds"]):
        yield from _with_needs(needed)


def workload(plan: Plan, task: str, verify: bool = False) -> list[Work]:
    """Every training job of the task. With `verify`, the seeds of the finished ones are read too."""
    jobs, stores, costs = expected_jobs(plan, task), [Path(), *other_stores()], Costs(plan, task)
    if plan.has_data(task):
        answered = plan.jobs(task)
    else:
        answered = expected_jobs(plan, task)
        if plan.reuses:
            take_published(plan.suite, task, answered)
    trained = [job for job, answer in zip(jobs, answered, strict=True) if not answer.reused]

    def is_done(job: Job) -> bool:
        is_here = any((root / job.manifest).exists() for root in stores)
        return is_here and not (verify and _missing_seeds(job, stores))

    # What only a finished job needed is not run, even if it is gone.
    wanted, left = named(trained), named([job for job in trained if not is_done(job)])
    found = []
    for name, job in named(jobs).items():
        state = REUSED if name not in wanted else WAITING if name in left and not is_done(job) else DONE
        work = Work(name, job.manifest, state, job.dataset, job.method, bool(job.run_config["folds"]))
        if state == WAITING:
            work.seeds = _missing_seeds(job, stores)
            work.expected = costs.seconds(job, len(work.seeds)) if work.seeds else 0.0
        found.append(work)
    return found


def is_trained(folder: Path, seed: int) -> bool:
    """Whether a run's `folder` has this seed, whole and up to date."""
    return not fault_of(read_checksummed(seed_path(folder, seed)), folder)


def _missing_seeds(job: Job, stores: list[Path]) -> list[int]:
    seeds = range(job.seeds)
    return [seed for seed in seeds if not any(is_trained(root / job.folder, seed) for root in stores)]


def outlook(suite: str, works: list[Work]) -> str:
    """One line on how many of these jobs are left, and what they will cost."""
    left = [work for work in works if work.state == WAITING]
    line = f"{suite}: {len(left):,} of {len(works):,} training job(s) to run"
    times = [work.expected for work in left if work.expected is not None]
    if not sum(times):
        return line
    unknown = f", and {len(left) - len(times):,} with no published cost" * (len(times) < len(left))
    return f"{line}: about {duration(sum(times))} of CPU time{unknown}"
