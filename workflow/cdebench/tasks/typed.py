"""Giving a method a table with categories, whether or not it knows of such things."""

from typing import Any

import numpy as np

from cde.columns.flags import Flags
from cdebench.datasets.matrix import Matrix
from cdebench.tasks.trial import Trial, fills_of


class Decoded:
    """A model that takes only numbers: categories go in as 0/1 columns, and the highest wins."""

    def __init__(self, method: Any, flags: Flags) -> None:
        self.method, self.flags = method, flags

    def impute(self, X: np.ndarray) -> np.ndarray:
        """X filled, with the flags turned back into codes."""
        return self.flags.gather(fills_of(self.method, self.flags.spread(X)))

    def sample(self, n: int) -> np.ndarray:
        """Draw `n` rows, with the flags turned back into codes."""
        return self.flags.gather(self.method.sample(n))


def typed_model(trial: Trial, matrix: Matrix, rows: np.ndarray) -> Any:
    """A model of `rows` that was told of the categories of `matrix`, or else got them as flags."""
    if not matrix.categories:
        return trial.fitted(rows)
    if hasattr(trial.method, "categories"):
        return trial.fitted(rows, categories=list(matrix.categories))
    flags = matrix.flags()
    return Decoded(trial.fitted(flags.spread(rows)), flags)
