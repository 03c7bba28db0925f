"""How far a published number may move when it is trained again with other rounding."""

import math
from collections.abc import Collection

import numpy as np
import pandas as pd

from cdebench.results.scores import KEY

MEASURE_KEY = ["task", "dataset", "method", "metric"]
# The validation loss at a run's first check, where rounding has had the least time to lead it astray.
FIRST_LOSS = "first_loss"
# A few trials miss the largest move, so a tolerance is this many times the largest that they saw.
MARGIN = 4.0
# At worst, other rounding makes a run as different as another seed's; this many standard errors of that.
STANDARD_ERRORS, FEWEST_SEEDS = 3.0, 3
# The least tolerances, as shares of the value. Early stopping may pick another step, though no trial saw it.
CLOSED_FORM_TOLERANCE, LEAST_FIRST_LOSS, LEAST_TRAINED = 1e-4, 0.002, 0.02
# Counts move by one component, or by one of some forty anomalies. A good sampler's energy distance is
# sampling noise around zero, so a share of it means nothing.
LEAST_ABSOLUTE = {"precision": 0.03, "recall": 0.03, "f1": 0.03, "components": 1.0, "energy": 0.005}
# Elsewhere each seed has its own test rows, so the spread overstates what rounding can do. Here it leaves
# no such room, and a few seeds that agree by luck must not set the tolerance.
SPREAD_BY_TRAINING_ALONE = ("sampling", "toys")
UNMEASURED = 0.2
# The share of its value by which a number must not move unnoticed.
NOTICEABLE = 0.2

Measure = tuple[str, ...]


def measurements(scores: pd.DataFrame) -> pd.DataFrame:
    """The scores, and each trained run's first loss as one more."""
    runs = scores.drop_duplicates(KEY)
    if FIRST_LOSS not in runs:
        return scores
    first = runs.assign(metric=FIRST_LOSS, value=runs[FIRST_LOSS]).dropna(subset="value")
    return pd.concat([scores, first], ignore_index=True)


def by_measure(scores: pd.DataFrame) -> dict[Measure, dict[int, float]]:
    """For each task, dataset, method and metric, the value of each seed."""
    found: dict[Measure, dict[int, float]] = {}
    for *measure, seed, value in measurements(scores)[[*MEASURE_KEY, "seed", "value"]].to_numpy().tolist():
        found.setdefault(tuple(measure), {})[seed] = value
    return found


class Tolerances:
    """The tolerances of one suite.

    Args:
        committed: Its published scores.
        trained: The (task, method) whose numbers depend on gradient descent.
        rounding: Its rows of `rounding.csv`.
    """

    def __init__(
        self,
        committed: pd.DataFrame,
        trained: Collection[tuple[str, str]],
        rounding: pd.DataFrame | None = None,
    ) -> None:
        self.values, self.trained = by_measure(committed), trained
        rows = [] if rounding is None else rounding[[*MEASURE_KEY, "size", "moved"]].to_numpy().tolist()
        self.moves: dict[Measure, tuple[float, float]] = {tuple(row[:4]): (row[4], row[5]) for row in rows}

    def allowed(self, measure: Measure, seeds: Collection[int]) -> float:
        """How far the mean of these `seeds` may move."""
        task, _, method, metric = measure
        size, is_trained = self.size(measure, seeds), (task, method) in self.trained
        least = _least(metric, size, is_trained)
        if measure in self.moves:
            return max(least, MARGIN * self.moves[measure][1] * math.sqrt(min(1, FEWEST_SEEDS / len(seeds))))
        if not is_trained:
            return least
        if (spread := self._spread(measure)) is None:
            return max(least, UNMEASURED * size)
        return max(least, STANDARD_ERRORS * spread * math.sqrt(2 / len(seeds)))

    def size(self, measure: Measure, seeds: Collection[int]) -> float:
        """The mean absolute value of those of these `seeds` that did not fail."""
        known = self._finite(measure, seeds)
        return float(np.abs(known).mean()) if known else 0.0

    def seeds_to_judge(self, measure: Measure) -> int | None:
        """The fewest first seeds in whose mean a NOTICEABLE move shows; None if all are too few."""
        firsts = (range(count) for count in range(1, len(self.values[measure]) + 1))
        enough = (one for one in firsts if self.allowed(measure, one) < NOTICEABLE * self.size(measure, one))
        return next(map(len, enough), None)

    def _finite(self, measure: Measure, seeds: Collection[int]) -> list[float]:
        return [value for seed in seeds if math.isfinite(value := self.values[measure][seed])]

    def _own_spread(self, measure: Measure) -> float | None:
        known = self._finite(measure, self.values[measure])
        return float(np.std(known, ddof=1)) if len(known) >= FEWEST_SEEDS else None

    def _spread(self, measure: Measure) -> float | None:
        """The standard deviation between seeds, with that of the dataset's trained methods as a guide."""
        task, dataset, _, metric = measure
        if (own := self._own_spread(measure)) is not None and task not in SPREAD_BY_TRAINING_ALONE:
            return own
        peers = [(task, dataset, method, metric) for of, method in self.trained if of == task]
        shares = [
            spread / size
            for peer in peers
            if peer in self.values
            and (spread := self._own_spread(peer)) is not None
            and (size := self.size(peer, self.values[peer]))
        ]
        if not shares:
            return own
        size = self.size(measure, self.values[measure])
        # With no spread of its own, a result may be as unsteady as any other on its dataset.
        return max(shares) * size if own is None else max(own, float(np.median(shares)) * size)


def _least(metric: str, size: float, trained: bool) -> float:
    if metric == FIRST_LOSS:
        return LEAST_FIRST_LOSS * max(size, 1)
    if trained:
        return max(LEAST_TRAINED * size, LEAST_ABSOLUTE.get(metric, 0))
    return CLOSED_FORM_TOLERANCE * max(size, 1e-2)
