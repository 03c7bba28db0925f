"""The scorer of mixed-type tables: the density of a row's numbers, its categories' counts, and its tails.

    s(x) = log p(numbers) + w · (log p(categories | numbers) − contradiction − excess)

The weight w follows the spread of the first term, which grows with the number of columns.
"""

from dataclasses import asdict, dataclass, replace
from typing import Self

import numpy as np
import torch

from cde.columns.one_hot import OneHot
from cde.model.config import ScorerConfig
from cde.model.hooks import HooksFor
from cde.model.ours.pairwise_counts import PairwiseCounts
from cde.model.ours.residual_density import ResidualModel
from cde.model.ours.tails import Tails
from cde.model.storage import Arrays, named, part
from cde.training.loop import History

# The gap between the density's median and its 5th percentile is worth this many nats.
LOW_SHARE, LOW_NATS, LEAST_WEIGHT = 0.05, 6.0, 0.1
# A number is in excess past this many nats into its tail, and each further one counts so many times.
ORDINARY, EMPHASIS = 3.0, 10.0
MOST_ROWS = 5000


def weight_beside(scores: np.ndarray) -> float:
    """What a nat is worth beside these log-densities."""
    return max(LEAST_WEIGHT, float(np.median(scores) - np.quantile(scores, LOW_SHARE)) / LOW_NATS)


@dataclass(frozen=True)
class CountsAndTails:
    """All of the score that is not the density."""

    counts: PairwiseCounts | None
    tails: Tails

    @classmethod
    def fit(cls, X: np.ndarray, discrete: np.ndarray, coded: np.ndarray) -> Self:
        """The rows must be in random order. `coded` marks the categories among the `discrete` columns."""
        return cls(PairwiseCounts.fit(X, discrete) if discrete.any() else None, Tails.fit(X, ~coded))

    def score(self, X: np.ndarray) -> np.ndarray:
        """In nats; higher for typical rows."""
        excess = EMPHASIS * np.maximum(self.tails.surprise(X) - ORDINARY, 0)
        return (self.counts.score(X) if self.counts else 0) - excess


@dataclass(frozen=True)
class MixedTypeScorer:
    """Scores new rows of a table with categorical or binary columns. `numbers` models its other columns."""

    config: ScorerConfig
    numbers: ResidualModel | None
    counts: PairwiseCounts
    tails: Tails
    weight: float

    @classmethod
    def fitted(
        cls,
        X: np.ndarray,
        config: ScorerConfig,
        discrete: np.ndarray,
        coded: np.ndarray,
        device: torch.device,
        hooks: HooksFor,
    ) -> Self:
        """A new scorer of X. `coded` marks the categories among the `discrete` columns."""
        some = X[np.random.default_rng(config.random_state).permutation(len(X))[: 4 * MOST_ROWS]]
        numbers, weight = None, 1.0
        if config.numbers:
            density = config.numbers.density
            numbers = ResidualModel.fitted(X[:, ~discrete], density, _no_categories(discrete), device, hooks)
            # A fitted model can change its rule, so the weight must not depend on it.
            by_density = numbers.with_rule("density", jacobian=True)
            weight = weight_beside(by_density.score_samples(some[:MOST_ROWS, ~discrete]))
        return cls(config, numbers, PairwiseCounts.fit(some, discrete), Tails.fit(some, ~coded), weight)

    def with_rule(self, rule: str, jacobian: bool) -> Self:
        """A copy whose density of the numbers answers by another rule."""
        return replace(self, numbers=self.numbers and self.numbers.with_rule(rule, jacobian))

    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """The score of each row of numbers and category codes."""
        density = 0 if self.numbers is None else self.numbers.score_samples(X[:, ~self.counts.discrete])
        return density + self.weight * CountsAndTails(self.counts, self.tails).score(X)

    @property
    def n_parameters(self) -> int:
        """How many fitted numbers it holds."""
        density = 0 if self.numbers is None else self.numbers.n_parameters
        return density + self.counts.rarities.size + self.counts.lifts.size

    @property
    def history(self) -> dict[str, History]:
        """The training of the density of the numbers."""
        return {} if self.numbers is None else self.numbers.history

    def state(self) -> Arrays:
        """The arrays that a model file holds of it."""
        numbers = named("numbers", {} if self.numbers is None else self.numbers.state())
        return named("tallies", asdict(self.counts)) | named("tails", asdict(self.tails)) | numbers

    @classmethod
    def restored(
        cls, arrays: Arrays, weight: float, config: ScorerConfig, device: torch.device, hooks: HooksFor
    ) -> Self:
        """The inverse of `state`."""
        counts, numbers = PairwiseCounts(**part("tallies", arrays)), None
        if config.numbers:
            own, one_hot = part("numbers", arrays), _no_categories(counts.discrete)
            numbers = ResidualModel.restored(own, config.numbers.density, one_hot, device, hooks)
        return cls(config, numbers, counts, Tails(**part("tails", arrays)), weight)


def _no_categories(discrete: np.ndarray) -> OneHot:
    return OneHot([[] for _ in np.flatnonzero(~discrete)])
