"""Control: the minimum covariance determinant (Rousseeuw and Van Driessen, 1999), by scikit-learn."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.covariance import MinCovDet
from sklearn.decomposition import PCA

from cde.limits import Count, Positive, row_by_row
from cde.training.scaling import Scaler


@dataclass(kw_only=True)
class RobustCovariance:
    """Scores by the Mahalanobis distance under a covariance of the most concentrated half of the rows.

    Args:
        most_columns: A wider table is cut to this many principal components.
        jitter: The noise added in training, in standard deviations; ties would make the covariance singular.
        random_state: The seed.
    """

    most_columns: Count = 50
    jitter: Positive = 0.01
    random_state: int = 0

    scaling = "standard"

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        self.scaler_ = Scaler.fit(X, "standard")
        rows = self.scaler_.forward(X)
        self.axes_ = PCA(min(self.most_columns, *rows.shape), random_state=self.random_state).fit(rows)
        rows = self.axes_.transform(rows)
        rows += np.random.default_rng(self.random_state).normal(0, self.jitter, rows.shape)
        self.covariance_ = MinCovDet(random_state=self.random_state).fit(rows)
        self.n_parameters_ = rows.shape[1] * (rows.shape[1] + 3) // 2
        return self

    @row_by_row
    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """One number a row, higher for typical rows.

        Args:
            X: Rows with the training columns.
        """
        return -self.covariance_.mahalanobis(self.axes_.transform(self.scaler_.forward(X)))
