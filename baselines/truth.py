"""Control: real rows that no model has seen, as the floor for every distance."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cde.limits import row_by_row


@dataclass(kw_only=True)
class Truth:
    """Gives real rows as its samples.

    Args:
        random_state: The seed.
    """

    random_state: int = 0

    wants_held_out_rows = True
    scaling = "none"

    def fit(self, X: np.ndarray) -> Self:
        """Learn from a table.

        Args:
            X: An array with a row for each example.
        """
        self.rows_, self.generator_ = X, np.random.default_rng(self.random_state)
        return self

    @row_by_row
    def sample(self, n: int) -> np.ndarray:
        """Draw new rows.

        Args:
            n: How many.
        """
        return self.rows_[self.generator_.choice(len(self.rows_), n, replace=n > len(self.rows_))]
