"""Giving a method a table with categories, whether or not it knows of such things."""

from typing import Any, Self

import numpy as np

from cde.columns.flags import Flags
from cdebench.datasets.matrix import Matrix
from cdebench.tasks.trial import fills_of


class Flagged:
    """Wraps a method that takes only numbers: categories go in as 0/1 columns, and the highest wins."""

    def __init__(self, method: Any, flags: Flags) -> None:
        self.method, self.flags = method, flags

    def fit(self, X: np.ndarray) -> Self:
        """Fit the method to X with its categories as flags."""
        self.method.fit(self.flags.spread(X))
        return self

    def impute(self, X: np.ndarray) -> np.ndarray:
        """X filled, with the flags turned back into codes."""
        return self.flags.gather(fills_of(self.method, self.flags.spread(X)))

    def sample(self, n: int) -> np.ndarray:
        """Draw `n` rows, with the flags turned back into codes."""
        return self.flags.gather(self.method.sample(n))


def typed(method: Any, matrix: Matrix) -> Any:
    """`method`, told of the categories of `matrix` or else wrapped to get them as flags."""
    if not matrix.categories:
        return method
    if hasattr(method, "categories"):
        method.categories = list(matrix.categories)
        return method
    return Flagged(method, matrix.flags())
