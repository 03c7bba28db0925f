"""Giving a method a table with categories, whether or not it knows of such things."""

from typing import Any

import numpy as np

from cde.columns.one_hot import OneHot
from cdebench.datasets.matrix import Matrix
from cdebench.tasks.trial import Seen, Trial, imputations_of


class Decoded:
    """A model that takes only numbers: categories go in as 0/1 columns, and the highest wins."""

    def __init__(self, method: Any, one_hot: OneHot) -> None:
        self.method, self.one_hot = method, one_hot

    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """The method's scores of X."""
        return self.method.score_samples(self.one_hot.encode(X))

    def impute(self, X: np.ndarray) -> np.ndarray:
        """X filled, with the one-hot columns turned back into codes."""
        return self.one_hot.decode(imputations_of(self.method, self.one_hot.encode(X)))

    def sample(self, n: int) -> np.ndarray:
        """Draw `n` rows, with the one-hot columns turned back into codes."""
        return self.one_hot.decode(self.method.sample(n))


def mixed_type_model(trial: Trial, matrix: Matrix, rows: np.ndarray) -> Any:
    """A model of `rows` that was told of the categories of `matrix`, or else got them one-hot encoded."""
    if not matrix.categories:
        return trial.fitted(rows)
    if hasattr(trial.method, "categories"):
        return trial.fitted(rows, categories=list(matrix.categories))
    one_hot = matrix.one_hot()
    return Decoded(trial.fitted(one_hot.encode(rows)), one_hot)


def as_seen(model: Any, seen: Seen) -> Seen:
    """`seen`, with its categories one-hot encoded if that is how `model` got them."""
    if not isinstance(model, Decoded):
        return seen
    return Seen._make(model.one_hot.encode(one) if one is not None and one.ndim == 2 else one for one in seen)
