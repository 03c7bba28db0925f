"""The adapter for any estimator: ours, scikit-learn's, PyOD's or a user's, wherever its class is."""

import copy
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np

from baselines.pipelines import can_impute, imputed_by, steps_of, through, undone
from cde.errors import InputError
from cde.limits import is_row_by_row, row_by_row
from cde.training.scaling import Scaler

SEED_NAMES = ("random_state", "seed")
# Those whose `score_samples` is a normalised log-density.
DENSITIES = ("sklearn.base.DensityMixin", "sklearn.neighbors._kde.KernelDensity")


class EstimatorAdapter:
    """Scales the rows, and offers whichever of the method interface the estimator can serve.

    Any other attribute is the estimator's own. With no `scaling`, it gets a copy of the rows as they are.
    """

    estimator: Any
    units: Scaler | None

    def __init__(self, estimator: Any, scaling: str | None = "standard", seed: int = 0) -> None:
        before, last = steps_of(estimator)
        homes = [f"{base.__module__}.{base.__name__}" for base in type(last).__mro__]
        own = vars(self)
        own |= {"estimator": estimator, "scaling": scaling, "run_seed": seed, "units": None}
        own["columns_seen"] = None
        own["from_pyod"] = any(home.startswith("pyod.") for home in homes)
        if scorer := getattr(last, "score_samples", None) or getattr(last, "decision_function", None):
            is_marked = is_row_by_row(scorer) and not before
            own["score_samples"] = row_by_row(partial(self._score)) if is_marked else self._score
        if can_impute(estimator):
            own["impute"] = self._impute
        if hasattr(last, "sample"):
            own["sample"] = self._sample
        if hasattr(estimator, "impute_interval"):
            own["impute_interval"] = self._interval
        if hasattr(estimator, "log_likelihood"):
            own["log_likelihood"] = partial(self._log_likelihood, estimator.log_likelihood)
        elif not before and set(homes) & set(DENSITIES):
            own["log_likelihood"] = partial(self._log_likelihood, estimator.score_samples)
        for name in ("encode", "code_log_likelihood"):
            own |= {name: partial(self._ask, getattr(estimator, name))} if hasattr(estimator, name) else {}

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or "estimator" not in vars(self):
            raise AttributeError(name)
        if name == "scaler_" and self.units is not None:
            return self.units
        return self._training_scores() if name == "training_scores_" else getattr(self.estimator, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self):
            vars(self)[name] = value
        else:
            setattr(self.estimator, name, value)

    def fit(self, X: np.ndarray, *labels: np.ndarray) -> Self:
        """Scale X, and fit the estimator to it."""
        self._fit_units(X)
        self.estimator.fit(self.seen(X), *labels)
        return self

    def adopt(self, path: Any, X: np.ndarray) -> Self:
        """Take the estimator's saved fit of X from `path`."""
        self._fit_units(X)
        self.estimator.adopt(path, self.seen(X))
        return self

    def with_settings(self, **settings: Any) -> "EstimatorAdapter":
        """The same fit, answering with other settings."""
        changed = self.estimator.with_settings(**copy.deepcopy(settings))
        other = EstimatorAdapter(changed, self.scaling, self.run_seed)
        other.units, other.columns_seen = self.units, self.columns_seen
        return other

    def seen(self, X: np.ndarray) -> np.ndarray:
        """X as the estimator gets it. Always a copy, since an estimator may write in it."""
        if self.units is None:
            return np.array(X)
        rows = self.units.forward(X)
        rows[:, self._coded] = X[:, self._coded]
        return rows

    @property
    def _coded(self) -> list[int]:
        columns = getattr(self.estimator, "categories", None)
        return [at for at in columns if isinstance(at, int)] if isinstance(columns, list | tuple) else []

    def _fit_units(self, X: np.ndarray) -> None:
        self.units = None if self.scaling is None else Scaler.fit(X, self.scaling)
        self.columns_seen = X.shape[1]

    def _ask(self, call: Callable[..., Any], X: np.ndarray) -> Any:
        return plain(call(self.seen(X)))

    def _score(self, X: np.ndarray) -> Any:
        before, last = steps_of(self.estimator)
        rows = through(before, self.seen(X))
        if hasattr(last, "score_samples") and not self.from_pyod:
            return plain(last.score_samples(rows))
        scores = plain(last.decision_function(rows))
        # PyOD's scores rise with oddness, as do those of the libraries that follow its interface.
        return -np.asarray(scores) if self.from_pyod or hasattr(last, "decision_scores_") else scores

    def _training_scores(self) -> Any:
        last = steps_of(self.estimator)[1]
        for name, sign in (
            ("training_scores_", 1),
            ("decision_scores_", -1),
            ("negative_outlier_factor_", 1),
        ):
            if (scores := getattr(last, name, None)) is not None:
                return plain(scores) if sign == 1 else -np.asarray(plain(scores))
        raise AttributeError("training_scores_")

    def _log_likelihood(self, call: Callable[..., Any], X: np.ndarray) -> Any:
        values = np.asarray(self._ask(call, X), dtype=float)
        is_scaled = self.units is not None and values.shape == (len(X),)
        return values + self.units.log_slope(X) if self.units and is_scaled else values

    def _impute(self, X: np.ndarray) -> np.ndarray:
        filled, call = imputed_by(self.estimator, self.seen(X), check_observed)
        return np.where(np.isnan(X), self._unscaled(filled, len(X), call), X)

    def _interval(self, X: np.ndarray, level: float) -> tuple[np.ndarray, ...]:
        ends = self.estimator.impute_interval(self.seen(X), level)
        return tuple(self._unscaled(end, len(X), "impute_interval") for end in ends)

    def _sample(self, n: int) -> np.ndarray:
        before, last = steps_of(self.estimator)
        own = getattr(last, "random_state", None)
        seed = own if isinstance(own, int) else self.run_seed
        drawn = last.sample(
            n, **dict.fromkeys(set(SEED_NAMES) & set(inspect.signature(last.sample).parameters), seed)
        )
        # Mixtures return the components too, and flows the log-densities.
        drawn = undone(before, plain(drawn[0] if isinstance(drawn, tuple) else drawn))
        rows = self._unscaled(drawn, max([n, *np.shape(drawn)[:1]]), "sample")
        # A mixture gives one component after another, and a measure may take only the first rows.
        return rows if is_row_by_row(last.sample) else np.random.default_rng([seed, 2]).permutation(rows)[:n]

    def _unscaled(self, answer: Any, count: int, call: str) -> np.ndarray:
        # Checked here, where a wrong shape would otherwise be broadcast.
        rows = shaped(answer, (count, self.columns_seen), call)
        if self.units is None:
            return rows
        own = np.array(self.units.backward(rows))
        own[:, self._coded] = rows[:, self._coded]
        return own


