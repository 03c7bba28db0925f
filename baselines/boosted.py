"""Baseline: scikit-learn's default boosted trees for each column. They take NaN in their inputs."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor

from baselines.median import Median
from cde.limits import Columns

# More than this, and scikit-learn will not treat a column as categories.
MOST_LEVELS = 255


@dataclass(kw_only=True)
class Boosted:
    """Imputes each column by scikit-learn's boosted trees on the others.

    Args:
        categories: The positions of the columns that hold category codes.
        random_state: The seed.
    """

    categories: Columns | None = None
    random_state: int = 0

    scaling = "none"

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        self.plain_ = Median(categories=self.categories).fit(X)
        levels = np.array([len(np.unique(column[~np.isnan(column)])) for column in X.T])
        coded, varying = (
            np.isin(np.arange(X.shape[1]), list(self.categories or ())),
            np.flatnonzero(levels > 1),
        )
        self.models_: dict[int, tuple[np.ndarray, Any]] = {}
        for column in varying.tolist() if len(varying) > 1 else ():
            inputs, known = varying[varying != column], ~np.isnan(X[:, column])
            shared = {
                "categorical_features": (coded & (levels <= MOST_LEVELS))[inputs],
                "random_state": self.random_state,
            }
            model = (
                HistGradientBoostingClassifier(**shared)
                if coded[column]
                else HistGradientBoostingRegressor(loss="absolute_error", **shared)
            )
            self.models_[column] = inputs, model.fit(X[np.ix_(known, inputs)], X[known, column])
        return self

    def impute(self, X: np.ndarray) -> np.ndarray:
        """A copy of X with its missing values imputed.

        Args:
            X: Rows with NaN for each missing value.
        """
        filled = self.plain_.impute(X)
        for column, (inputs, model) in self.models_.items():
            if (rows := np.isnan(X[:, column])).any():
                filled[rows, column] = model.predict(X[np.ix_(rows, inputs)])
        return filled
