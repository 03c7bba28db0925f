"""Scoring the rows that are learned from, each by a model that did not see it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from cde.columns.one_hot import is_binary
from cde.limits import Columns, Device, Steps, row_by_row
from cde.model.estimator import CDE
from cde.model.ours.mixed_type_scorer import CountsAndTails, weight_beside
from cde.model.prefilter import likely_outliers
from cde.model.resolve import SCORES_ONLY
from cde.training.duplicates import distinct_rows
from cde.training.scaling import FARTHEST, Scaler

FOLDS, FEWEST_ROWS = 3, 10
# Counting is quick in a small table. With few folds, all the rows of a rare pair would often share one.
COUNTED_FOLDS, FEW_CELLS = 10, 200_000
# The models learn from a random part of a larger table.
MOST_ROWS = 20_000
# Longer training gained nothing on the development sets.
ROWS_A_STEP, FEWEST_STEPS, MOST_STEPS, BATCH_SIZE = 10, 150, 600, 128


def _sizes(rows: int, columns: int) -> list[tuple[float, dict[str, int]]]:
    """A fine model and a coarse one, each with its share of the score.

    Neither code may outgrow the rows: the network would learn them by heart, and find every other row odd.
    The fine model's log-density counts most columns twice, in the code and in the residual.
    """
    fine = {
        "latent_dim": np.clip(min(max(columns, 2), rows // 20), 1, 32),
        "max_steps": np.clip(rows // ROWS_A_STEP, FEWEST_STEPS, MOST_STEPS),
    }
    coarse = {
        "latent_dim": np.clip(min(columns // 3, rows // 40), 1, 16),
        "rank": np.clip(rows // 120, 1, 8),
        "max_steps": FEWEST_STEPS,
    }
    return [
        (share, {name: int(size) for name, size in sizes.items()})
        for share, sizes in ((1 / 3, fine), (2 / 3, coarse))
    ]


def _assign_folds(rows: int, pool: np.ndarray, count: int, generator: np.random.Generator) -> np.ndarray:
    """Each row's fold. Those that are learned from are split evenly, so that no model is left with none."""
    fold_of = generator.integers(count, size=rows)
    fold_of[generator.permutation(pool)] = np.arange(len(pool)) % count
    return fold_of


@dataclass
class Fold:
    """A model, and which rows of the training table it scores."""

    model: CDE
    scored: np.ndarray
    share: float
    shift: float = 0.0


