"""Scoring the rows that are learned from, each by a model that did not see it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from cde.limits import Device, Steps
from cde.model.estimator import CDE
from cde.model.suspects import suspects
from cde.training.repeats import distinct_rows
from cde.training.scaling import FARTHEST, Scaler

FOLDS, FEWEST_ROWS = 3, 10
# The models learn from a random part of a larger table.
MOST_ROWS = 20_000
# Longer training gained nothing on the development sets.
ROWS_A_STEP, FEWEST_STEPS, MOST_STEPS, BATCH_SIZE = 10, 150, 600, 128
SCORES_ONLY = {"cell_steps": 0, "ascent_steps": 0, "linear": False}


@dataclass(kw_only=True)
class HeldOutScorer:
    """Ranks a table's own rows, among which anomalies may hide.

    The rows are dealt into three folds. Each fold is scored by a `CDE` of the other two, less the rows
    that a robust first pass suspects. A fold's log-densities are shifted so that the folds' unsuspected
    rows have one median. With fewer than ten rows, one model learns and scores them all.

    Args:
        max_steps: The most training steps, of all folds together.
        device: "auto", "cpu", "cuda" or "cuda:N".
        verbose: Whether to show progress.
        random_state: The seed.
    """

    max_steps: Steps = 3000
    device: Device = "auto"
    verbose: bool = False
    random_state: int = 0

    def fit(self, X: np.ndarray, **settings: Any) -> Self:
        """Learn from a table, and set `training_scores_`.

        Args:
            X: An array of numbers, with NaN for each missing cell.
            **settings: Further settings of each fold's `CDE`.
        """
        settings = {"members": 1, "batch_size": BATCH_SIZE} | settings | SCORES_ONLY
        self.scaler_ = Scaler.fit(X, "none" if settings.get("scaling") == "none" else "robust")
        order = np.random.default_rng(self.random_state).permutation(len(X))
        count, pool = FOLDS if len(X) >= FEWEST_ROWS else 1, order[:MOST_ROWS]
        dealt = order.argsort() % count
        if count > 1:
            pool = pool[~suspects(X[pool], self.random_state)]
        steps = min(self.max_steps // count, int(np.clip(len(X) // ROWS_A_STEP, FEWEST_STEPS, MOST_STEPS)))
        settings |= {"max_steps": steps, "device": self.device, "verbose": self.verbose}
        self.models_ = [
            CDE(**settings, random_state=(self.random_state + fold) % 2**32).fit(
                self._in_units(X[pool[(dealt[pool] != fold) | (count == 1)]])
            )
            for fold in range(count)
        ]
        # Copies of a row go to the fold of the first, so that they get one score.
        first, copies = distinct_rows(X)
        self.folds_, self.shifts_ = dealt[first][copies], np.zeros(count)
        scores = self.score_as(X, np.arange(len(X)))
        usual = [scores[pool[self.folds_[pool] == fold]] for fold in range(count)]
        self.shifts_ = np.array(
            [np.median(scores[pool]) - np.median(one) if len(one) else 0 for one in usual]
        )
        self.training_scores_ = scores + self.shifts_[self.folds_]
        self.n_parameters_ = sum(model.n_parameters_ for model in self.models_)
        return self

    def score_as(self, X: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """Score altered training rows, each by the model that scored the original.

        Args:
            X: Rows with the training columns.
            positions: For each row of X, its original's position in the training table.
        """
        scores = np.empty(len(X))
        for fold in np.unique(folds := self.folds_[positions]):
            scores[folds == fold] = self._score(fold, X[folds == fold])
        return scores

    def score_samples(self, X: np.ndarray) -> np.ndarray:
        """Score new rows by the mean of the folds' models.

        Args:
            X: Rows with the training columns.
        """
        return np.mean([self._score(fold, X) for fold in range(len(self.models_))], axis=0)

    def _score(self, fold: int, X: np.ndarray) -> np.ndarray:
        return self.models_[fold].score_samples(self._in_units(X)) + self.shifts_[fold]

    def _in_units(self, X: np.ndarray) -> np.ndarray:
        """The whole table's units, which a column keeps in a fold where it is constant."""
        with np.errstate(over="ignore"):
            return ((X - self.scaler_.centre) / self.scaler_.spread).clip(-(FARTHEST**2), FARTHEST**2)
