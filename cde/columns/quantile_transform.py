"""A column's quantile transform, in which a repeated value owns an interval that grows with its share."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from cde.columns.coarsening import FEWEST_SHARING, coarsened
from cde.training.scaling import FARTHEST, KNEE, robust_spread

# A value's place is this much of its normal score, and for the rest its robust z-score.
RANK_SHARE = 0.3
MOST_KNOTS, EVEN_KNOTS = 512, 128
# A column keeps to its training values if at most this share of its cells have a value of their own.
NEW_VALUES = 0.03
MOST_DECIMALS = 6
# The first and the last value own everything beyond them.
ENDLESS = 1e4
# A column's first or last value is a true bound if it has few values, or this share of its cells lie there.
FEW_VALUES, BOUND_SHARE = 10, 0.02


@dataclass(frozen=True)
class QuantileTransform:
    """A monotone map from one column's values to places, piecewise linear between `knots`."""

    # Shape (5, K): rising values; the start, the middle and the end of each one's interval; its normal score.
    knots: np.ndarray
    median: float
    spread: float
    # What values between the knots are rounded to. None leaves them as they are.
    decimals: int | None

    @classmethod
    def fit(cls, column: np.ndarray) -> "QuantileTransform":
        """The transform of the known values of `column`."""
        known = column[~np.isnan(column)].astype(np.float64)
        exact, shared = np.unique(known, return_counts=True)
        if len(exact) < 2:
            return cls(np.array([[exact.sum()], [0], [0], [0], [0]], dtype=float), exact.sum(), 1.0, None)
        values, counts = np.unique(coarsened(known), return_counts=True)
        median = float(np.median(known))
        spread = float(robust_spread(known - median))
        ranks = counts.cumsum() - np.array([[1], [0.5], [0]]) * counts
        scores = ndtri(ranks.clip(0.25, len(known) - 0.25) / len(known))
        start, middle, end = (1 - RANK_SHARE) * _bent(values, median, spread) + RANK_SHARE * scores
        if len(exact) <= MOST_KNOTS and np.sum(shared == 1) <= NEW_VALUES * len(known):
            start[1:] = end[:-1] = (start[1:] + end[:-1]) / 2
            return cls(np.stack([values, start, middle, end, scores[1]]), median, spread, None)
        # Values that only the rounding made equal own no interval.
        repeated = np.isin(values, exact[shared >= FEWEST_SHARING])
        start, end = (np.where(repeated, edge, middle) for edge in (start, end))
        even = np.searchsorted(middle, np.linspace(middle[0], middle[-1], EVEN_KNOTS // 2))
        by_rank = np.searchsorted(ranks[2], np.linspace(0, len(known), EVEN_KNOTS // 2))
        commonest = np.argsort(-counts * repeated, kind="stable")[: MOST_KNOTS - EVEN_KNOTS]
        kept = np.unique(np.concatenate([even, by_rank, commonest[repeated[commonest]]]))
        knots = np.stack([values, start, middle, end, scores[1]])[:, kept]
        return cls(np.ascontiguousarray(knots), median, spread, decimals_of(exact))

    def place(self, x: np.ndarray) -> np.ndarray:
        """It goes on rising past the training range, so that a far outlier does not look ordinary."""
        values, middle = self.knots[0], self.knots[2]
        places, beyond = np.interp(x, values, middle), (x < values[0]) | (x > values[-1])
        if beyond.any():
            ends = x[beyond], x[beyond].clip(*values[[0, -1]])
            far, edge = (_bent(one, self.median, self.spread) for one in ends)
            places[beyond] += (1 - RANK_SHARE) * (far - edge)
        # With one knot, `interp` answers even for NaN.
        return np.where(np.isnan(x), np.nan, places)

    def score(self, x: np.ndarray) -> np.ndarray:
        """The normal scores of the values `x`."""
        return np.interp(x, self.knots[0], self.knots[4])

    def interval(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The places that `value` turns into x."""
        half = 0 if self.decimals is None else 0.5 * 10.0**-self.decimals
        return self._edge(x - half, "left"), self._edge(x + half, "right")

    def value(self, places: np.ndarray) -> np.ndarray:
        """The values at `places`, rounded to the column's decimals."""
        values = self.knots[0]
        found = np.interp(places, self.knots[[1, 3]].T.ravel(), values.repeat(2))
        if self.decimals is None:
            return found
        rounded = found.round(self.decimals).clip(values[0], values[-1]) + 0.0
        is_knot = values.take(values.searchsorted(found), mode="clip") == found
        return np.where(is_knot, found, rounded)

    def extrapolated(self, places: np.ndarray) -> np.ndarray:
        """As `value`, but it goes on past an end of the training range that is no true bound, up to zero."""
        (values, start, _, end, scores), found = self.knots, self.value(places)
        decimals = self.decimals if self.decimals is not None or len(values) < 2 else decimals_of(values)
        for at, side, edge in ((0, -1, start[0]), (-1, 1, end[-1])):
            is_repeated = start[at] < end[at] and 2 * ndtr(-side * scores[at]) >= BOUND_SHARE
            if len(values) > FEW_VALUES and not is_repeated:
                beyond = side * (places - edge) > 0
                far = _bent(values[at], self.median, self.spread) + (places[beyond] - edge) / (1 - RANK_SHARE)
                far = self.median + self.spread * KNEE * np.sinh((far / KNEE).clip(-100, 100))
                found[beyond] = far if decimals is None else far.round(decimals)
        return found.clip(0 if values[0] >= 0 else -np.inf, 0 if values[-1] <= 0 else np.inf)

    def _edge(self, x: np.ndarray, side: str) -> np.ndarray:
        values, start, _, end, _ = self.knots
        above = np.searchsorted(values, x, "left" if side == "left" else "right")
        low, high = (above - 1).clip(min=0), above.clip(max=len(values) - 1)
        share = (x - values[low]) / np.where(high > low, values[high] - values[low], np.inf)
        inside = end[low] + share * (start[high] - end[low])
        return np.select([above == 0, above == len(values)], [-ENDLESS, ENDLESS], inside)


def _bent(x: np.ndarray, median: float, spread: float) -> np.ndarray:
    with np.errstate(over="ignore"):
        return KNEE * np.arcsinh(((x - median) / spread).clip(-FARTHEST, FARTHEST) / KNEE)


def decimals_of(values: np.ndarray) -> int | None:
    """How many decimals these distinct, rising values are written with; None for many."""
    some = values[:: max(1, len(values) // 2000)]
    # Close enough for decimals that have been through float32, and far below the gaps between values.
    slack = np.minimum(2e-7 * np.abs(some), 0.01 * np.median(np.diff(some)))
    with np.errstate(over="ignore", invalid="ignore"):
        fits = (count for count in range(MOST_DECIMALS + 1) if (abs(some.round(count) - some) <= slack).all())
        return next(fits, None)
