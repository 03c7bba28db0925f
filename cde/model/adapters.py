"""CDE as a scikit-learn transformer and as an outlier detector."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from sklearn import get_config
from sklearn.base import OneToOneFeatureMixin, OutlierMixin, TransformerMixin

from cde.limits import AFTER_TRAINING, Rule, Steps, between
from cde.model.estimator import CDE
from cde.model.held_out import HeldOutScorer
from cde.model.inputs import read_rows


@dataclass(eq=False, repr=False, kw_only=True)
class CDEImputer(OneToOneFeatureMixin, TransformerMixin, CDE):
    """Imputes missing values, as a step of a scikit-learn pipeline. It takes the settings of `CDE`.

    No other cell changes. A column with no value at all in training is filled with 0. `rule` is "full" by
    default, so `residual=False` gives CDE+.

    Examples:
        >>> X = np.random.default_rng(0).normal(size=(200, 5))
        >>> X[0, 0] = np.nan
        >>> bool(np.isfinite(CDEImputer(max_steps=30).fit_transform(X)).all())
        True
    """

    # Imputations do not use the scorer.
    score_steps: Steps | None = 0
    # With `residual=False`, the paper's own rule imputes no better than the median.
    rule: Annotated[Rule, AFTER_TRAINING] = "full"

    def transform(self, X: Any) -> Any:
        """A copy of X with its missing values imputed.

        Args:
            X: Rows with NaN for each missing value.
        """
        # scikit-learn would make a frame of the array, and so lose the dtypes.
        output = getattr(self, "_sklearn_output_config", {}).get(
            "transform", get_config()["transform_output"]
        )
        return self.impute(X, as_frame=output == "pandas")


@dataclass(eq=False, repr=False, kw_only=True)
class CDEDetector(OutlierMixin, CDE):
    """Finds outliers, among the rows that it learns from (`fit_predict`) or among new ones (`predict`).

    It also takes the settings of `CDE`. `fit` learns from a table, among whose rows anomalies may be, and
    scores each of those rows as if it were new.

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
    # Scores use neither gradient ascent nor the masked imputer, so a detector need not spend time on them.
    ascent_steps: Annotated[Steps, AFTER_TRAINING] | None = 0

    # Another rule would need another threshold, and so the training rows.
    free_after_fit = ("ascent_steps",)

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

    def _fit(self, X: Any, seed: int) -> None:
        super()._fit(X, seed)
        defaults, own = CDE().get_params(), ("max_steps", "device", "verbose", "random_state")
        given = {name: getattr(self, name) for name in defaults if name not in (*own, "categories")}
        changed = {name: value for name, value in given.items() if not np.array_equal(value, defaults[name])}
        coded = np.flatnonzero(self.ensemble_.one_hot.coded).tolist()
        scorer = HeldOutScorer(**{name: self.settings_[name] for name in own}, categories=coded)
        scorer.new_model = self._fold_model
        self.training_scores_ = scorer.fit(read_rows(self, X)[1], **changed).training_scores_
        self.offset_ = float(np.quantile(self.score_samples(X), self.contamination))

    def _fold_model(self, **settings: Any) -> CDE:
        """A plain `CDE` that makes its modules as this detector does."""
        model = CDE(**settings)
        model.__dict__["_hooks"] = self._hooks
        return model
