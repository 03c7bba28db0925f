"""Control: real rows that no model has seen, as the floor for every distance."""

from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass(kw_only=True)
class Truth:
    random_state: int = 0

    wants_held_out_rows = True

    def fit(self, X: np.ndarray) -> Self:
        self.rows_, self.generator_ = X, np.random.default_rng(self.random_state)
        return self

    def sample(self, n: int) -> np.ndarray:
        return self.rows_[self.generator_.choice(len(self.rows_), n, replace=n > len(self.rows_))]
