"""Choosing among a method's candidate settings, on one seed's validation rows."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from cde.errors import DivergenceError
from cdebench.tasks.task import Task
from cdebench.tasks.trial import Outcome, Trial

Settings = dict[str, Any]


class FitOnce:
    """A method that all the candidates with the same training settings draw on."""

    def __init__(self, method: Any) -> None:
        self.method, self.is_fitted = method, False
        self.divergence: DivergenceError | None = None

    def fitted(self, X: np.ndarray) -> Any:
        """The method, fitted to X at the first call. A divergence is raised at every call."""
        if not self.is_fitted:
            self.is_fitted = True
            try:
                self.method.fit(X)
            except DivergenceError as error:
                self.divergence = error
        if self.divergence:
            raise self.divergence
        return self.method


class Candidate:
    """Stands in for the method: that fit, answering with the `late` settings."""

    def __init__(self, shared: FitOnce, late: Settings) -> None:
        self.shared, self.late, self.method = shared, late, shared.method

    def __getattr__(self, name: str) -> Any:
        return getattr(self.method, name)

    def fit(self, X: np.ndarray) -> Self:
        """Take the shared fit of X, with this candidate's own later settings."""
        fitted = self.shared.fitted(X)
        self.method = fitted.with_settings(**self.late) if self.late else fitted
        return self


@dataclass(frozen=True)
class Tuned:
    """The chosen candidate and its outcome, and every candidate's merit."""

    outcome: Outcome
    method: Any
    # For each candidate: its settings, its merit (None if it diverged), and whether it was chosen.
    choices: list[dict[str, Any]]
    borrowed_seconds: float


def tune(task: Task, trial: Trial, grid: list[Settings], build: Callable[[Settings], Any]) -> Tuned:
    """`build` makes the method with some settings changed. Of equal candidates the first is chosen."""
    assert task.validate is not None
    free, fits, trials, merits = getattr(trial.method, "free_after_fit", ()), {}, [], []
    for settings in grid:
        early = {key: value for key, value in settings.items() if key not in free}
        if repr(early) not in fits:
            fits[repr(early)] = FitOnce(build(early))
        late = {key: value for key, value in settings.items() if key in free}
        trials.append(replace(trial, method=Candidate(fits[repr(early)], late), tuned=True))
        try:
            merits.append(task.validate(trials[-1]))
        except DivergenceError as error:
            merits.append(-math.inf)
            reason = str(error)
    best = int(np.argmax(merits))
    if merits[best] == -math.inf:
        raise DivergenceError(f"every candidate diverged; the last: {reason}")
    outcome = task.run(trials[best])
    if task.ceiling:
        others = (_tested(task, one) for at, one in enumerate(trials) if at != best)
        ceiling = max([outcome.metrics[task.ceiling], *others])
        outcome = replace(outcome, metrics=outcome.metrics | {f"{task.ceiling}_ceiling": ceiling})
    choices = [
        {"settings": settings, "merit": merit if math.isfinite(merit) else None, "chosen": at == best}
        for at, (settings, merit) in enumerate(zip(grid, merits, strict=True))
    ]
    borrowed = sum(getattr(one.method, "borrowed_seconds_", 0.0) for one in fits.values())
    return Tuned(outcome, trials[best].method, choices, borrowed)


def _tested(task: Task, trial: Trial) -> float:
    try:
        return task.run(trial).metrics[str(task.ceiling)]
    except DivergenceError:
        # A candidate with no test value cannot raise the ceiling.
        return -math.inf
