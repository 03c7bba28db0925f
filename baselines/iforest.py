"""Control: scikit-learn's Isolation Forest (Liu, Ting and Zhou, 2008)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.ensemble import IsolationForest

from cde.limits import Count


@dataclass(kw_only=True)
class IForest:
    members: Count = 100
    random_state: int = 0

    def fit(self, X: np.ndarray) -> Self:
        self.forest_ = IsolationForest(n_estimators=self.members, random_state=self.random_state).fit(X)
        self.n_parameters_ = sum(tree.tree_.node_count for tree in self.forest_.estimators_)
        return self

    def score_samples(self, X: np.ndarray) -> np.ndarray:
        return self.forest_.score_samples(X)
