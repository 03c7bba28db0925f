"""From settings to jobs. A run's folder is named by a fingerprint of all that makes its numbers."""

import json
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from cde.errors import InputError
from cdebench.config import methods_of, resolve_method, seeds_of, settings_in_place
from cdebench.datasets.tickets import read_ticket, ticket_path
from cdebench.planning.cells import Cell, Made, cell_digests
from cdebench.planning.fingerprint import MEMO, code_of, digest_of, real_name
from cdebench.planning.machine import device_kind
from cdebench.planning.search import candidates
from cdebench.planning.signatures import is_foreign, settings_of_the_fit, unused_models
from cdebench.schema import TASKS, DatasetEntry, Params, Settings

RUNS = Path("runs")
FITS = Path("build/fits")
JUDGE = "classifier"


@dataclass
class Job:
    """All the seeds of one method on one dataset."""

    task: str
    dataset: str
    method: str
    seeds: int
    recipe: dict[str, Any]
    ticket: dict[str, Any]
    minutes: int
    judge: "Job | None" = None
    candidates: list["Job"] = field(default_factory=list)
    # Where the fits lie that it shares with other jobs, and the job that goes first and makes them.
    fits: str | None = None
    leader: "Job | None" = None

    def __post_init__(self) -> None:
        made_from = [self.recipe, self.ticket["digest"], self.ticket["partial"]]
        self.fingerprint: str = digest_of([*made_from, [job.fingerprint for job in self.needs]])
        self.folder = RUNS / self.task / self.dataset / self.method / self.fingerprint
        self.manifest = (self.folder / f"seeds-{self.seeds}.json").as_posix()

    @property
    def needs(self) -> list["Job"]:
        return [*filter(None, [self.judge, self.leader]), *self.candidates]

    def order(self) -> str:
        """What `cdebench.launch` is told."""
        return json.dumps(
            {
                **{name: getattr(self, name) for name in ("task", "dataset", "method", "seeds", "recipe")},
                "data": {key: value for key, value in self.ticket.items() if key != "made"},
                "manifest": self.manifest,
                "judge": self.judge and self.judge.folder.as_posix(),
                "fits": self.fits,
                "candidates": [job.manifest for job in self.candidates],
            }
        )


def _share_fits(jobs: list[Job]) -> None:
    """Link the jobs that differ only after training. A fit is only a cache, so no fingerprint changes."""
    groups: dict[str, list[Job]] = {}
    for job in jobs:
        settings = settings_of_the_fit(job.recipe["class"], job.recipe["settings"])
        if settings is not None and not job.candidates:
            groups.setdefault(
                digest_of([job.recipe | {"settings": settings}, job.ticket["digest"]]), []
            ).append(job)
    for digest, (leader, *followers) in groups.items():
        for job in followers:
            job.leader = leader
            job.fits = leader.fits = (FITS / digest).as_posix()


