"""Column scaling, fitted on training rows that may have missing values."""

from dataclasses import dataclass

import numpy as np

SCALINGS = ("standard", "minmax", "robust", "none")
# Scaled values stop here, so that their squares stay finite in float32.
FARTHEST = 1e6
# `robust` is linear to about this many spreads from the median, and logarithmic beyond.
KNEE = 3.0
# In its spread, no value counts as further off than this many times the column's usual reach.
WILD = 5.0
# So many cells at a time stay in the CPU's cache through several passes.
CACHED_CELLS = 32_768


@dataclass(frozen=True)
class Scaler:
    """t = (x − centre) / spread; `robust` then bends the tails with asinh. NaN stays NaN."""

    kind: str
    centre: np.ndarray
    spread: np.ndarray
    median: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray

    @classmethod
    def fit(cls, X: np.ndarray, kind: str) -> "Scaler":
        """The scaler of this `kind` for the known values of X."""
        if kind not in SCALINGS:
            raise ValueError(f"scaling must be one of {SCALINGS}, not {kind!r}")
        # A few columns at a time: a sorted copy of the whole table would be a job's largest array.
        blocks = (_columns(X[:, at : at + 32]) for at in range(0, X.shape[1], 32))
        summaries = np.array([_summary(_ordered(column), kind) for block in blocks for column in block])
        return cls(kind, *np.ascontiguousarray(summaries.T))

    @property
    def varying(self) -> np.ndarray:
        """Which columns had more than one value."""
        return self.highest > self.lowest

    def forward(self, X: np.ndarray) -> np.ndarray:
        """X in scaled units."""
        with np.errstate(over="ignore"):
            scaled = X - self.centre
            scaled /= self.spread
        if self.kind == "robust":
            scaled /= KNEE
            np.arcsinh(scaled, out=scaled)
            scaled *= KNEE
        return np.clip(scaled, -FARTHEST, FARTHEST, out=scaled)

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        """`scaled` in the data's own units."""
        if self.kind == "none":
            return scaled
        if self.kind == "robust":
            scaled = KNEE * np.sinh(np.clip(scaled / KNEE, -100, 100))
        return scaled * self.spread + self.centre

    def log_slope(self, X: np.ndarray) -> np.ndarray:
        """Each row's log-determinant of `forward`, over the columns that vary."""
        slopes = np.broadcast_to(-np.log(self.spread), X.shape)
        if self.kind == "robust":
            slopes = slopes - np.log(np.hypot(1, (X - self.centre) / self.spread / KNEE))
        return slopes[:, self.varying].sum(1)

    def filled(self, X: np.ndarray) -> np.ndarray:
        """X with the training median for its missing values."""
        return np.where(np.isnan(X), self.median, X)

    def apply(self, X: np.ndarray, fill: bool = False) -> np.ndarray:
        """`forward` for a whole table, in float32 and with little memory to spare."""
        scaled = np.empty(X.shape, dtype=np.float32)
        size = max(1, CACHED_CELLS // X.shape[1])
        for start in range(0, len(X), size):
            part = X[start : start + size]
            part = self.filled(part) if fill and np.isnan(part).any() else part
            scaled[start : start + size] = self.forward(part)
        return scaled


def _columns(block: np.ndarray) -> np.ndarray:
    """The transpose, made a piece at a time: at once, every cell would be a miss of the cache."""
    columns, size = np.empty(block.shape[::-1], block.dtype), CACHED_CELLS // 4 // block.shape[1]
    for start in range(0, len(block), size):
        columns[:, start : start + size] = block[start : start + size].T
    return columns


def _ordered(column: np.ndarray) -> np.ndarray:
    """Its known values, sorted. Sparse columns are mostly at their lowest, which needs no sorting."""
    lowest = np.fmin.reduce(column, initial=np.inf) if column.dtype.kind == "f" else column.min()
    above = np.sort(column[column > lowest])
    ordered = np.full(np.count_nonzero(column == lowest) + len(above), lowest, dtype=np.float64)
    ordered[len(ordered) - len(above) :] = above
    return ordered


def _summary(values: np.ndarray, kind: str) -> tuple[float, float, float, float, float]:
    if len(values) == 0:
        return 0.0, 1.0, 0.0, 0.0, 0.0
    median = (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2
    lowest, highest = values[0], values[-1]
    if kind == "none":
        centre, spread = 0.0, 1.0
    elif highest == lowest:
        centre, spread = lowest, 1.0
    elif kind == "minmax":
        centre, spread = lowest, highest - lowest
    elif kind == "standard":
        centre, spread = values.mean(), _std(values - median, highest - lowest)
    else:
        centre, spread = median, robust_spread(values - median)
    return centre, spread, median, lowest, highest


def robust_spread(offsets: np.ndarray) -> float:
    """The winsorised standard deviation of offsets from the median. They must not all be zero.

    The usual reach is the 95th percentile of those that are not zero, so a sparse column has one too.
    """
    sizes = np.sort(np.abs(offsets[offsets != 0]))
    limit = WILD * sizes[int(0.95 * (len(sizes) - 1))]
    tamed = offsets.clip(-limit, limit)
    return _std(tamed, np.ptp(tamed))


def _std(offsets: np.ndarray, unit: float) -> float:
    # In units of the range, since squares of very large or small values leave float64.
    return (offsets / unit).std() * unit
