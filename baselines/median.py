"""Control: every hole gets its column's median."""

from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass(kw_only=True)
class Median:
    def fit(self, X: np.ndarray) -> Self:
        observed = ~np.isnan(X).all(0)
        self.medians_ = np.nanmedian(np.where(observed, X, 0), axis=0)
        return self

    def impute(self, X: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(X), self.medians_, X)
