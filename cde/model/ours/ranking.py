"""A row's score, from the density of its numbers, the counts of its categories and its most extreme cell.

    s(x) = log p(numbers) + w · (log p(categories | numbers) − contradiction − excess)

The weight w follows the spread of the first term, which grows with the number of columns.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np

from cde.model.ours.tails import Tails
from cde.model.ours.tallies import Tallies

# The gap between the density's median and its 5th percentile is worth this many nats.
LOW_SHARE, LOW_NATS, LEAST_WEIGHT = 0.05, 6.0, 0.1
# A number is in excess past this many nats into its tail, and each further one counts so many times.
ORDINARY, EMPHASIS = 3.0, 10.0
MOST_ROWS = 5000


def weight_beside(scores: np.ndarray) -> float:
    """What a nat is worth beside these log-densities."""
    return max(LEAST_WEIGHT, float(np.median(scores) - np.quantile(scores, LOW_SHARE)) / LOW_NATS)


@dataclass(frozen=True)
class Remainder:
    """All of the score that is not the density."""

    tallies: Tallies | None
    tails: Tails

    @classmethod
    def fit(cls, X: np.ndarray, discrete: np.ndarray, coded: np.ndarray) -> Self:
        """The rows must be in random order. `coded` marks the categories among the `discrete` columns."""
        return cls(Tallies.fit(X, discrete) if discrete.any() else None, Tails.fit(X, ~coded))

    def score(self, X: np.ndarray) -> np.ndarray:
        """In nats; higher for typical rows."""
        excess = EMPHASIS * np.maximum(self.tails.surprise(X) - ORDINARY, 0)
        return (self.tallies.score(X) if self.tallies else 0) - excess


@dataclass(frozen=True)
class Scorer:
    """Scores new rows of a table that has categories or flags. `numbers` is a `CDE` of its other columns."""

    numbers: Any
    tallies: Tallies
    tails: Tails
    weight: float = 1.0

    @classmethod
    def fitted(cls, X: np.ndarray, discrete: np.ndarray, coded: np.ndarray, numbers: Any) -> Self:
        """Fit the model `numbers` too, unless every column is discrete."""
        some = X[np.random.default_rng(numbers.random_state).permutation(len(X))[: 4 * MOST_ROWS]]
        made = cls(None, Tallies.fit(some, discrete), Tails.fit(some, ~coded))
        if discrete.all():
            return made
        # A fitted model can change its rule, so the weight must not depend on it.
        by_density = numbers.fit(X[:, ~discrete]).with_settings(rule="density")
        scores = by_density.score_samples(some[:MOST_ROWS, ~discrete])
        return replace(made, numbers=numbers, weight=weight_beside(scores))

    def score(self, X: np.ndarray) -> np.ndarray:
        """The score of each row of numbers and category codes."""
        density = 0 if self.numbers is None else self.numbers.score_samples(X[:, ~self.tallies.discrete])
        return density + self.weight * Remainder(self.tallies, self.tails).score(X)

    @property
    def n_parameters(self) -> int:
        """How many fitted numbers it holds."""
        return (
            getattr(self.numbers, "n_parameters_", 0) + self.tallies.rarities.size + self.tallies.lifts.size
        )

    def arrays(self) -> dict[str, np.ndarray]:
        """What a model file holds of the counts and the tails."""
        parts = {"tallies": asdict(self.tallies), "tails": asdict(self.tails)}
        return {f"{part}.{name}": array for part, one in parts.items() for name, array in one.items()}

    @classmethod
    def restored(cls, numbers: Any, weight: float, part: Callable[[str], dict[str, np.ndarray]]) -> Self:
        """`part` gives those of `arrays` whose names start alike."""
        return cls(numbers, Tallies(**part("tallies.")), Tails(**part("tails.")), weight)
