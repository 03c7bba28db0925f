"""The stand-ins for a method that releases offered, on top of `Fits`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from cdebench.datasets.matrix import Matrix
from cdebench.running.fits import Fits, Settings, fit_or_adopt
from cdebench.running.tuning import choose
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial
from cdebench.tasks.typed import Decoded


class SharedFit:
    """A method whose `fit` takes the fit that lies at `path`, or leaves one there."""

    def __init__(self, method: Any, path: Path) -> None:
        self.method, self.path, self.borrowed_seconds_ = method, path, 0.0

    def __getattr__(self, name: str) -> Any:
        return getattr(self.method, name)

    def fit(self, X: np.ndarray) -> Self:
        """Adopt the saved fit of X if there is one; or else fit, and save it."""
        self.borrowed_seconds_ = fit_or_adopt(self.method, X, self.path)
        return self


class FitOnce:
    """A method that is fitted at the first call of `fitted`."""

    def __init__(self, method: Any) -> None:
        self.method, self.fits, self.rows = method, Fits(lambda _: method), list[np.ndarray]()

    def fitted(self, X: np.ndarray) -> Any:
        """The method, fitted to the X of the first call."""
        self.rows = self.rows or [X]
        return self.fits.model({}, self.rows[0])


class Candidate:
    """That fit, answering with the `late` settings."""

    def __init__(self, shared: FitOnce, late: Settings) -> None:
        self.shared, self.late, self.method = shared, late, shared.method

    def __getattr__(self, name: str) -> Any:
        return getattr(self.method, name)

    def fit(self, X: np.ndarray) -> Self:
        """Take the shared fit of X."""
        fitted = self.shared.fitted(X)
        self.method = fitted.with_settings(**self.late) if self.late else fitted
        return self


@dataclass(frozen=True)
class Tuned:
    """The chosen candidate and its outcome, and every candidate's merit."""

    outcome: Outcome
    method: Any
    choices: list[dict[str, Any]]
    borrowed_seconds: float


def tune(task: Task, trial: Trial, grid: list[Settings], build: Callable[[Settings], Any]) -> Tuned:
    """`build` makes the method with some settings changed."""
    outcome, method, choices = choose(task, trial, grid, fits := Fits(build))
    return Tuned(outcome, method, choices, fits.borrowed_seconds)


class Flagged(Decoded):
    """A method that takes only numbers, and is given categories as 0/1 columns."""

    def fit(self, X: np.ndarray) -> Self:
        """Fit the method to X with its categories as flags."""
        self.method.fit(self.flags.spread(X))
        return self


def typed(method: Any, matrix: Matrix) -> Any:
    """`method`, told of the categories of `matrix` or else wrapped to get them as flags."""
    if matrix.categories and hasattr(method, "categories"):
        method.categories = list(matrix.categories)
    elif matrix.categories:
        return Flagged(method, matrix.flags())
    return method
