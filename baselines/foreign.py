"""Any scikit-learn or PyOD estimator, as a method."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from cde.errors import InputError
from cde.training.scaling import Scaler


class Foreign:
    """Scales the rows, and offers whichever of the method interface the estimator can serve."""

    score_samples: Callable[[np.ndarray], np.ndarray]
    impute: Callable[[np.ndarray], np.ndarray]
    sample: Callable[[int], np.ndarray]

    def __init__(self, estimator: Any, scaling: str = "standard") -> None:
        self.estimator, self.scaling = estimator, scaling
        # PyOD's scores rise with oddness, and scikit-learn's fall.
        self.from_pyod = any(base.__module__.startswith("pyod.") for base in type(estimator).__mro__)
        if hasattr(estimator, "score_samples") or hasattr(estimator, "decision_function"):
            self.score_samples = self._score
        if hasattr(estimator, "impute") or (hasattr(estimator, "transform") and _takes_holes(estimator)):
            self.impute = self._impute
        if hasattr(estimator, "sample"):
            self.sample = self._sample

    def fit(self, X: np.ndarray) -> Self:
        """Scale X, and fit the estimator to it."""
        self.scaler_ = Scaler.fit(X, self.scaling)
        self.estimator.fit(self.scaler_.forward(X))
        return self

    def _score(self, X: np.ndarray) -> np.ndarray:
        rows = self.scaler_.forward(X)
        if self.from_pyod:
            return -np.asarray(self.estimator.decision_function(rows))
        if hasattr(self.estimator, "score_samples"):
            return self.estimator.score_samples(rows)
        return self.estimator.decision_function(rows)

    def _impute(self, X: np.ndarray) -> np.ndarray:
        fill = self.estimator.impute if hasattr(self.estimator, "impute") else self.estimator.transform
        return np.where(np.isnan(X), self._unscaled(fill(self.scaler_.forward(X)), len(X), fill.__name__), X)

    def _sample(self, n: int) -> np.ndarray:
        drawn = self.estimator.sample(n)
        # GaussianMixture returns the components too.
        return self._unscaled(drawn[0] if isinstance(drawn, tuple) else drawn, n, "sample")

    def _unscaled(self, rows: Any, count: int, call: str) -> np.ndarray:
        # Checked here, where a wrong shape would otherwise be broadcast.
        if np.shape(rows) != (shape := (count, len(self.scaler_.centre))):
            found = "None" if rows is None else f"the shape {np.shape(rows)}"
            raise InputError(f"the method's `{call}` returned {found}, and the task needs the shape {shape}")
        return self.scaler_.backward(np.asarray(rows))


def _takes_holes(estimator: Any) -> bool:
    return not hasattr(estimator, "__sklearn_tags__") or estimator.__sklearn_tags__().input_tags.allow_nan
