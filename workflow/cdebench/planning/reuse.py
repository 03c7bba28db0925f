"""`reuse: published`: taking from `results/` the cells that training would only make again."""

import shutil
import sys
from pathlib import Path

from cdebench.datasets.tickets import files_digest
from cdebench.layout import template
from cdebench.planning.jobs import Job
from cdebench.provenance.cells import DATA_CHANGED, difference, settings_row
from cdebench.provenance.seals import digest_of, read_sealed, write_sealed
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


def take_published(suite: str, task: str, jobs: list[Job]) -> list[Job]:
    """Point each job that a published cell can answer at a copy of that cell. Returns the others."""
    sources, lines = list(map(Published, published_folders(suite, task))), []
    found: dict[str, Published] = {}
    own = next((one for one in sources if one.folder.parent.name == suite), None)
    for other in (one for one in sources if one.faults and one is not own):
        print(f"Passed over: {next(iter(other.faults.values()))}", file=sys.stderr)
    for job in jobs:
        cell = job.dataset, job.method
        if source := next((one for one in sources if one.made.get(cell) == job.made), None):
            # A run that is already here costs nothing, and is this machine's own.
            found |= {} if Path(job.manifest).exists() else {job.manifest: source}
        else:
            lines.append(f"  {task}/{job.dataset}/{job.method}: {_why_not(job, own)}")
    # The classifier's weights are not published.
    for judge in [job.judge for job in jobs if job.judge and job.manifest not in found]:
        if found.pop(judge.manifest, None):
            lines.append(f"  {task}/{judge.dataset}/{judge.method}: another method needs its weights")
    print(f"{task}: {len(found)} of {len(jobs)} results are taken from the published ones", file=sys.stderr)
    if lines:
        print("Not taken:", *lines, sep="\n", file=sys.stderr)
    left = [job for job in jobs if job.manifest not in found]
    for job in [job for job in jobs if job.manifest in found]:
        _take(job, found[job.manifest], suite)
    return left


def _why_not(job: Job, source: Published | None) -> str | None:
    if source is None or (cell := (job.dataset, job.method)) not in source.made:
        faults = source.faults if source else {}
        return faults.get(None) or faults.get((job.dataset, job.method)) or "it is not published"
    if source.made[cell].data == job.made.data:
        return difference(source.made[cell], job.made)
    then, now = (share or "a whole copy" for share in (source.partial(job.dataset), job.ticket["partial"]))
    return f"{DATA_CHANGED}: {then} then ({source.made[cell].data}), {now} now ({job.made.data})"


def _take(job: Job, source: Published, suite: str) -> None:
    """The copy is named by its content, so it stays right when `results/` is written again."""
    cell = job.dataset, job.method
    run, panels = source.run(cell), source.panels(cell)
    if run["settings"] is None or source.folder.parent.name != suite:
        run["settings"] = {name: run[name] for name in ("task", "dataset", "method")} | settings_row(
            job.recipe
        )
    manifest = TAKEN / digest_of([run, files_digest(panels)]) / "run.json"
    if read_sealed(manifest) is None or files_digest(sorted(manifest.parent.glob("*.*.*.*"))) != files_digest(
        panels
    ):
        manifest.parent.mkdir(parents=True, exist_ok=True)
        for panel in panels:
            shutil.copyfile(panel, manifest.with_name(panel.name))
        write_sealed(manifest, run)
    job.manifest, job.judge, job.candidates = manifest.as_posix(), None, []
