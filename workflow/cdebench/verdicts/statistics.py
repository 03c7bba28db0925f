"""Paired tests over seeds, which share their splits between methods.

They use `scipy.special`: a report makes thousands, and `scipy.stats` takes twenty times as long for each.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc, stdtr, stdtrit

LEVEL = 0.05
FEWEST_SEEDS = 3


def half_interval(std: float, count: int) -> float:
    """Half the width of the mean's 95% Student interval."""
    return float(stdtrit(count - 1, 1 - LEVEL / 2) * std / np.sqrt(count)) if count > 1 else np.nan


def paired_p(differences: pd.Series | np.ndarray) -> float:
    """The two-sided paired t-test; 1 where there are too few seeds to tell."""
    values = np.asarray(differences)[np.isfinite(differences)]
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


def contest(differences: Sequence[pd.Series]) -> tuple[float, float]:
    """From a method's paired differences from each baseline: the p-values of a win and of a loss.

    A win needs every one-sided test to pass, so no correction is due. A loss needs only one, so Holm's is.
    """
    both = np.array([paired_p(difference) for difference in differences])
    ahead = np.array([difference.mean() > 0 for difference in differences])
    wins, losses = (np.where(side & (both < 1), both / 2, 1) for side in (ahead, ~ahead))
    return float(wins.max()), float(holm(list(losses)).min())


def on_at_least(count: int, p_values: Sequence[float]) -> bool:
    """Whether so many datasets pass, and by more than luck even if all but one of them are beyond doubt.

    That is Fisher's combination of the p-values that are left without the best `count` − 1.
    """
    rest = np.sort(p_values)[count - 1 :]
    return bool(rest[0] < LEVEL and chdtrc(2 * len(rest), -2 * np.log(rest.clip(min=1e-300)).sum()) < LEVEL)


def majority(contests: Sequence[tuple[float, float]]) -> int:
    """1 for wins on more than half of the datasets, −1 for losses on at least half, and otherwise 0."""
    wins, losses = zip(*contests, strict=True)
    most = len(contests) // 2 + 1
    return 1 if on_at_least(most, wins) else -1 if on_at_least(len(contests) - most + 1, losses) else 0


def signed_rank_p(differences: pd.Series) -> float:
    """Wilcoxon's two-sided test, of one difference for each dataset."""
    from scipy.stats import wilcoxon

    values = differences[np.isfinite(differences) & (differences != 0)]
    return float(wilcoxon(values).pvalue) if len(values) else 1.0


def supported_leader(table: pd.DataFrame) -> str | None:
    """The method that beats every other in a seeds-by-methods table, if each test bears it out.

    The tests are two-sided, because the leader is picked after seeing the scores.
    """
    values = table.to_numpy()
    if (ran := ~np.isnan(values).all(0)).sum() < 2:
        return None
    leader = np.nanmean(values := values[:, ran], axis=0).argmax()
    differences = (
        difference[~np.isnan(difference)]
        for difference in np.delete(values[:, [leader]] - values, leader, 1).T
    )
    is_ahead = all(paired_p(difference) < LEVEL and difference.mean() > 0 for difference in differences)
    return str(table.columns[ran][leader]) if is_ahead else None
