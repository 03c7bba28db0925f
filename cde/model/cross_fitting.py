"""The detector's scorer: every row, old or new, is scored by one model that cannot have learned from it.

A hash of a row's values gives its fold. So new rows score as the training rows did, and the threshold of the
training rows holds for them, although the scorer remembers no row.
"""

from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np
import torch

from cde.columns.one_hot import OneHot
from cde.model.config import Config
from cde.model.hooks import HooksFor
from cde.model.ours.mixed_type_scorer import MixedTypeScorer
from cde.model.prefilter import distant_clusters
from cde.model.resolve import density_class, rules_of
from cde.model.storage import Arrays, named, part
from cde.training.duplicates import distinct_rows
from cde.training.loop import History
from cde.training.scaling import Scaler

FOLDS, FEWEST_ROWS = 5, 10
# The models learn from a random part of a larger table.
MOST_ROWS = 20_000
# The hash sees a value to this share of its column's spread, so float32 and a change of unit keep the fold.
RESOLUTION = 1e-3
# A cluster of anomalies may be somewhat larger than `contamination` says.
SLACK = 1.25


def rule_key(settings: Any) -> str:
    """The name under which what depends on the `rule` and `jacobian` of `settings` is kept."""
    return f"{settings['rule']} {bool(settings['jacobian'])}"


@dataclass(frozen=True)
class RowHash:
    """Multiply-shift hashing of rounded, scaled rows."""

    scaler: Scaler
    multipliers: np.ndarray

    def folds(self, X: np.ndarray) -> np.ndarray:
        """Each row's fold."""
        cells = (np.nan_to_num(self.scaler.apply(X), nan=np.pi) / RESOLUTION).round().astype(np.int64)
        return (cells.view(np.uint64) @ self.multipliers >> np.uint64(32)).astype(np.int64) % FOLDS


@dataclass(frozen=True)
class CrossFittedScorer:
    """A model for each fold, trained on the other folds, less any small cluster far from all other rows."""

    config: Config
    row_hash: RowHash
    models: list[Any]
    # For each `rule_key`, what brings each model's scores to the common median.
    shifts: dict[str, list[float]]

    @classmethod
    def fitted(
        cls,
        X: np.ndarray,
        config: Config,
        discrete: np.ndarray,
        one_hot: OneHot,
        contamination: float,
        device: torch.device,
        hooks: HooksFor,
    ) -> Self:
        """A new scorer of X."""
        seed = config.density.random_state
        generator = np.random.default_rng(seed)
        X = X[generator.permutation(len(X))[:MOST_ROWS]]
        row_hash = RowHash(Scaler.fit(X, "robust"), generator.integers(2**64, size=X.shape[1:], dtype="u8"))
        fold_of, first = row_hash.folds(X), distinct_rows(X)[0]
        # A row's further copies are spread over the folds, or a common row would look new.
        held_out_of = generator.integers(FOLDS, size=len(X))
        held_out_of[first] = fold_of[first]
        usual = np.ones(len(X), dtype=bool)
        if len(X) >= FEWEST_ROWS and not discrete.all():
            usual = ~distant_clusters(X[:, ~discrete], SLACK * contamination, seed)
        models: list[Any] = []
        for fold in range(FOLDS):
            own = X[usual & (held_out_of != fold)]
            own = own if len(X) >= FEWEST_ROWS and len(own) > 1 else X
            if config.scorer:
                models.append(
                    MixedTypeScorer.fitted(own, config.scorer, discrete, one_hot.coded, device, hooks)
                )
            else:
                models.append(
                    density_class(config.density).fitted(own, config.density, one_hot, device, hooks)
                )
        scorer = cls(config, row_hash, models, {})
        for rule in rules_of(config.density):
            scores = scorer._unshifted(X, fold_of, rule)
            groups = [scores[usual & (fold_of == fold)] for fold in range(FOLDS)]
            common = np.median(scores[usual])
            scorer.shifts[rule_key(rule)] = [
                float(common - np.median(one)) if len(one) >= FEWEST_ROWS else 0.0 for one in groups
            ]
        return scorer

    def score_samples(self, X: np.ndarray, rule: dict[str, Any] | None = None) -> np.ndarray:
        """Each row's score by the model of its fold. `rule` may give another `rule` and `jacobian`."""
        rule = rule or {"rule": self.config.density.rule, "jacobian": self.config.density.jacobian}
        fold_of = self.row_hash.folds(X)
        return self._unshifted(X, fold_of, rule) + np.array(self.shifts[rule_key(rule)])[fold_of]

    @property
    def n_parameters(self) -> int:
        """How many fitted numbers it holds."""
        return sum(model.n_parameters for model in self.models)

    @property
    def history(self) -> dict[str, History]:
        """The training of the first fold's model."""
        return self.models[0].history

    def state(self) -> tuple[dict[str, Any], Arrays]:
        """What the model file holds of it: a description, and arrays."""
        scaler = {name: array for name, array in asdict(self.row_hash.scaler).items() if name != "kind"}
        arrays = named("scaler", scaler) | {"multipliers": self.row_hash.multipliers}
        for fold, model in enumerate(self.models):
            arrays |= named(str(fold), model.state())
        weights = [getattr(model, "weight", None) for model in self.models]
        return {"shifts": self.shifts, "weights": weights}, arrays

    @classmethod
    def restored(
        cls,
        described: dict[str, Any],
        arrays: Arrays,
        config: Config,
        one_hot: OneHot,
        device: torch.device,
        hooks: HooksFor,
    ) -> Self:
        """The inverse of `state`."""
        models = [
            MixedTypeScorer.restored(part(str(fold), arrays), weight, config.scorer, device, hooks)
            if config.scorer
            else density_class(config.density).restored(
                part(str(fold), arrays), config.density, one_hot, device, hooks
            )
            for fold, weight in enumerate(described["weights"])
        ]
        row_hash = RowHash(Scaler("robust", **part("scaler", arrays)), arrays["multipliers"])
        return cls(config, row_hash, models, described["shifts"])

    def _unshifted(self, X: np.ndarray, fold_of: np.ndarray, rule: dict[str, Any]) -> np.ndarray:
        scores = np.empty(len(X))
        for fold in np.unique(fold_of):
            scores[fold_of == fold] = self.models[fold].with_rule(**rule).score_samples(X[fold_of == fold])
        return scores
