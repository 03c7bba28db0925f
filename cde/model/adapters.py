"""CDE as a scikit-learn transformer and as an outlier detector."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
import torch
from sklearn import get_config
from sklearn.base import OneToOneFeatureMixin, OutlierMixin, TransformerMixin

from cde.errors import InputError
from cde.limits import AFTER_TRAINING, BatchSize, Rule, Steps, between
from cde.model.config import Config
from cde.model.cross_fitting import FOLDS, CrossFittedScorer, rule_key
from cde.model.estimator import CDE
from cde.model.inputs import read_rows
from cde.model.resolve import DataShape, resolve, rules_of
from cde.model.state import Description
from cde.model.storage import Arrays

# A detector's model takes at most one step for so many rows, but may always take so many steps.
ROWS_A_STEP, FEWEST_STEPS = 2, 120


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
    """Finds outliers, among the rows that it learns from or among new ones.

    It trains a model for each of five folds, and a hash of a row's values chooses the model that scores it.
    That model never saw the row, so `predict` flags about `contamination` of new rows like the training
    rows. It also takes the settings of `CDE`.

    Examples:
        >>> X = np.random.default_rng(0).normal(size=(200, 5))
        >>> X[0] += 9
        >>> int(CDEDetector(max_steps=90).fit(X).training_scores_.argmin())
        0

    Args:
        contamination: The share of the training rows that are called outliers.
        max_steps: The most training steps of all its models together. Those are the five, and a sixth of
            all rows, which imputes, samples and encodes. On a small table they stop sooner.

    Attributes:
        training_scores_: `score_samples` of the training rows. It is not saved.
        offset_: The `contamination` quantile of those scores.
    """

    contamination: Annotated[float, between(0, 0.5, "(]")] = 0.1
    max_steps: Steps = 1800
    # Scores use neither gradient ascent nor the masked imputer, so a detector need not spend time on them.
    ascent_steps: Annotated[Steps, AFTER_TRAINING] | None = 0
    batch_size: BatchSize = 128

    @property
    def training_scores_(self) -> np.ndarray:
        """`score_samples` of the training rows."""
        return self._scores_by_rule[rule_key(self.settings_)]

    def fit_predict(self, X: Any, y: Any = None) -> np.ndarray:
        """−1 for the `contamination` share of X with the lowest scores, and 1 for the rest.

        Args:
            X: The table; anomalies may be among its rows.
            y: Ignored.
        """
        return np.where(self.fit(X).training_scores_ < self.offset_, -1, 1)

    def decision_function(self, X: Any) -> np.ndarray:
        """`score_samples` of X, less `offset_`: negative for outliers.

        Args:
            X: Rows with the training columns.
        """
        return self.score_samples(X) - self.offset_

    def predict(self, X: Any) -> np.ndarray:
        """For each row of X, −1 for an outlier and 1 for an inlier.

        Args:
            X: Rows with the training columns.
        """
        return np.where(self.decision_function(X) < 0, -1, 1)

    def _fit(self, X: Any, seed: int) -> None:
        super()._fit(X, seed)
        # As `predict` will read them, which is not quite how they were learned from.
        rows = read_rows(self, X)[1]
        # The rows are not kept, so each rule that `with_settings` may ask for gets its threshold now.
        self._scores_by_rule = {
            rule_key(rule): self.scorer_.score_samples(rows, rule) for rule in rules_of(self.ensemble_.config)
        }
        self.offsets_ = {
            key: float(np.quantile(scores, self.contamination))
            for key, scores in self._scores_by_rule.items()
        }
        self.offset_ = self.offsets_[rule_key(self.settings_)]

    def _resolve(self, arguments: dict[str, Any], shape: DataShape) -> Config:
        def share(steps: int) -> int:
            return min(-(-steps // (FOLDS + 1)), max(FEWEST_STEPS, shape.rows // ROWS_A_STEP))

        # With a larger latent code it would learn a small table by heart, and find every other row odd.
        sizes = {
            "members": 1,
            "latent_dim": int(np.clip(min(max(shape.columns, 2), shape.rows // 20), 1, 32)),
        }
        sizes = {name: size for name, size in sizes.items() if arguments[name] is None and self.residual}
        steps = {name: arguments[name] and share(arguments[name]) for name in ("max_steps", "score_steps")}
        return resolve(arguments | sizes | steps, shape, always_scorer=True)

    def _fit_scorer(self, X: np.ndarray, config: Config, discrete: np.ndarray, device: torch.device) -> Any:
        one_hot = self.ensemble_.one_hot
        return CrossFittedScorer.fitted(X, config, discrete, one_hot, self.contamination, device, self._hooks)

    def _restore(self, description: Description, arrays: Arrays, **changes: Any) -> Self:
        saved = {"rule": "density", "jacobian": True} | description["settings"]
        offsets = description["extras"].get(
            "offsets_", {rule_key(saved): description["extras"].get("offset_")}
        )
        super()._restore(description, arrays, **changes)
        if rule_key(self.settings_) not in offsets:
            raise InputError("a detector from before format version 4 has one rule's threshold; fit again")
        self.offset_ = offsets[rule_key(self.settings_)]
        return self
