"""Baseline: a forest for each column, in the manner of MissForest (Stekhoven and Bühlmann, 2012)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier, ExtraTreesRegressor

from baselines.chained import Chained
from cde.limits import Count


@dataclass(kw_only=True)
class Forest(Chained):
    """Imputes each column by extra trees, which try a third of the columns at each split.

    Args:
        trees: The trees for each column.
        leaf: The fewest rows in a leaf.
    """

    trees: Count = 40
    leaf: Count = 1

    def learner(self, is_category: bool, categorical_inputs: np.ndarray) -> Any:
        """Extra trees for one column.

        Args:
            is_category: Whether the column holds categories.
            categorical_inputs: Which of its predictors do.
        """
        kind = ExtraTreesClassifier if is_category else ExtraTreesRegressor
        return kind(
            self.trees, max_features=1 / 3, min_samples_leaf=self.leaf, random_state=self.random_state
        )

    @property
    def n_parameters_(self) -> int:
        """The size of the fitted trees."""
        return sum(tree.tree_.node_count for _, model in self.models_.values() for tree in model.estimators_)
