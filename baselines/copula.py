"""Baseline: a Gaussian copula on each column's own values."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import rankdata

from cde.limits import Columns, Switch, row_by_row


@dataclass(kw_only=True)
class Copula:
    """Samples from a Gaussian copula. Categories are ranked by their codes.

    Args:
        independent: Whether each column is drawn by itself.
        categories: The positions of the columns that hold category codes.
        random_state: The seed.
    """

    independent: Switch = False
    categories: Columns | None = None
    random_state: int = 0

    scaling = "none"

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        self.sorted_, self.correlation_ = np.sort(X, axis=0), np.eye(X.shape[1])
        varying = np.flatnonzero(np.ptp(X, axis=0) > 0)
        if not self.independent:
            scores = ndtri((rankdata(X[:, varying], axis=0) - 0.5) / len(X))
            self.correlation_[np.ix_(varying, varying)] = np.corrcoef(scores.T)
        self.generator_ = np.random.default_rng(self.random_state)
        return self

    @row_by_row
    def sample(self, n: int) -> np.ndarray:
        """Draw new rows.

        Args:
            n: How many.
        """
        rows, columns = self.sorted_.shape
        # A Cholesky factor is the same on every machine, as singular vectors' signs are not.
        root = np.linalg.cholesky(self.correlation_ + 1e-9 * np.eye(columns))
        shares = ndtr(self.generator_.normal(size=(n, columns)) @ root.T)
        return np.take_along_axis(self.sorted_, (shares * rows).astype(int).clip(max=rows - 1), axis=0)
