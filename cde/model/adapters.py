"""CDE as a scikit-learn transformer and as an outlier detector."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from sklearn import get_config
from sklearn.base import OneToOneFeatureMixin, OutlierMixin, TransformerMixin

from cde.limits import Steps, between
from cde.model.estimator import CDE


class CDEImputer(OneToOneFeatureMixin, TransformerMixin, CDE):
    """Fills NaN cells, and changes no other. Takes the settings of `CDE`.

    A column with no value at all in training is filled with 0.
    """

    def transform(self, X: Any) -> Any:
        # scikit-learn would make a frame of the array, and so lose the dtypes.
        output = getattr(self, "_sklearn_output_config", {}).get(
            "transform", get_config()["transform_output"]
        )
        return self.impute(X, as_frame=output == "pandas")


@dataclass(eq=False, repr=False, kw_only=True)
class CDEDetector(OutlierMixin, CDE):
    """Calls a row an outlier if it scores below the `contamination` quantile of the training rows.

    Takes the settings of `CDE`.
    """

    contamination: Annotated[float, between(0, 0.5, "(]")] = 0.1
    # Scores use neither the ascent nor the cell network, so a detector need not spend time on them.
    ascent_steps: Steps | None = 0

    def fit(self, X: Any, y: Any = None) -> Self:
        super().fit(X)
        self.offset_ = float(np.quantile(self.score_samples(X), self.contamination))
        return self

    def decision_function(self, X: Any) -> np.ndarray:
        """Negative for outliers."""
        return self.score_samples(X) - self.offset_

    def predict(self, X: Any) -> np.ndarray:
        """−1 for an outlier, 1 for an inlier."""
        return np.where(self.decision_function(X) < 0, -1, 1)
