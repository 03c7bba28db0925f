"""From settings to jobs."""

from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from cde.errors import InputError
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.manifests import manifest_path, read_manifest
from cdebench.planning.compiling import compiles
from cdebench.planning.jobs import Job, cache_key, share_fits
from cdebench.planning.reuse import published_digest, take_published
from cdebench.planning.search import candidates
from cdebench.provenance.checksums import digest_of
from cdebench.provenance.fingerprint import code_of, real_name
from cdebench.provenance.machine import device_kind
from cdebench.provenance.results import Provenance, ResultKey, result_digests
from cdebench.results.folders import ASCENT_TRACE
from cdebench.settings.layers import (
    all_given,
    combinations,
    grid_of,
    methods_of,
    resolve_method,
    seeds_of,
    settings_in_place,
    space_of,
)
from cdebench.settings.part import Part
from cdebench.settings.schema import DatasetEntry, Params, Settings
from cdebench.settings.signatures import is_third_party
from cdebench.tasks.registry import TASKS
from cdebench.tasks.task import SALT

FEATURE_EXTRACTOR = "classifier"
# The datasets on which gradient ascent is traced for its figure: one of Table I's, and the demo's.
TRACED, TRACER = ("gas", "diabetes"), "cdebench.running.ascent_trace"


class Plan:
    """The jobs of one suite of `params`, or of a `part` of it."""

    def __init__(self, params: Params, suite: str | None = None, part: Part | None = None) -> None:
        self.params, self.suite = params, suite or params.suite
        self.tasks = {name: task for name in TASKS if (task := params.suites[self.suite].get(name))}
        self.reuses = params.reuse == "published"
        # Remembered, so that the plan stands still while jobs change the disk.
        self.data_manifest = cache(self._data_manifest)
        self.jobs = cache(self._jobs)
        self.output = cache(self._output)
        self.provenances = cache(self._cells)
        self.all_jobs = cache(self._all_jobs)
        self._by_manifest: dict[str, Job] = {}
        self.part = Part()
        if part:
            part.check(
                {one[:2] for task in self.tasks for one in self.results(task)}, f"the {self.suite} suite"
            )
            self.part = part

    def datasets(self, task: str) -> dict[str, DatasetEntry]:
        """The entries of the datasets of `task`; none if the suite lacks it."""
        entries = (
            {name: self._entry(task, name) for name in self.tasks[task].datasets}
            if task in self.tasks
            else {}
        )
        return {name: entry for name, entry in entries.items() if not self.part or self._methods(task, name)}

    def dataset_names(self, *tasks: str) -> list[str]:
        """The datasets that `tasks` need."""
        entries = [one for task in tasks for one in self.datasets(task).items()]
        return sorted({name for dataset, entry in entries for name in (dataset, entry.judge or dataset)})

    def data_manifests(self, *tasks: str) -> list[str]:
        """The paths of their manifests."""
        return [self.data_manifest(name).as_posix() for name in self.dataset_names(*tasks)]

    def _entry(self, task: str, dataset: str) -> DatasetEntry:
        return self.tasks[task].datasets[dataset] or DatasetEntry()

    def _methods(self, task: str, dataset: str) -> dict[str, int]:
        """Those that run on the dataset, each with its number of seeds."""
        spec, entry = self.tasks[task], self._entry(task, dataset)
        return {
            name: self.part.seeds or seeds_of(self.params, name, spec, entry)
            for name in methods_of(spec, entry)
            if self.part.has(dataset, name)
        }

    def has_data(self, *tasks: str) -> bool:
        """Whether these tasks' datasets are read, so that their jobs can be planned."""
        return all(Path(data_manifest).exists() for data_manifest in self.data_manifests(*tasks))

    def job(self, task: str, manifest: str) -> Job:
        """The job of `task` that writes `manifest`."""
        if manifest not in self._by_manifest:
            self._by_manifest |= {one.manifest: one for job in self.jobs(task) for one in (job, *job.needs)}
        if manifest not in self._by_manifest:
            raise InputError(
                f"the present settings and code do not lead to {manifest}; did they change during the run, "
                "or does `device: auto` differ between the cluster's nodes?"
            )
        return self._by_manifest[manifest]

    def dataset_jobs(
        self, task: str, dataset: str, data_of: Callable[[str], dict[str, Any]] | None = None
    ) -> list[Job]:
        """`data_of` gives a dataset's manifest. By default it is read, and must exist."""
        data_of = data_of or (lambda name: read_manifest(self.data_manifest(name)))
        spec, entry = self.tasks[task], self._entry(task, dataset)
        data_manifest = data_of(dataset)
        jobs, judge = [], None
        if TASKS[task].judged:
            judged = entry.judge or dataset
            run_config = self.run_config(task, judged, FEATURE_EXTRACTOR)
            judge = Job(
                task,
                judged,
                FEATURE_EXTRACTOR,
                1,
                run_config,
                data_of(judged),
                spec.minutes,
            )
            jobs += [judge] if judged == dataset else []
        for method, seeds in self._methods(task, dataset).items():
            trials = [
                Job(
                    task,
                    dataset,
                    method,
                    seeds,
                    self.run_config(task, dataset, method, one),
                    data_manifest,
                    spec.minutes,
                )
                for one in self._tried(task, method)
            ]
            run_config = self.run_config(task, dataset, method)
            jobs.append(
                Job(task, dataset, method, seeds, run_config, data_manifest, spec.minutes, judge, trials)
            )
        return jobs

    def _cells(self) -> dict[ResultKey, Provenance]:
        """What a run of the suite would make now, from whole copies of the data. This reads none."""
        found = {}
        for task in self.tasks:
            for dataset, method, seeds in self.results(task):
                whole = (CATALOGUE[dataset].digest if dataset in CATALOGUE else None) or ""
                digests = result_digests(self.run_config(task, dataset, method))
                found[task, dataset, method] = Provenance(seeds, *digests, whole)
        return found

    def _data_manifest(self, dataset: str) -> Path:
        return manifest_path(dataset, self.params.own_table(dataset))

    def _all_jobs(self, task: str) -> list[Job]:
        """The task's jobs, as if nothing were reused."""
        return [job for dataset in self.datasets(task) for job in self.dataset_jobs(task, dataset)]

    def _jobs(self, task: str) -> list[Job]:
        jobs = self._all_jobs(task)
        if self.reuses:
            take_published(self.suite, task, jobs)
        share_fits([job for job in jobs if not job.reused])
        return jobs

    def _output(self, task: str) -> Path:
        """The manifest of the task's tables and figures in `build/`."""
        stamp = digest_of([self.inputs(task), self.reuses and published_digest(self.suite, task)])
        return Path("build", self.suite, task, stamp, "manifest.json")

    def results(self, task: str) -> Iterator[tuple[str, str, int]]:
        """Each dataset and method of `task`, with its number of seeds."""
        for dataset, entry in self.datasets(task).items():
            if TASKS[task].judged and entry.judge in (None, dataset):
                yield dataset, FEATURE_EXTRACTOR, 1
            for method, seeds in self._methods(task, dataset).items():
                yield dataset, method, seeds

    def inputs(self, task: str) -> str:
        """A digest of all that the task's results depend on, known before any data are read."""
        parts: list[Any] = [self.data_manifests(task), self.drawing_code(task), repr(TASKS[task].look)]
        if task in self.tasks:
            parts.append(self.task_text(task))
        parts += [repr(self.part)] * bool(self.part)
        for dataset in self.datasets(task):
            methods = [*self._methods(task, dataset), *[FEATURE_EXTRACTOR] * TASKS[task].judged]
            parts += [cache_key(self.run_config(task, dataset, method)) for method in methods]
        return digest_of(parts)

    def drawing_code(self, task: str) -> dict[str, Any]:
        """The digest of the code that makes the task's tables and figures from its runs."""
        return code_of("cdebench.report.render", *[TRACER] * (task == "imputation"))

    def ascent_traces(self, task: str) -> dict[str, Job]:
        """The file that the task's figure of gradient ascent needs, and the job whose models it follows."""
        jobs = self.jobs(task) if task == "imputation" else []
        traced = [
            job for job in jobs if job.method == "cde-plus" and job.dataset in TRACED and not job.reused
        ]
        return {
            f"build/ascent/{digest_of([job.manifest, code_of(TRACER)])}/{job.dataset}.{ASCENT_TRACE}": job
            for job in traced[:1]
        }

    def task_text(self, task: str) -> str:
        """The task's settings, less what its jobs ask of a cluster."""
        # As JSON text, because the order of datasets and methods shapes the tables.
        return self.tasks[task].model_dump_json(exclude={"minutes", "mem_mb"})

    def frame(self, task: str) -> dict[str, Any]:
        """The part of a run config that is the same for every method."""
        protocol = {**TASKS[task].protocol, **self.tasks[task].protocol}
        protocol = {key: value for key, value in protocol.items() if (key, value) != (SALT, None)}
        return {"task_module": TASKS[task].run.__module__, "protocol": protocol, "folds": 0}

    def run_config(
        self, task: str, dataset: str, name: str, candidate: Settings | None = None
    ) -> dict[str, Any]:
        """With a `candidate`, the run config that tries those settings on the search's folds."""
        if name not in self.params.methods:
            raise InputError(f"params.yaml: the {task} task needs methods.{name}")
        spec, method = self.tasks[task], resolve_method(self.params, name)
        class_path, frame = str(method.class_path), self.frame(task)
        frame |= (
            {"task_module": f"cdebench.tasks.{FEATURE_EXTRACTOR}", "protocol": {}}
            if name == FEATURE_EXTRACTOR
            else {}
        )
        settings = settings_in_place(self.params, name, spec, self._entry(task, dataset)) | (candidate or {})
        modules = ["cdebench.running.launch", frame["task_module"], real_name(class_path).rpartition(".")[0]]
        grid, code = combinations(grid_of(self.params, name, spec)), code_of(*modules)
        # What else decides this result's numbers.
        around: dict[str, Any] = {"tune": grid} if grid else {}
        if spec.search and candidate is None and (tried := self._tried(task, name)):
            around["search"] = digest_of([tried, spec.search.folds])
        if TASKS[task].judged and name != FEATURE_EXTRACTOR:
            judged = self._entry(task, dataset).judge or dataset
            around["judge"] = digest_of(
                [judged, self.run_config(task, judged, FEATURE_EXTRACTOR)["settings"]]
            )
        run_config = (
            around
            | frame
            | {
                "class": class_path,
                "third_party": is_third_party(class_path),
                "settings": settings,
                "folds": spec.search.folds if spec.search and candidate is not None else 0,
                "device": device_kind(self.params.device) if "torch" in code["libraries"] else "cpu",
                "modules": modules,
                "code": code,
            }
        )
        seeds = (
            1 if name == FEATURE_EXTRACTOR else seeds_of(self.params, name, spec, self._entry(task, dataset))
        )
        given = {one.key: one.value for one in all_given(self.params, self.suite, task, dataset, name)}
        # By the whole suite's seeds, so that a part trains the very seeds that the whole would.
        return run_config | {"compile": compiles(self.params.compile, run_config, seeds), "given": given}

    def uses_torch(self, method: str) -> bool:
        """Whether the method's own code imports torch."""
        module = real_name(str(resolve_method(self.params, method).class_path)).rpartition(".")[0]
        return "torch" in code_of(module)["libraries"]

    def _tried(self, task: str, method: str) -> list[Settings]:
        search = self.tasks[task].search
        space = space_of(self.params, method, self.tasks[task])
        return candidates(space, search.candidates) if search and space else []
