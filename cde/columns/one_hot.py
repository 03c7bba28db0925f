"""One-hot encoding of categories, for the parts of a model that take only numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

MOST_INDICATORS = 24


@dataclass(frozen=True)
class OneHot:
    """The commonest categories have a 0/1 column each, and the rest share one. An unseen one has none."""

    # For each column, how often each code occurred; empty for a column of numbers.
    counts: Sequence[Sequence[int]]
    most: int = MOST_INDICATORS

    @property
    def coded(self) -> np.ndarray:
        """Which columns are categories."""
        return np.array([bool(counts) for counts in self.counts])

    @property
    def spans(self) -> list[slice]:
        """For each column, where its indicators lie in the wide matrix."""
        edges = accumulate((min(len(counts), self.most) or 1 for counts in self.counts), initial=0)
        return [slice(*ends) for ends in pairwise(edges)]

    def encode(self, matrix: np.ndarray) -> np.ndarray:
        """`matrix` with its categories one-hot encoded. A missing value makes all its indicators NaN."""
        if not any(self.counts):
            return matrix
        spans = self.spans
        wide = np.empty((len(matrix), spans[-1].stop))
        for column, counts, span in zip(matrix.T[:, :, None], self.counts, spans, strict=True):
            indicators = np.minimum(column, self.most - 1) == np.arange(span.stop - span.start)
            wide[:, span] = np.where(np.isnan(column), np.nan, indicators) if counts else column
        return wide

    def decode(self, wide: np.ndarray, generator: np.random.Generator | None = None) -> np.ndarray:
        """The highest indicator wins. The shared one means its commonest category, or one that is drawn."""
        if not any(self.counts):
            return wide
        matrix = np.empty((len(wide), len(self.counts)))
        for column, counts, span in zip(matrix.T, self.counts, self.spans, strict=True):
            column[:] = wide[:, span].argmax(1) if counts else wide[:, span.start]
            if generator is not None and len(counts) > self.most:
                rare, shares = column == self.most - 1, np.array(counts[self.most - 1 :])
                column[rare] += generator.choice(len(shares), rare.sum(), p=shares / shares.sum())
        return matrix


def is_binary(matrix: np.ndarray) -> np.ndarray:
    """Which columns have just two values."""
    lowest, highest = np.fmin.reduce(matrix), np.fmax.reduce(matrix)
    return (lowest < highest) & ~((lowest < matrix) & (highest > matrix)).any(0)
