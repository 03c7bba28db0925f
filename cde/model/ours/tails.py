"""How far a row's most extreme number lies beyond its column's usual range.

A robust scaling bends the tails in, so a density hardly tells ten times too large from merely large.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

# A tail is a power law through these two quantiles of the distances from the median.
NEAR, FAR = 0.8, 0.98
STEEPEST, FEWEST_ROWS = 8.0, 5


@dataclass(frozen=True)
class Tails:
    """For each column: its median, the distance at which its tail starts, and the tail's exponent."""

    medians: np.ndarray
    reaches: np.ndarray
    exponents: np.ndarray

    @classmethod
    def fit(cls, X: np.ndarray, measured: np.ndarray) -> Self:
        """Only the `measured` columns get a tail. NaN is missing."""
        medians, reaches, exponents = np.zeros(X.shape[1]), np.ones(X.shape[1]), np.zeros(X.shape[1])
        for at in np.flatnonzero(measured & ~np.isnan(X).all(0)):
            medians[at] = np.nanmedian(X[:, at])
            # In a column that is mostly one value, the others say what is large.
            if len(away := (distances := np.abs(X[:, at] - medians[at]))[distances > 0]) >= FEWEST_ROWS:
                near, reaches[at] = np.quantile(away, [NEAR, FAR])
                thinning = np.log((1 - NEAR) / (1 - FAR))
                exponents[at] = thinning / max(np.log(reaches[at] / near), thinning / STEEPEST)
        return cls(medians, reaches, exponents)

    def surprise(self, X: np.ndarray) -> np.ndarray:
        """For each row, in nats, how much rarer its most extreme number is than the start of that tail."""
        with np.errstate(over="ignore"):
            beyond = np.fmax(np.abs(X - self.medians) / self.reaches, 1)
        return (self.exponents * np.log(np.nan_to_num(beyond))).max(1)