class Plan:
    def __init__(self, params: Params, suite: str | None = None) -> None:
        MEMO.mkdir(parents=True, exist_ok=True)
        self.params, self.suite = params, suite or params.suite
        self.tasks = {name: task for name in TASKS if (task := params.suites[self.suite].get(name))}
        # Remembered, so that the plan stands still while jobs change the disk.
        self.ticket = cache(self._ticket)
        self.jobs = cache(self._jobs)
        self.stamp = cache(self._stamp)
        self._by_manifest: dict[str, Job] = {}

    def datasets(self, task: str) -> dict[str, DatasetEntry]:
        entries = self.tasks[task].datasets if task in self.tasks else {}
        return {name: entry or DatasetEntry() for name, entry in entries.items()}

    def tickets(self, *tasks: str) -> list[str]:
        return sorted({self.ticket(name).as_posix() for task in tasks for name in self.datasets(task)})

    def has_data(self, *tasks: str) -> bool:
        """Whether these tasks' datasets are read, so that their jobs can be planned."""
        return all(Path(ticket).exists() for ticket in self.tickets(*tasks))

    def job(self, task: str, manifest: str) -> Job:
        if manifest not in self._by_manifest:
            self._by_manifest |= {one.manifest: one for job in self.jobs(task) for one in (job, *job.needs)}
        if manifest not in self._by_manifest:
            raise InputError(
                f"the present settings and code do not lead to {manifest}; did they change during the run, "
                "or does `device: auto` differ between the cluster's nodes?"
            )
        return self._by_manifest[manifest]

    def dataset_jobs(self, task: str, dataset: str) -> list[Job]:
        """The dataset's ticket must exist."""
        spec, entry = self.tasks[task], self.datasets(task)[dataset]
        ticket = read_ticket(self.ticket(dataset))
        jobs, judge = [], None
        if task == "sampling":
            judged = entry.judge or dataset
            recipe = self._recipe(task, judged, JUDGE)
            judge = Job(task, judged, JUDGE, 1, recipe, read_ticket(self.ticket(judged)), spec.minutes)
            jobs += [judge] if judged == dataset else []
        for method in methods_of(spec, entry):
            seeds = seeds_of(self.params, method, spec, entry)
            trials = [
                Job(
                    task,
                    dataset,
                    method,
                    seeds,
                    self._recipe(task, dataset, method, one),
                    ticket,
                    spec.minutes,
                )
                for one in self._tried(task, method)
            ]
            recipe = self._recipe(task, dataset, method)
            jobs.append(Job(task, dataset, method, seeds, recipe, ticket, spec.minutes, judge, trials))
        _share_fits(jobs)
        return jobs

    def cells(self) -> dict[Cell, Made]:
        """What a run of the suite would make now. This needs no data."""
        found = {}
        for task, spec in self.tasks.items():
            for dataset, entry in self.datasets(task).items():
                if task == "sampling" and entry.judge in (None, dataset):
                    found[task, dataset, JUDGE] = Made(1, *cell_digests(self._recipe(task, dataset, JUDGE)))
                for method in methods_of(spec, entry):
                    digests = cell_digests(self._recipe(task, dataset, method))
                    found[task, dataset, method] = Made(seeds_of(self.params, method, spec, entry), *digests)
        return found

    def _ticket(self, dataset: str) -> Path:
        return ticket_path(dataset, self.params.own_table(dataset))

    def _jobs(self, task: str) -> list[Job]:
        return [job for dataset in self.datasets(task) for job in self.dataset_jobs(task, dataset)]

    def _stamp(self, task: str) -> str:
        """A digest of all that the task's results depend on, known before any data are read."""
        parts: list[Any] = [self.tickets(task), code_of("cdebench.report.render")]
        if task in self.tasks:
            # Through JSON text, because the order of datasets and methods shapes the tables.
            parts.append(self.tasks[task].model_dump_json())
        for dataset, entry in self.datasets(task).items():
            methods = methods_of(self.tasks[task], entry) + [JUDGE] * (task == "sampling")
            parts += [self._recipe(task, dataset, method) for method in methods]
        return digest_of(parts)

    def _recipe(
        self, task: str, dataset: str, name: str, candidate: Settings | None = None
    ) -> dict[str, Any]:
        """With a `candidate`, the recipe that tries those settings on the search's folds."""
        if name not in self.params.methods:
            raise InputError(f"params.yaml: the {task} task needs methods.{name}")
        spec, method = self.tasks[task], resolve_method(self.params, name)
        class_path, (module, protocol) = str(method.class_path), TASKS[task]
        settings = settings_in_place(self.params, name, spec, self.datasets(task)[dataset]) | (
            candidate or {}
        )
        task_module = f"cdebench.tasks.{JUDGE if name == JUDGE else module}"
        modules = ["cdebench.running.run", task_module, real_name(class_path).rpartition(".")[0]]
        modules += ["baselines.foreign"] * is_foreign(class_path)
        # The run after a search may take any candidate's settings.
        possible = [settings | one for one in (candidate is None and self._tried(task, name)) or [{}]]
        unused = sorted(set.intersection(*(unused_models(class_path, one) for one in possible)))
        code = code_of(*modules, without=unused)
        # What else decides this cell's numbers. A run's own fingerprint has them through the jobs it needs.
        around: dict[str, Any] = {}
        if spec.search and candidate is None and (tried := self._tried(task, name)):
            around["search"] = digest_of([tried, spec.search.folds])
        if task == "sampling" and name != JUDGE:
            judged = self.datasets(task)[dataset].judge or dataset
            around["judge"] = digest_of([judged, self._recipe(task, judged, JUDGE)["settings"]])
        return around | {
            "class": class_path,
            "foreign": is_foreign(class_path),
            "settings": settings,
            "task_module": task_module,
            "protocol": {} if name == JUDGE else protocol | spec.protocol,
            "folds": spec.search.folds if spec.search and candidate is not None else 0,
            "device": device_kind(self.params.device) if "torch" in code["libraries"] else "cpu",
            "modules": modules,
            "unused": unused,
            "code": code,
        }

    def _tried(self, task: str, method: str) -> list[Settings]:
        search = self.tasks[task].search
        if search is None or method not in search.spaces:
            return []
        return candidates(search.spaces[method], search.candidates)
