"""Rounding the values that few rows share, so that a model never stores an individual's exact number."""

import numpy as np

from cde.training.scaling import robust_spread

FEWEST_SHARING, DIGITS = 3, 2


def coarsened(known: np.ndarray) -> np.ndarray:
    """`known`, with each value that fewer than three rows share rounded, within the column's range.

    It keeps two digits of the column's spread, or of its own distance from the median if that is larger.
    A value near zero keeps two of its own, since a skewed column has most of its rows there.
    """
    values, places, counts = np.unique(known, return_inverse=True, return_counts=True)
    rare = (counts < FEWEST_SHARING) & (values != 0)
    rare[:1] = rare[-1:] = False
    if rare.any():
        median = np.median(known)
        sizes = np.minimum(np.abs(values), np.maximum(robust_spread(known - median), np.abs(values - median)))
        # Powers of ten beyond these leave float64.
        decimals = (DIGITS - 1 - np.floor(np.log10(np.where(rare, sizes, 1)))).clip(-290, 290)
        for count in np.unique(decimals[rare]):
            own = rare & (decimals == count)
            values[own] = values[own].round(int(count)).clip(values[0], values[-1])
    return values[places]
