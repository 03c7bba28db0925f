"""Paired tests over seeds, which share their splits between methods."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

LEVEL = 0.05
FEWEST_SEEDS = 3


def half_interval(deviation: float, count: int) -> float:
    """Half the width of the mean's 95% Student interval."""
    return float(stdtrit(count - 1, 1 - LEVEL / 2) * deviation / np.sqrt(count)) if count > 1 else np.nan


def paired_p(differences: pd.Series) -> float:
    """The two-sided paired t-test; 1 where there are too few seeds to tell."""
    values = differences[np.isfinite(differences)].to_numpy()
    if len(values) < FEWEST_SEEDS or not values.any():
        return 1.0
    if np.ptp(values) == 0:
        return 0.0
    statistic = values.mean() / values.std(ddof=1) * np.sqrt(len(values))
    return float(2 * stdtr(len(values) - 1, -abs(statistic)))


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Holm's correction for making all these tests."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)


def supported_leader(table: pd.DataFrame) -> str | None:
    """The method that beats every other in a seeds-by-methods table, if the tests bear it out.

    The correction covers all pairs, because the leader is picked after seeing the scores.
    """
    table = table.dropna(axis=1, how="all")
    if table.shape[1] < 2:
        return None
    leader, pairs = str(table.mean().idxmax()), list(combinations(table.columns, 2))
    adjusted = holm([paired_p(table[one] - table[other]) for one, other in pairs])
    return (
        leader if all(p < LEVEL for pair, p in zip(pairs, adjusted, strict=True) if leader in pair) else None
    )
