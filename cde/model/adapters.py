"""CDE as a scikit-learn transformer and as an outlier detector."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from sklearn import get_config
from sklearn.base import OneToOneFeatureMixin, OutlierMixin, TransformerMixin

from cde.limits import AFTER_TRAINING, Steps, between
from cde.model.estimator import CDE
from cde.model.held_out import HeldOutScorer


@dataclass(eq=False, repr=False, kw_only=True)
class CDEImputer(OneToOneFeatureMixin, TransformerMixin, CDE):
    """Fills every hole of a table, as a step of a scikit-learn pipeline. It takes the settings of `CDE`.

    No other cell changes. A column with no value at all in training is filled with 0.

    Examples:
        >>> X = np.random.default_rng(0).normal(size=(200, 5))
        >>> X[0, 0] = np.nan
        >>> bool(np.isfinite(CDEImputer(max_steps=30).fit_transform(X)).all())
        True
    """

    # Fills do not use the scorer.
    score_steps: Steps | None = 0

    def transform(self, X: Any) -> Any:
        """A copy of X with its holes filled.

        Args:
            X: Rows with NaN for each missing cell.
        """
        # scikit-learn would make a frame of the array, and so lose the dtypes.
        output = getattr(self, "_sklearn_output_config", {}).get(
            "transform", get_config()["transform_output"]
        )
        return self.impute(X, as_frame=output == "pandas")


@dataclass(eq=False, repr=False, kw_only=True)
class CDEDetector(OutlierMixin, CDE):
    """Finds outliers, among the rows that it learns from (`fit_predict`) or among new ones (`predict`).

    It also takes the settings of `CDE`.

    Examples:
        >>> X = np.random.default_rng(0).normal(size=(200, 5))
        >>> X[0] += 9
        >>> int(CDEDetector(max_steps=90).fit(X).training_scores_.argmin())
        0

    Args:
        contamination: The share of the training rows that are called outliers.

    Attributes:
        training_scores_: Each training row's score, from a model that did not see it. It is not saved.
        offset_: The `contamination` quantile of `score_samples` on the training rows.
    """

    contamination: Annotated[float, between(0, 0.5, "(]")] = 0.1
    # Scores use neither the ascent nor the cell network, so a detector need not spend time on them.
    ascent_steps: Annotated[Steps, AFTER_TRAINING] | None = 0

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn from a table, and score each of its rows as if it were new.

        Args:
            X: The table; anomalies may be among its rows.
            y: Ignored.
        """
        super().fit(X)
        defaults, own = CDE().get_params(), ("max_steps", "device", "verbose", "random_state")
        given = {name: getattr(self, name) for name in defaults if name not in (*own, "categories")}
        changed = {name: value for name, value in given.items() if not np.array_equal(value, defaults[name])}
        coded = np.flatnonzero(self.flags_.coded).tolist()
        scorer = HeldOutScorer(**{name: self.settings_[name] for name in own}, categories=coded)
        self.training_scores_ = scorer.fit(self._read(X)[1], **changed).training_scores_
        self.offset_ = float(np.quantile(self.score_samples(X), self.contamination))
        return self

    def fit_predict(self, X: Any, y: Any = None) -> np.ndarray:
        """−1 for the `contamination` share of X with the lowest `training_scores_`, and 1 for the rest.

        Args:
            X: The table; anomalies may be among its rows.
            y: Ignored.
        """
        scores = self.fit(X).training_scores_
        return np.where(scores < np.quantile(scores, self.contamination), -1, 1)

    def decision_function(self, X: Any) -> np.ndarray:
        """`score_samples` of the new rows X, less `offset_`: negative for outliers.

        Args:
            X: Rows with the training columns.
        """
        return self.score_samples(X) - self.offset_

    def predict(self, X: Any) -> np.ndarray:
        """For each new row of X, −1 for an outlier and 1 for an inlier.

        Args:
            X: Rows with the training columns.
        """
        return np.where(self.decision_function(X) < 0, -1, 1)
