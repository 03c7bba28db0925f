"""Control: scikit-learn's Isolation Forest (Liu, Ting and Zhou, 2008)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.ensemble import IsolationForest

from cde.limits import Count, Scaling, row_by_row
from cde.training.scaling import Scaler


@dataclass(kw_only=True)
class IForest:
    """Isolation Forest.

    Args:
        members: How many trees.
        rows: The rows that each is grown on.
        scaling: Only "robust" changes its cuts.
        random_state: The seed.
    """

    members: Count = 100
    rows: Count = 256
    scaling: Scaling = "none"
    random_state: int = 0

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        self.scaler_ = None if self.scaling == "none" else Scaler.fit(X, self.scaling)
        self.forest_ = IsolationForest(
            n_estimators=self.members, max_samples=min(self.rows, len(X)), random_state=self.random_state
        ).fit(self._scaled(X))
        self.n_parameters_ = sum(tree.tree_.node_count for tree in self.forest_.estimators_)
        return self

    @row_by_row
    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """One number a row, higher for typical rows.

        Args:
            X: Rows with the training columns.
        """
        return self.forest_.score_samples(self._scaled(X))

    def _scaled(self, X: np.ndarray) -> np.ndarray:
        return X if self.scaler_ is None else self.scaler_.apply(X)
