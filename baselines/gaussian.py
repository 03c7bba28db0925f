"""Control: one Gaussian with a full covariance."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cde.limits import Positive, Scaling, row_by_row
from cde.training.scaling import Scaler


@dataclass(kw_only=True)
class Gaussian:
    """One Gaussian with a full covariance. Constant columns are left out.

    Args:
        ridge: What is added to the variances of the scaled columns.
        scaling: "standard", "minmax", "robust" or "none".
        random_state: The seed.
    """

    ridge: Positive = 1e-4
    scaling: Scaling = "standard"
    random_state: int = 0

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        self.scaler_ = Scaler.fit(X, self.scaling)
        rows = self._scaled(X)
        self.mean_ = rows.mean(0)
        rows -= self.mean_
        covariance = rows.T @ rows / len(rows) + self.ridge * np.eye(rows.shape[1])
        self.root_, self.precision_ = np.linalg.cholesky(covariance), np.linalg.inv(covariance)
        self.n_parameters_ = rows.shape[1] * (rows.shape[1] + 3) // 2
        self.generator_ = np.random.default_rng(self.random_state)
        return self

    @row_by_row
    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """One number a row, higher for typical rows.

        Args:
            X: Rows with the training columns.
        """
        offsets = self._scaled(X) - self.mean_
        volume = np.log(np.sqrt(2 * np.pi) * self.root_.diagonal()).sum()
        return -0.5 * np.einsum("nd,nd->n", offsets @ self.precision_, offsets) - volume

    def log_likelihood(self, X: np.ndarray) -> np.ndarray:
        """Each row's log-density, in the data's own units.

        Args:
            X: Rows with the training columns.
        """
        return self.score_samples(X) + self.scaler_.log_slope(X)

    def impute(self, X: np.ndarray) -> np.ndarray:
        """The conditional mean, which is where a gradient ascent would end.

        Args:
            X: Rows with NaN for each missing value.
        """
        offsets = self._scaled(X) - self.mean_
        for row in offsets:
            hidden = np.isnan(row)
            pull = self.precision_[hidden][:, ~hidden] @ row[~hidden]
            row[hidden] = -np.linalg.solve(self.precision_[np.ix_(hidden, hidden)], pull)
        # The same range as gradient ascent keeps to.
        estimate = self._unscaled(offsets).clip(self.scaler_.lowest, self.scaler_.highest)
        return np.where(np.isnan(X), estimate, X)

    @row_by_row
    def sample(self, n: int) -> np.ndarray:
        """Draw new rows.

        Args:
            n: How many.
        """
        return self._unscaled(self.generator_.standard_normal((n, len(self.mean_))) @ self.root_.T)

    def _scaled(self, X: np.ndarray) -> np.ndarray:
        return self.scaler_.forward(X)[:, self.scaler_.varying]

    def _unscaled(self, offsets: np.ndarray) -> np.ndarray:
        full = np.zeros((len(offsets), len(self.scaler_.varying)))
        full[:, self.scaler_.varying] = offsets + self.mean_
        return np.where(self.scaler_.varying, self.scaler_.backward(full), self.scaler_.median)
