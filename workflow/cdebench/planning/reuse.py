"""`reuse: published`: taking from `results/` the results that training would only make again."""

from pathlib import Path

from cdebench.datasets.manifests import files_digest
from cdebench.layout import template
from cdebench.planning.jobs import Job
from cdebench.provenance.checksums import digest_of
from cdebench.provenance.results import DATA_CHANGED, difference, settings_row
from cdebench.results.folders import FINGERPRINTS
from cdebench.results.published import Published

TAKEN = Path("build/reused")


def published_folders(suite: str, task: str) -> list[Path]:
    """Those of this folder, and then those that came with the package. The suite's own go first."""
    found = [
        path.parent.resolve()
        for root in (Path(), template())
        for path in sorted(root.glob(f"results/*/{task}/{FINGERPRINTS}"))
    ]
    return sorted(dict.fromkeys(found), key=lambda folder: folder.parent.name != suite)


def published_digest(suite: str, task: str) -> str:
    """A digest of the published files that `task` of `suite` could reuse."""
    return files_digest(
        [path for folder in published_folders(suite, task) for path in sorted(folder.glob("*.csv"))]
    )


def take_published(suite: str, task: str, jobs: list[Job]) -> None:
    """Point each job that a published result can answer at the place for a copy of that result."""
    sources, found = list(map(Published, published_folders(suite, task))), dict[str, Published]()
    for job in jobs:
        source = next(
            (one for one in sources if one.provenance.get((job.dataset, job.method)) == job.provenance), None
        )
        # A run that is already here costs nothing, and is this machine's own.
        if source and not Path(job.manifest).exists():
            found[job.manifest] = source
    # A job reads the classifier's weights from that run's folder.
    for judge in [job.judge for job in jobs if job.judge and job.manifest not in found]:
        found.pop(judge.manifest, None)
    for job in [job for job in jobs if job.manifest in found]:
        _take(job, found[job.manifest], suite)


def reuse_notes(suite: str, task: str, jobs: list[Job]) -> list[str]:
    """How many of these `jobs` are reused, and why each of the others must be trained."""
    count = sum(bool(job.reused) for job in jobs)
    lines = [f"{task}: {count} of {len(jobs)} results are taken from the published ones"]
    if not (left := [job for job in jobs if not job.reused and not Path(job.manifest).exists()]):
        return lines
    sources = list(map(Published, published_folders(suite, task)))
    own = next((one for one in sources if one.folder.parent.name == suite), None)
    lines += [
        f"Passed over: {next(iter(one.faults.values()))}" for one in sources if one.faults and one is not own
    ]
    lines.append("Not taken:")
    for job in left:
        why = _why_not(job, own) or "another method needs its weights"
        lines.append(f"  {task}/{job.dataset}/{job.method}: {why}")
    return lines


def _why_not(job: Job, source: Published | None) -> str | None:
    if source is None or (result := (job.dataset, job.method)) not in source.provenance:
        faults = source.faults if source else {}
        return faults.get(None) or faults.get((job.dataset, job.method)) or "it is not published"
    if source.provenance[result].data == job.provenance.data:
        return difference(source.provenance[result], job.provenance)
    then, now = (
        share or "a whole copy" for share in (source.partial(job.dataset), job.data_manifest["partial"])
    )
    return (
        f"{DATA_CHANGED}: {then} then ({source.provenance[result].data}), {now} now ({job.provenance.data})"
    )


def _take(job: Job, source: Published, suite: str) -> None:
    """The copy is named by its content, so it stays right when `results/` is written again."""
    result = job.dataset, job.method
    run, panels = source.run(result), source.panels(result)
    if run["settings"] is None or source.folder.parent.name != suite:
        run["settings"] = {name: run[name] for name in ("task", "dataset", "method")} | settings_row(
            job.run_config
        )
    manifest = TAKEN / digest_of([run, files_digest(panels)]) / "run.json"
    job.manifest, job.judge, job.candidates, job.reused = manifest.as_posix(), None, [], (run, panels)
