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
        self.method.fit(self.flags.spread(X))
        return self

    def impute(self, X: np.ndarray) -> np.ndarray:
        return self.flags.gather(fills_of(self.method, self.flags.spread(X)))

    def sample(self, n: int) -> np.ndarray:
        return self.flags.gather(self.method.sample(n))


def typed(method: Any, matrix: Matrix) -> Any:
    if not matrix.categories:
        return method
    if hasattr(method, "categories"):
        method.categories = list(matrix.categories)
        return method
    return Flagged(method, matrix.flags())
