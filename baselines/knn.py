"""Control: nearest neighbours among the scaled training rows."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.impute import KNNImputer

from baselines.neighbours import kth_distances
from cde.limits import Count, Scaling, row_by_row
from cde.training.duplicates import distinct_rows
from cde.training.scaling import Scaler


@dataclass(kw_only=True)
class KNN:
    """Scores by the distance to the k-th neighbour, and imputes the neighbours' mean.

    Args:
        neighbours: The number of neighbours, k.
        scaling: "standard", "minmax", "robust" or "none".
    """

    neighbours: Count = 5
    scaling: Scaling = "standard"

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        self.scaler_ = Scaler.fit(X, self.scaling)
        # More than k copies of a row change no answer, and KDD is mostly copies.
        first, inverse = distinct_rows(X)
        self.rows_ = self.scaler_.apply(X[first.repeat(np.bincount(inverse).clip(max=self.neighbours))])
        self.n_parameters_ = self.rows_.size
        return self

    @row_by_row
    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """One number a row, higher for typical rows.

        Args:
            X: Rows with the training columns.
        """
        return -kth_distances(self.rows_, self.scaler_.apply(X), min(self.neighbours, len(self.rows_)))

    def impute(self, X: np.ndarray) -> np.ndarray:
        """A copy of X with its missing values imputed.

        Args:
            X: Rows with NaN for each missing value.
        """
        imputer = KNNImputer(n_neighbors=self.neighbours, keep_empty_features=True).fit(self.rows_)
        # Small pieces bound the table of distances.
        pieces = [imputer.transform(self.scaler_.apply(X[at : at + 500])) for at in range(0, len(X), 500)]
        return np.where(np.isnan(X), self.scaler_.backward(np.concatenate(pieces)), X)
