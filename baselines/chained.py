"""What the tree imputers share: one model a column, fitted in rounds on the others' latest imputations."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from baselines.median import Median
from cde.limits import Columns, Count


@dataclass(kw_only=True)
class Chained:
    """One model a column, fitted in rounds. The last round's models impute new rows.

    Args:
        rounds: How often each column's model is fitted.
        most_rows: The most rows that the models see.
        predictors: How many of the most correlated columns a model sees; by default all.
        categories: The positions of the columns that hold category codes.
        random_state: The seed.
    """

    rounds: Count = 4
    most_rows: Count | None = None
    predictors: Count | None = None
    categories: Columns | None = None
    random_state: int = 0

    scaling = "none"

    def learner(self, is_category: bool, categorical_inputs: np.ndarray) -> Any:
        """An unfitted scikit-learn model for one column.

        Args:
            is_category: Whether that column holds categories.
            categorical_inputs: Which of its predictors do.
        """
        raise NotImplementedError

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        X = X[np.sort(np.random.default_rng(self.random_state).permutation(len(X))[: self.most_rows])]
        missing, self.coded_ = np.isnan(X), np.isin(np.arange(X.shape[1]), list(self.categories or ()))
        self.start_ = Median(categories=self.categories).fit(X).medians_
        filled = np.where(missing, self.start_, X)
        varying = np.flatnonzero(np.ptp(filled, axis=0) > 0)
        self.models_: dict[int, tuple[np.ndarray, Any]] = {}
        if len(varying) < 2:
            return self
        nearest = np.argsort(-np.abs(np.corrcoef(filled[:, varying].T)), axis=1, kind="stable")
        for _ in range(self.rounds if missing.any() else 1):
            for column, order in zip(varying.tolist(), varying[nearest], strict=True):
                inputs, known = np.sort(order[order != column][: self.predictors]), ~missing[:, column]
                model = self.learner(self.coded_[column], self.coded_[inputs])
                self.models_[column] = inputs, model.fit(filled[np.ix_(known, inputs)], X[known, column])
                self._impute_column(filled, missing, column)
        return self

    def impute(self, X: np.ndarray) -> np.ndarray:
        """A copy of X with its missing values imputed.

        Args:
            X: Rows with NaN for each missing value.
        """
        missing = np.isnan(X)
        filled = np.where(missing, self.start_, X)
        for _ in range(self.rounds if missing.sum(1).max() > 1 else 1):
            for column in self.models_:
                self._impute_column(filled, missing, column)
        return filled

    def _impute_column(self, filled: np.ndarray, missing: np.ndarray, column: int) -> None:
        inputs, model = self.models_[column]
        if (rows := missing[:, column]).any():
            filled[rows, column] = model.predict(filled[np.ix_(rows, inputs)])
