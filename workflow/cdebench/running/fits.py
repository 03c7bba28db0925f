"""A seed's fitted models. Candidates and methods that differ only after training share one."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cde.errors import DivergenceError, InputError
from cdebench.provenance.checksums import digest_of, read_checksummed, write_checksummed
from cdebench.running.kept import Models, adopt_kept, can_keep, saving
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial

Settings = dict[str, Any]


class Fits:
    """`build` makes the method with some settings changed. Other jobs share the files at `stem`.

    The model that is measured is saved at `keep`, if it can be, and listed in `kept`.
    """

    def __init__(
        self, build: Callable[[Settings], Any], stem: Path | None = None, keep: Path | None = None
    ) -> None:
        self.build, self.stem, self.borrowed_seconds = build, stem, 0.0
        self.keep, self.kept = keep, Models()
        self.free = getattr(build({}), "free_after_fit", ())
        # By training settings: each array of rows that was fitted, with its model or its divergence.
        self.made: dict[str, list[tuple[np.ndarray, Any]]] = {}
        self.latest: Any = None

    def trial(self, trial: Trial, changes: Settings) -> Trial:
        """`trial`, for the method with these settings changed."""
        return replace(trial, method=self.build(changes), fitter=partial(self.model, changes))

    def measure(self, task: Task, trial: Trial) -> tuple[Outcome, Any]:
        """The outcome of one of its trials, and the last model that the task asked for."""
        # A task may also fit `trial.method` itself.
        self.latest = trial.method
        if self.keep and trial.fitter and can_keep(trial.method.estimator):
            trial = replace(trial, fitter=saving(trial.fitter, self.keep, self.kept))
        return task.run(trial), self.latest

    def measure_kept(self, task: Task, trial: Trial, folder: Path, models: Models) -> tuple[Outcome, Any]:
        """As `measure`, with the `models` that it saved in `folder` in place of the fits."""
        waiting = iter(models.items())

        def loaded(rows: np.ndarray, *_: np.ndarray, **told: Any) -> Any:
            name, entry = next(waiting)
            self.latest = adopt_kept(self._told({}, told), rows, folder / name, entry)
            return self.latest

        return self.measure(task, replace(trial, fitter=loaded))

    def model(self, changes: Settings, rows: np.ndarray, *labels: np.ndarray, **told: Any) -> Any:
        """The model of `rows` with these settings changed. A divergence is raised at every call."""
        early = {key: value for key, value in changes.items() if key not in self.free}
        late = {key: value for key, value in changes.items() if key in self.free}
        made = self.made.setdefault(repr(early), [])
        if not any(given is rows for given, _ in made):
            had_torch, name = "torch" in sys.modules, digest_of([repr(early), len(made)])
            model = self._new(early, told, rows, labels, name)
            if not had_torch and "torch" in sys.modules:
                # The fit itself imported torch, whose generator no seed had reached.
                model = self._new(early, told, rows, labels, name)
            made.append((rows, model))
        model = next(model for given, model in made if given is rows)
        if isinstance(model, DivergenceError):
            raise model
        self.latest = model.with_settings(**late) if late else model
        return self.latest

    def _new(
        self, settings: Settings, told: Settings, rows: np.ndarray, labels: tuple[np.ndarray, ...], name: str
    ) -> Any:
        """A new model of `rows`, or its divergence."""
        model = self._told(settings, told)
        try:
            if self.stem is None:
                model.fit(rows, *labels)
            else:
                self.borrowed_seconds += fit_or_adopt(model, rows, Path(f"{self.stem}-{name}.cde"))
        except DivergenceError as error:
            return error
        return model

    def _told(self, settings: Settings, told: Settings) -> Any:
        model = self.build(settings)
        for key, value in told.items():
            setattr(model, key, value)
        return model


def fit_or_adopt(model: Any, rows: np.ndarray, path: Path) -> float:
    """Take the fit that lies at `path`, or leave one there. Returns the seconds that this saved."""
    if cost := read_checksummed(path.with_suffix(".json")):
        # A file that is gone or damaged is made again.
        with suppress(InputError):
            model.adopt(path, rows)
            return cost["seconds"]
    began = time.process_time()
    model.fit(rows)
    seconds = time.process_time() - began - getattr(model, "density_seconds_", 0)
    model.save(path)
    write_checksummed(path.with_suffix(".json"), {"seconds": seconds})
    return 0.0
