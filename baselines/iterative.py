"""Control: scikit-learn's IterativeImputer, kept affordable on wide tables."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer

from cde.limits import Count
from cde.training.scaling import Scaler


@dataclass(kw_only=True)
class Iterative:
    """Imputes by regressing every column on the others, at a cost of columns³ × rows a round.

    Args:
        rounds: How many rounds, at most.
        most_columns: Past this many columns, a regression sees only `predictors` of them.
        predictors: How many, drawn by their correlation.
        random_state: The seed.
    """

    rounds: Count = 10
    most_columns: Count = 200
    predictors: Count = 30
    random_state: int = 0

    scaling = "standard"

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        self.scaler_ = Scaler.fit(X, "standard")
        self.imputer_ = IterativeImputer(
            max_iter=self.rounds,
            n_nearest_features=self.predictors if X.shape[1] > self.most_columns else None,
            keep_empty_features=True,
            random_state=self.random_state,
        ).fit(self.scaler_.forward(X))
        return self

    def impute(self, X: np.ndarray) -> np.ndarray:
        """A copy of X with its missing values imputed.

        Args:
            X: Rows with NaN for each missing value.
        """
        estimate = self.scaler_.backward(self.imputer_.transform(self.scaler_.forward(X)))
        return np.where(np.isnan(X), estimate.clip(self.scaler_.lowest, self.scaler_.highest), X)
