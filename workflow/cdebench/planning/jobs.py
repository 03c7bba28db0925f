"""A job trains one result, in a folder named by a fingerprint of all that makes its numbers."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cdebench.provenance.checksums import digest_of
from cdebench.provenance.results import Provenance, result_digests
from cdebench.provenance.used_files import digests_of_named
from cdebench.settings.signatures import settings_of_the_fit

RUNS = Path("runs")
FITS = Path("build/fits")


def cache_key(run_config: dict[str, Any]) -> dict[str, Any]:
    """A run's cache key. It leaves out `given`, and what changes only rounding: compiling, and which GPU."""
    kept = {key: value for key, value in run_config.items() if key not in ("compile", "given")}
    return kept | {"device": run_config["device"].partition(":")[0]}


@dataclass
class Job:
    """All the seeds of one method on one dataset."""

    task: str
    dataset: str
    method: str
    seeds: int
    run_config: dict[str, Any]
    data_manifest: dict[str, Any]
    minutes: int
    judge: "Job | None" = None
    candidates: list["Job"] = field(default_factory=list)
    # Where the fits lie that it shares with other jobs, and the job that goes first and makes them.
    fits: str | None = None
    leader: "Job | None" = None
    # If a published result answers for it: that result in the shape of a run, and its pictures.
    reused: tuple[dict[str, Any], list[Path]] | None = None

    def __post_init__(self) -> None:
        made_from = [cache_key(self.run_config), self.data_manifest["digest"], self.data_manifest["partial"]]
        self.fingerprint: str = digest_of([*made_from, [job.fingerprint for job in self.needs]])
        self.folder = RUNS / self.task / self.dataset / self.method / self.fingerprint
        self.manifest = (self.folder / f"seeds-{self.seeds}.json").as_posix()

    @property
    def needs(self) -> list["Job"]:
        """The jobs that must end first: its feature extractor, the fit that it shares, and its candidates."""
        return [*filter(None, [self.judge, self.leader]), *self.candidates]

    @property
    def provenance(self) -> Provenance:
        """The fingerprint that its result will have."""
        return Provenance(self.seeds, *result_digests(self.run_config), self.data_manifest["digest"])

    @property
    def gpus(self) -> int:
        """How many it asks for."""
        return int(self.run_config["device"] != "cpu")

    def job_spec(self) -> dict[str, Any]:
        """What `cdebench.running.launch` is told."""
        return {
            **{name: getattr(self, name) for name in ("task", "dataset", "method", "seeds", "run_config")},
            "data": {key: value for key, value in self.data_manifest.items() if key != "made"},
            "manifest": self.manifest,
            "judge": self.judge and self.judge.folder.as_posix(),
            "fits": self.fits,
            "candidates": [job.manifest for job in self.candidates],
        }


def share_fits(jobs: list[Job]) -> None:
    """Link the jobs that differ only after training. A fit is only a cache, so no fingerprint changes."""
    groups: dict[str, list[Job]] = {}
    for job in jobs:
        settings = settings_of_the_fit(job.run_config["class"], job.run_config["settings"])
        if settings is not None and not job.candidates:
            fitted = [
                cache_key(job.run_config) | {"settings": settings},
                job.data_manifest["digest"],
                digests_of_named(settings),
            ]
            groups.setdefault(digest_of(fitted), []).append(job)
    for digest, (leader, *followers) in groups.items():
        for job in followers:
            job.leader = leader
            job.fits = leader.fits = (FITS / digest).as_posix()
