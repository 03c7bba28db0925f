"""What a caller asks to be run, checked and turned into the pipeline's own run configs."""

import inspect
import json
import re
import sys
import warnings
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from cde.errors import InputError
from cde.limits import check_limits
from cdebench.api.home import home
from cdebench.api.methods import check_complete, copier
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.prepare import obtain
from cdebench.datasets.verify import Checked
from cdebench.planning.plan import FEATURE_EXTRACTOR, Plan
from cdebench.provenance.machine import device_kind
from cdebench.running.numerics import as_in_a_job, torch_defaults
from cdebench.running.run import Finished, finish_seed, run_seed
from cdebench.settings.config import check_settings, check_tunable, load_params
from cdebench.settings.layers import combinations, known, methods_of, seeds_of
from cdebench.settings.schema import OwnTable, Settings
from cdebench.settings.signatures import annotations_of, check_names, class_named, declared_by, is_third_party
from cdebench.tasks.registry import TASKS

Dataset = str | PathLike[str]
Grid = Mapping[str, Sequence[Any]]


class FlaggedResultWarning(UserWarning):
    """A number may not mean what it seems to."""


class Request:
    """One method on one task of a suite."""

    def __init__(
        self, method: Any, task: str, suite: str, settings: Mapping[str, Any] | None, tune: Grid | None
    ) -> None:
        self.plan, self.task = Plan(load_params({"suite": suite}, home() / "params.yaml")), task
        known("task", task, TASKS)
        known(f"the {suite} suite's tasks", task, self.plan.tasks)
        self.settings, self.grid = dict(settings or {}), _grid(task, tune, settings or {})
        self.is_named = isinstance(method, str) and not set(method) & set(".:")
        self.method: Any = class_named(method) if isinstance(method, str) and not self.is_named else method
        if self.is_named:
            known("method", method, self.plan.params.methods)
            self.label = method + "".join(f"-{key}={value}" for key, value in self.settings.items())
        else:
            self.cls: Any = self.method if inspect.isclass(self.method) else type(self.method)
            self.label = self.cls.__name__
        self.label += "-tuned" * bool(self.grid)
        self._check("settings", self.settings)
        for candidate in self.grid:
            self._check("tune", candidate)
        if not self.is_named and self.cls is self.method:
            check_complete(self.cls, [*self.settings, *(tune or ())])
        self.data, self._judge = cache(self._data), cache(self._extractor)

    def datasets(self, given: Dataset | Sequence[Dataset] | None) -> list[str]:
        """Their names. A dataset that the suite lacks joins it, with the task's own settings."""
        spec, entries = self.plan.tasks[self.task], self.plan.datasets(self.task)
        if given is None:
            listed = [
                name
                for name, one in entries.items()
                if self.is_named and self.method in methods_of(spec, one)
            ]
            return listed or [name for name, one in entries.items() if one.methods is None] or list(entries)
        named = map(self._named, [given] if isinstance(given, str | PathLike) else given)
        if not (names := list(dict.fromkeys(named))):
            raise InputError("datasets is empty; leave it out for all of the task's")
        for dataset in names:
            if TASKS[self.task].judged and dataset in CATALOGUE and dataset not in entries:
                raise InputError(
                    f"the {self.task} task needs one of the image sets, {', '.join(entries)}, or your own"
                )
            spec.datasets.setdefault(dataset, None)
        return names

    def seeds(self, dataset: str) -> int:
        """How many the suite has there."""
        spec, entry = self.plan.tasks[self.task], self.plan.datasets(self.task)[dataset]
        return (
            seeds_of(self.plan.params, self.method, spec, entry)
            if self.is_named
            else entry.seeds or spec.seeds
        )

    def run_config(self, dataset: str, verbose: bool = False) -> dict[str, Any]:
        """What `finish` takes. `verbose` lets a method of ours show a bar for each fit."""
        run_config = self._of_name(dataset) if self.is_named else self._of_class()
        return run_config | {"compile": False, "verbose": verbose}

    def finish(self, run_config: dict[str, Any], dataset: str, seed: int) -> Finished:
        """Train and measure one seed."""
        judge = self._judge(dataset) if TASKS[self.task].judged else {}
        with as_in_a_job(run_config), torch_defaults():
            return finish_seed(run_config, run_config["settings"], self.data(dataset).matrix, seed, judge)

    def warn(self, dataset: str, records: Sequence[dict[str, Any]]) -> None:
        """Say once for a dataset that some seeds' numbers are flagged."""
        if said := [one["reason"] for one in records if one["status"] != "failed" and one.get("reason")]:
            where = f"{self.label} on {dataset}, {len(said)} of {len(records)} seed(s)"
            warnings.warn(f"{where}: {said[0]}", FlaggedResultWarning, stacklevel=3)

    def _check(self, where: str, settings: Settings) -> None:
        if self.is_named:
            check_settings(self.plan.params, where, self.method, settings)
            return
        found = declared_by(self.cls)
        has_parts = self.cls is not self.method and hasattr(self.method, "get_params")
        parts = self.method.get_params() if has_parts else {}
        check_names(where, found._replace(settings=[*parts, *found.settings]), settings)
        check_limits(settings, annotations_of(self.cls), f"{where}.")

    def _named(self, dataset: Dataset) -> str:
        """A file, or a folder of images, joins the user's tables."""
        params, path = self.plan.params, Path(dataset)
        tables = params.tables = params.tables or {}
        if isinstance(dataset, str) and (
            dataset in [*CATALOGUE, *tables] or not (path.suffix or path.is_dir())
        ):
            known("datasets", dataset, [*CATALOGUE, *tables])
            return dataset
        name, table = (
            re.sub(r"[^a-z0-9]+", "-", path.absolute().name.lower()).strip("-"),
            OwnTable(path=str(path)),
        )
        if not path.exists():
            raise InputError(f"datasets: there is no file at {path.resolve()}")
        if tables.setdefault(name, table) != table or name in CATALOGUE:
            raise InputError(f"datasets: {path} would be called {name}, as another dataset is; rename it")
        return name

    def _of_name(self, dataset: str) -> dict[str, Any]:
        run_config = self.plan.run_config(self.task, dataset, self.method)
        if "search" in run_config:
            raise InputError(
                f"the {self.plan.suite} suite searches {self.method}'s settings in many jobs; "
                "run it with Snakemake"
            )
        # What the caller fixes or tunes is taken out of the suite's own grid.
        taken = {*self.settings, *(key for one in self.grid for key in one)}
        left = (
            {key: value for key, value in one.items() if key not in taken}
            for one in run_config.get("tune", [])
        )
        own = list({json.dumps(one): one for one in left if one}.values())
        grid = [mine | theirs for mine in self.grid for theirs in own or [{}]] or own
        return run_config | {"settings": run_config["settings"] | self.settings, "tune": grid}

    def _of_class(self) -> dict[str, Any]:
        path = f"{self.cls.__module__}.{self.cls.__name__}"
        # With the first candidate, since a tuned setting may have no default.
        given = self.settings | next(iter(self.grid), {})
        takes_device = "device" in declared_by(self.cls).settings
        return self.plan.frame(self.task) | {
            "class": path,
            "maker": self.cls if self.cls is self.method else copier(self.method, given),
            "third_party": is_third_party(path),
            "settings": given,
            "tune": self.grid,
            "device": device_kind(self.plan.params.device) if takes_device else "cpu",
            "modules": [],
        }

    def _data(self, dataset: str) -> Checked:
        # A parser's remarks are progress, not output.
        with redirect_stdout(sys.stderr):
            return obtain(dataset, self.plan.params.own_table(dataset))

    def _extractor(self, dataset: str) -> dict[str, np.ndarray]:
        judged = self.plan.datasets(self.task)[dataset].judge or dataset
        run_config: dict[str, Any] = self.plan.run_config(self.task, judged, FEATURE_EXTRACTOR) | {
            "verbose": False
        }
        with as_in_a_job(run_config), torch_defaults():
            record, weights = run_seed(run_config, run_config["settings"], self.data(judged).matrix, 0, {})
        if not weights:
            raise InputError(f"the classifier of {judged} diverged: {record['reason']}")
        return weights


def _grid(task: str, tune: Grid | None, settings: Mapping[str, Any]) -> list[Settings]:
    if not tune:
        return []
    if not isinstance(tune, Mapping):
        raise InputError(f"tune takes each setting's candidates, as {{'rank': [5, 10]}}, not {tune!r}")
    for key, values in tune.items():
        if not isinstance(values, list | tuple | range | np.ndarray) or not len(values):
            raise InputError(f"tune.{key} must be a list of candidates, not {values!r}")
        if key in settings:
            raise InputError(f"{key} is both set and tuned; leave one out")
    lists = {key: one.tolist() if isinstance(one, np.ndarray) else list(one) for key, one in tune.items()}
    check_tunable("tune", task, lists)
    return combinations(lists)