@dataclass(kw_only=True)
class HeldOutScorer:
    """Ranks a table's own rows, among which anomalies may hide.

    The rows are split into three folds. Each fold is scored by a `CDE` of the other two, less the rows
    that a robust first pass finds far out. A fold's log-densities are shifted so that the folds' remaining
    rows have one median. This is done twice, with a fine model and a coarse one, and a row's score is

        s(x) = ⅓ log p_fine(x) + ⅔ log p_coarse(x)

    Those densities are of the numeric columns. The others add their log-probability, counted in
    the other rows, and a number far out in its column's tail lowers the score further.
    With fewer than ten rows there is one fold, whose models learn and score them all.

    Examples:
        >>> X = np.random.default_rng(0).normal(size=(200, 5))
        >>> X[7] += 9
        >>> int(HeldOutScorer(max_steps=90).fit(X).training_scores_.argmin())
        7

    Attributes:
        training_scores_: Each training row's score; the lowest is the most unusual.

    Args:
        max_steps: The most training steps, of all folds together.
        categories: The positions of the columns whose numbers are codes.
        device: "auto", "cpu", "cuda" or "cuda:N".
        verbose: Whether to show progress.
        random_state: The seed.
    """

    max_steps: Steps = 3000
    categories: Columns | None = None
    device: Device = "auto"
    verbose: bool = False
    random_state: int = 0

    scaling = "robust"

    def fit(self, X: np.ndarray, **settings: Any) -> Self:
        """Learn from a table, and set `training_scores_`.

        Args:
            X: An array of numbers, with NaN for each missing value.
            **settings: Further settings of each fold's `CDE`.
        """
        generator = np.random.default_rng(self.random_state)
        count, pool = FOLDS if len(X) >= FEWEST_ROWS else 1, generator.permutation(len(X))[:MOST_ROWS]
        coded = np.isin(np.arange(X.shape[1]), list(self.categories or ()))
        self.discrete_, (first, copies) = coded | is_binary(X), distinct_rows(X)
        self.folds_, self.training_scores_ = list[Fold](), np.zeros(len(X))
        self.weight_, self.count_ = 1.0, count
        # Copies of a row go to the fold of the first, so that they get one score.
        originals = first[copies]
        if not self.discrete_.all():
            self._fit_densities(X[:, ~self.discrete_], pool, originals, count, generator, settings)
            self.weight_ = weight_beside(self.training_scores_)
        count = COUNTED_FOLDS if count > 1 and X.size <= FEW_CELLS else count
        self.fold_of_ = _assign_folds(len(X), pool, count, generator)
        parts = (pool[(self.fold_of_[pool] != number) | (count == 1)] for number in range(count))
        self.counts_ = [CountsAndTails.fit(X[part], self.discrete_, coded) for part in parts]
        self.fold_of_ = self.fold_of_[originals]
        self.training_scores_ += self._count_scores(X, self.fold_of_)
        self.n_parameters_ = sum(fold.model.n_parameters_ for fold in self.folds_)
        return self

    def _fit_densities(
        self,
        X: np.ndarray,
        pool: np.ndarray,
        originals: np.ndarray,
        count: int,
        generator: np.random.Generator,
        settings: dict[str, Any],
    ) -> None:
        settings = {"members": 1, "batch_size": BATCH_SIZE} | settings | SCORES_ONLY
        self.scaler_ = Scaler.fit(X, "none" if settings.get("scaling") == "none" else self.scaling)
        if count > 1:
            pool = pool[~likely_outliers(X[pool], self.random_state)]
        kinds = _sizes(*X.shape)
        for share, sizes in kinds:
            steps = min(self.max_steps // (count * len(kinds)), sizes["max_steps"])
            chosen: dict[str, Any] = {**sizes, **settings, "max_steps": steps}
            chosen |= {"device": self.device, "verbose": self.verbose}
            fold_of, folds, scores = _assign_folds(len(X), pool, count, generator), [], np.empty(len(X))
            for number in range(count):
                model = CDE(**chosen, random_state=int(generator.integers(2**31)))
                model.fit(self._in_units(X[pool[(fold_of[pool] != number) | (count == 1)]]))
                folds.append(fold := Fold(model, fold_of[originals] == number, share))
                scores[fold.scored] = self._score(fold, X[fold.scored])
            for fold in folds:
                if len(usual := pool[fold.scored[pool]]):
                    fold.shift = np.median(scores[pool]) - np.median(scores[usual])
                self.training_scores_[fold.scored] += share * (scores[fold.scored] + fold.shift)
            self.folds_ += folds

    def score_as(self, X: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """Score altered training rows, each by the models that scored the original.

        Args:
            X: Rows with the training columns.
            positions: For each row of X, its original's position in the training table.
        """
        scores = self._count_scores(X, self.fold_of_[positions])
        for fold in self.folds_:
            own = fold.scored[positions]
            scores[own] += fold.share * self._score(fold, X[own][:, ~self.discrete_])
        return scores

    @row_by_row
    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """Score new rows by the mean of the folds' models.

        Args:
            X: Rows with the training columns.
        """
        scores = self.weight_ * np.mean([one.score(X) for one in self.counts_], axis=0)
        for fold in self.folds_:
            scores += fold.share * self._score(fold, X[:, ~self.discrete_]) / self.count_
        return scores

    def _count_scores(self, X: np.ndarray, fold_of: np.ndarray) -> np.ndarray:
        scores = np.zeros(len(X))
        for number, counts in enumerate(self.counts_):
            scores[fold_of == number] = self.weight_ * counts.score(X[fold_of == number])
        return scores

    def _score(self, fold: Fold, X: np.ndarray) -> np.ndarray:
        return fold.model.score_samples(self._in_units(X)) + fold.shift if len(X) else np.empty(0)

    def _in_units(self, X: np.ndarray) -> np.ndarray:
        """The whole table's units, which a column keeps in a fold where it is constant."""
        with np.errstate(over="ignore"):
            return ((X - self.scaler_.centre) / self.scaler_.spread).clip(-(FARTHEST**2), FARTHEST**2)