def check_observed(given: np.ndarray, answer: Any, call: str) -> None:
    """Refuse an imputer that returns other values than it was `given`: its columns may have moved."""
    filled, observed = shaped(answer, given.shape, call), ~np.isnan(given)
    # Loose enough for single precision. An answer that is not finite is a divergence, which the task records.
    known = np.ma.masked_array(given, ~observed)
    rounding = (1e-3 * known.std(0) + 1e-5 * np.abs(known).max(0)).filled(0) + 1e-6
    changed = np.isfinite(filled) & (np.abs(filled - given) > rounding)
    if changed.any() and not observed.all():
        raise InputError(
            f"the method's `{call}` changed {changed.sum():,} observed cells, the first in column "
            f"{changed.any(0).argmax()}. It must keep the columns in their order and units, and fill only "
            "the missing cells, as `np.where(np.isnan(X), estimates, X)` does"
        )


def plain(answer: Any) -> Any:
    """A tensor as an array, whatever its device and its gradient; anything else as it is."""
    return answer.detach().cpu().numpy() if hasattr(answer, "detach") else answer


def shaped(answer: Any, shape: tuple[int, ...], call: str) -> np.ndarray:
    """A method's answer as an array of numbers, if it has the shape that was asked for."""
    try:
        values = np.asarray(plain(answer))
        values = values if values.dtype.kind == "f" or answer is None else values.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the method's `{call}` must return numbers: {error}") from error
    if values.shape != shape:
        found = "None" if answer is None else f"the shape {values.shape}"
        raise InputError(f"the method's `{call}` returned {found}, and the task needs the shape {shape}")
    return values
