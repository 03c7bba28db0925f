"""From a claim's paired differences to its answer."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from cdebench.verdicts.analysis_plan import Rule
from cdebench.verdicts.statistics import FEWEST_SEEDS, LEVEL

YES, NO, NO_EFFECT, UNKNOWN = "yes", "no", "no effect", "can't tell"
AHEAD, BEHIND, EQUIVALENT, UNDECIDED = "ahead", "behind", "equivalent", "undecided"
MOST_SEEDS_ESTIMATED = 1000


class PairedDifference(NamedTuple):
    """How far a method is ahead of one baseline, over the seeds that both finished."""

    mean: float
    std: float
    seeds: int
    margin: float
    # A failed seed has no value, so it leaves the interval open on the side to which it would push.
    own_failed: bool = False
    baseline_failed: bool = False

    @classmethod
    def of(
        cls, values: np.ndarray, margin: float, own_failed: bool = False, baseline_failed: bool = False
    ) -> "PairedDifference":
        """The paired difference that has these `values`, one a seed."""
        is_finite = len(values) > 0 and bool(np.isfinite(values).all())
        mean = float(values.mean()) if is_finite else math.nan
        std = float(values.std(ddof=1)) if is_finite and len(values) > 1 else math.nan
        return cls(mean, std, len(values), margin, own_failed, baseline_failed)

    def interval(self, among: int = 1) -> tuple[float, float]:
        """Student's 95% interval, widened by Bonferroni's correction if it is one `among` several."""
        if self.seeds < FEWEST_SEEDS or math.isnan(self.std):
            return -math.inf, math.inf
        half = stdtrit(self.seeds - 1, 1 - LEVEL / 2 / among) * self.std / math.sqrt(self.seeds)
        return (
            -math.inf if self.own_failed else self.mean - half,
            math.inf if self.baseline_failed else self.mean + half,
        )


def standing(rule: Rule, difference: PairedDifference, among: int) -> str:
    """Ahead, behind, equivalent or undecided. One difference can sink a claim, so that side is corrected."""
    (low, high), (lowest, highest), margin = (
        difference.interval(),
        difference.interval(among),
        difference.margin,
    )
    if -margin <= low and high <= margin:
        return EQUIVALENT
    if highest < (0 if rule == "ahead" else -margin):
        return BEHIND
    if lowest > margin if rule == "within" else low > 0:
        return AHEAD
    return EQUIVALENT if rule == "as good" and low >= -margin else UNDECIDED


def answer(rule: Rule, differences: Sequence[PairedDifference]) -> str:
    """Yes, no, no effect or can't tell."""
    found = {standing(rule, difference, len(differences)) for difference in differences}
    if BEHIND in found or (rule == "within" and AHEAD in found):
        return NO
    if UNDECIDED in found:
        return UNKNOWN
    return NO_EFFECT if rule == "ahead" and EQUIVALENT in found else YES


def seeds_to_decide(rule: Rule, differences: Sequence[PairedDifference]) -> int | None:
    """How many seeds would give an answer, if the means and spreads stayed; None if no number would."""
    for seeds in range(
        max(FEWEST_SEEDS, min(difference.seeds for difference in differences)), MOST_SEEDS_ESTIMATED + 1
    ):
        if (
            answer(
                rule, [difference._replace(seeds=max(seeds, difference.seeds)) for difference in differences]
            )
            != UNKNOWN
        ):
            return seeds
    return None
