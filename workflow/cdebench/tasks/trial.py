"""What a task is given, and what it gives back."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cde.errors import DivergenceError
from cdebench.datasets.matrix import Matrix


@dataclass(frozen=True)
class Trial:
    matrix: Matrix
    # Unfitted, and already seeded.
    method: Any
    seed: int
    protocol: dict[str, Any]
    # In a search: (which fold, of how many) of the training rows stands in for the test rows.
    fold: tuple[int, int] | None = None
    # The arrays of the run that this one builds on: the classifier, for sampling.
    judge: dict[str, np.ndarray] = field(default_factory=dict)

    def generator(self) -> np.random.Generator:
        """The protocol's random numbers: alike for every method, and apart from the method's own."""
        return np.random.default_rng([self.seed, 1])


@dataclass(frozen=True)
class Outcome:
    metrics: dict[str, float]
    arrays: dict[str, np.ndarray] = field(default_factory=dict)


def finite(values: np.ndarray, what: str) -> np.ndarray:
    if not np.isfinite(values).all():
        raise DivergenceError(f"{np.count_nonzero(~np.isfinite(values))} of the {what} are not finite")
    return values


def fill_holes(train: np.ndarray, test: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Put the training median in the cells that the data themselves lack."""
    missing = np.isnan(train)
    if not missing.any() and not np.isnan(test).any():
        return train, test
    median = np.nanmedian(np.where(missing.all(0), 0, train), axis=0)
    return np.where(missing, median, train), np.where(np.isnan(test), median, test)
