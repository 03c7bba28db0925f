"""Whether each figure of the paper's Table II replicates."""

import math

from scipy.special import stdtrit

from cdebench.verdicts.analysis_plan import TableTwo
from cdebench.verdicts.rule import UNKNOWN
from cdebench.verdicts.statistics import FEWEST_SEEDS

REPLICATES, HIGHER, LOWER = "replicates", "higher", "lower"
# A mean, its standard deviation over runs, and how many runs.
Figure = tuple[float, float, int]


def difference_interval(ours: Figure, theirs: Figure, level: float) -> tuple[float, float]:
    """Welch's interval for our mean less theirs."""
    variances = [(std**2 / runs, runs) for _, std, runs in (ours, theirs)]
    total, difference = sum(variance for variance, _ in variances), ours[0] - theirs[0]
    if total == 0:
        return difference, difference
    freedom = total**2 / sum(variance**2 / (runs - 1) for variance, runs in variances)
    half = stdtrit(freedom, (1 + level) / 2) * math.sqrt(total)
    return difference - half, difference + half


def replication(ours: Figure, mean: float, std: float, plan: TableTwo) -> str:
    """Ours beside the paper's `mean`: it replicates, is higher or lower beyond the margin, or can't tell."""
    if ours[2] < FEWEST_SEEDS:
        return UNKNOWN
    low, high = difference_interval(ours, (mean, std, plan.runs), plan.level)
    margin = max(plan.margin, std)
    if -margin <= low and high <= margin:
        return REPLICATES
    return HIGHER if low > margin else LOWER if high < -margin else UNKNOWN
