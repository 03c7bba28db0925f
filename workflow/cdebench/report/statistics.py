"""Paired tests over seeds, which share their splits between methods."""

from collections.abc import Sequence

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


def outcome(leads: Sequence[pd.Series]) -> int:
    """From a method's lead over each rival, seed by seed: 1 for a win, −1 for a loss, 0 if undecided.

    A win needs every one-sided test to pass, so no correction is due. A loss needs only one, so Holm's is.
    """
    halves = np.array([paired_p(lead) / 2 for lead in leads])
    ahead = np.array([lead.mean() > 0 for lead in leads])
    if (np.where(ahead, halves, 1) < LEVEL).all():
        return 1
    return -1 if (holm(list(np.where(ahead, 1, halves))) < LEVEL).any() else 0


def signed_rank_p(leads: pd.Series) -> float:
    """Wilcoxon's two-sided test, of one lead for each dataset."""
    from scipy.stats import wilcoxon

    values = leads[np.isfinite(leads) & (leads != 0)]
    return float(wilcoxon(values).pvalue) if len(values) else 1.0


def supported_leader(table: pd.DataFrame) -> str | None:
    """The method that beats every other in a seeds-by-methods table, if each test bears it out.

    The tests are two-sided, because the leader is picked after seeing the scores.
    """
    table = table.dropna(axis=1, how="all")
    if table.shape[1] < 2:
        return None
    leader = str(table.mean().idxmax())
    leads = (table[leader] - table[other] for other in table.columns.drop(leader))
    return leader if all(lead.mean() > 0 and paired_p(lead) < LEVEL for lead in leads) else None
