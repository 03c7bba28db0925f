"""What a task is given, and what it gives back."""

import sys
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from baselines.adapter import shaped
from cde.errors import DivergenceError
from cdebench.datasets.matrix import Matrix

T = TypeVar("T")


@dataclass(frozen=True)
class Trial:
    """One seed of one method on one dataset.

    Args:
        matrix: The dataset.
        method: Unfitted, and already seeded. It shows what the method offers; `fitted` gives its models.
        seed: Decides the split. The protocol's `salt` is already in it.
        protocol: The task's `protocol` from `params.yaml`.
        fold: In a search, which fold of how many stands in for the test rows.
        judge: The arrays of the run that this one builds on: the classifier, for sampling.
        tuned: Whether the method's settings are being chosen, so that the task must leave it validation rows.
        fitter: Answers `fitted`. Without one, `method` itself is fitted.
        kept: What `once` has made; a seed's candidates share it.
    """

    matrix: Matrix
    method: Any
    seed: int
    protocol: dict[str, Any]
    fold: tuple[int, int] | None = None
    judge: dict[str, np.ndarray] = field(default_factory=dict)
    tuned: bool = False
    fitter: Callable[..., Any] | None = None
    kept: dict[Hashable, Any] = field(default_factory=dict)

    def fitted(self, rows: np.ndarray, *labels: np.ndarray, **settings: Any) -> Any:
        """A model of these rows: a new one, unless this very array was given before.

        Args:
            rows: The training rows.
            *labels: What else its `fit` takes.
            **settings: What the task tells the method, such as its `categories`.
        """
        if self.fitter is not None:
            return self.fitter(rows, *labels, **settings)
        vars(self.method).update(settings)
        self.method.fit(rows, *labels)
        return self.method

    def once(self, make: Callable[["Trial"], T]) -> T:
        """`make(self)`, made once for all of a seed's candidates, which then also share their fits.

        Args:
            make: Gives rows, and does not look at the method.
        """
        key = make, id(self.matrix), self.seed, self.fold, self.tuned
        if key not in self.kept:
            self.kept[key] = self.matrix, make(self)
        return self.kept[key][1]

    def generator(self) -> np.random.Generator:
        """The protocol's random numbers: alike for every method, and apart from the method's own."""
        return np.random.default_rng([self.seed, 1])


class Seen(NamedTuple):
    """The rows that a method learned from and was asked about, what is true of them, and what it said."""

    train: np.ndarray
    test: np.ndarray
    truth: np.ndarray | None
    answers: np.ndarray


@dataclass(frozen=True)
class Outcome:
    """What a trial measured.

    Args:
        metrics: Each metric's value.
        arrays: What the task's figures need.
        doubts: Why the numbers may not mean what they seem to.
        seen: Gives what lies behind the numbers, for `run_once`.
        classes: For images with labels, those of the training and of the test images in `seen`.
    """

    metrics: dict[str, float]
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    doubts: Sequence[str] = ()
    seen: Callable[[], Seen] | None = None
    classes: tuple[np.ndarray, np.ndarray] | None = None


def scores_of(method: Any, rows: np.ndarray) -> np.ndarray:
    """The method's scores of `rows`, checked for their shape and for being finite."""
    return rankable(shaped(method.score_samples(rows), (len(rows),), "score_samples"))


def rankable(scores: np.ndarray) -> np.ndarray:
    """`scores`, where a density of zero gets a finite score below all others."""
    zero = np.isneginf(scores)
    if zero.any() and not zero.all():
        lowest = float(finite(scores[~zero], "scores").min())
        scores = np.where(zero, max(lowest - abs(lowest) - 1, -sys.float_info.max), scores.astype(float))
    return finite(scores, "scores")


def imputations_of(method: Any, rows: np.ndarray) -> np.ndarray:
    """The method's imputed `rows`, checked for their shape."""
    return shaped(method.impute(rows), rows.shape, "impute")


def samples_of(method: Any, count: int, columns: int) -> np.ndarray:
    """At least `count` of the method's samples, checked to have this many `columns`."""
    drawn = method.sample(count)
    # More rows than were asked for do no harm.
    return shaped(drawn, (max([count, *np.shape(drawn)[:1]]), columns), "sample")


def finite(values: np.ndarray, what: str) -> np.ndarray:
    """`values`, unless some are not finite. `what` names them in the error."""
    if not np.isfinite(values).all():
        raise DivergenceError(f"{np.count_nonzero(~np.isfinite(values))} of the {what} are not finite")
    return values


def impute_medians(train: np.ndarray, test: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Put the training median in the cells that the data themselves lack."""
    missing = np.isnan(train)
    if not missing.any() and not np.isnan(test).any():
        return train, test
    median = np.nanmedian(np.where(missing.all(0), 0, train), axis=0)
    return np.where(missing, median, train), np.where(np.isnan(test), median, test)
