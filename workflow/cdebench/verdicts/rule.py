"""From a claim's leads to its answer."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from cdebench.verdicts.analysis_plan import Rule
from cdebench.verdicts.statistics import FEWEST_SEEDS, LEVEL

YES, NO, TIED, UNKNOWN = "yes", "no", "level", "can't tell"
AHEAD, BEHIND, UNDECIDED = "ahead", "behind", "undecided"
MOST_SEEDS_FORETOLD = 1000


class Lead(NamedTuple):
    """How far a method is ahead of one rival, over the seeds that both finished."""

    mean: float
    deviation: float
    seeds: int
    margin: float
    # A failed seed has no value, so it leaves the interval open on the side to which it would push.
    own_failed: bool = False
    rival_failed: bool = False

    @classmethod
    def of(
        cls, values: np.ndarray, margin: float, own_failed: bool = False, rival_failed: bool = False
    ) -> "Lead":
        """The lead that has these `values`, one a seed."""
        is_finite = len(values) > 0 and bool(np.isfinite(values).all())
        mean = float(values.mean()) if is_finite else math.nan
        deviation = float(values.std(ddof=1)) if is_finite and len(values) > 1 else math.nan
        return cls(mean, deviation, len(values), margin, own_failed, rival_failed)

    def interval(self, among: int = 1) -> tuple[float, float]:
        """Student's 95% interval, widened by Bonferroni's correction if it is one `among` several."""
        if self.seeds < FEWEST_SEEDS or math.isnan(self.deviation):
            return -math.inf, math.inf
        half = stdtrit(self.seeds - 1, 1 - LEVEL / 2 / among) * self.deviation / math.sqrt(self.seeds)
        return (
            -math.inf if self.own_failed else self.mean - half,
            math.inf if self.rival_failed else self.mean + half,
        )


def standing(rule: Rule, lead: Lead, among: int) -> str:
    """Ahead, behind, level or undecided. One lead can sink a claim, so that side is corrected."""
    (low, high), (lowest, highest), margin = lead.interval(), lead.interval(among), lead.margin
    if highest < (0 if rule == "ahead" else -margin):
        return BEHIND
    if lowest > margin if rule == "within" else low > 0:
        return AHEAD
    return TIED if low >= -margin and (high <= margin or rule == "as good") else UNDECIDED


def answer(rule: Rule, leads: Sequence[Lead]) -> str:
    """Yes, no, level or can't tell."""
    found = {standing(rule, lead, len(leads)) for lead in leads}
    if BEHIND in found or (rule == "within" and AHEAD in found):
        return NO
    if UNDECIDED in found:
        return UNKNOWN
    return TIED if rule == "ahead" and TIED in found else YES


def seeds_to_decide(rule: Rule, leads: Sequence[Lead]) -> int | None:
    """How many seeds would give an answer, if the means and deviations stayed; None if no number would."""
    for seeds in range(max(FEWEST_SEEDS, min(lead.seeds for lead in leads)), MOST_SEEDS_FORETOLD + 1):
        if answer(rule, [lead._replace(seeds=max(seeds, lead.seeds)) for lead in leads]) != UNKNOWN:
            return seeds
    return None
