"""Control: every missing value gets its column's median, or its commonest category."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cde.limits import Columns


@dataclass(kw_only=True)
class Median:
    """Imputes with each column's median, or its commonest category.

    Args:
        categories: The positions of the columns that hold category codes.
    """

    categories: Columns | None = None

    scaling = "none"

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        known = np.where(np.isnan(X).all(0), 0, X)
        self.medians_, self.n_parameters_ = np.nanmedian(known, axis=0), X.shape[1]
        for column in self.categories or ():
            values, counts = np.unique(known[~np.isnan(known[:, column]), column], return_counts=True)
            self.medians_[column] = values[counts.argmax()]
        return self

    def impute(self, X: np.ndarray) -> np.ndarray:
        """A copy of X with its missing values imputed.

        Args:
            X: Rows with NaN for each missing value.
        """
        return np.where(np.isnan(X), self.medians_, X)
