"""The CDE estimator: it reads the input, and hands each question to one of four models."""

import copy
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import KW_ONLY, dataclass, fields
from typing import Annotated, Any, Self, cast, get_type_hints

import numpy as np
import torch
from sklearn.base import BaseEstimator
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted
from torch import nn

from cde.columns.one_hot import OneHot, is_binary
from cde.errors import InputError
from cde.limits import (
    AFTER_TRAINING,
    Activation,
    BatchSize,
    Columns,
    Count,
    Device,
    Dropout,
    MarkedAfterTraining,
    Positive,
    Rule,
    Scaling,
    Steps,
    Switch,
    Weight,
    Widths,
    between,
    check_limits,
    one_of,
    row_by_row,
)
from cde.model.config import Architecture, Config
from cde.model.hooks import Hooks, built_in
from cde.model.inputs import Seed, as_seed, imputed_rows, new_rows, read_rows, read_training_rows
from cde.model.ours.masked_imputer import MaskedImputer
from cde.model.ours.mixed_type_scorer import MixedTypeScorer
from cde.model.resolve import DataShape, density_class, refuse_ignored, resolve, score_steps
from cde.model.state import EXTRAS, Description, restore, state_of
from cde.model.storage import Arrays, read_model, write_model
from cde.training.devices import plain_torch, resolve_device, seeded_globally
from cde.training.scaling import Scaler


@dataclass(eq=False, repr=False)
class CDE(BaseEstimator):
    """An autoencoder whose latent code has a low-rank Fourier density.

    With the encoder h, the decoder g and the latent code's `CharacteristicTensor` f, training minimises

        mean ‖x − g(h(x))‖² − μ · mean log f(h(x)) + ρ Σ_d ‖A_d‖²

    X is an array or a DataFrame, with NaN for a missing value. Text and categorical columns are
    categories; dates and free text pass through. A setting left as None is chosen from the data's shape.
    Most people need only `max_steps`, `categories` and `random_state`. A setting that the chosen model would
    ignore is refused. A subclass may override `make_encoder`, `make_decoder` and `make_density`.

    Examples:
        >>> model = CDE(max_steps=30).fit(X := np.random.default_rng(0).normal(size=(200, 5)))
        >>> model.score_samples(X).shape, model.sample(3).shape
        ((200,), (3, 5))

    Attributes:
        settings_: The settings of the fit, with each None replaced by what was chosen.
        history_: The validation losses of each phase of training.

    Args:
        latent_dim: The size of the latent code, the paper's D.
        rank: The number of components, the paper's F.
        cutoff: The highest frequency, the paper's K.
        residual: True is our model, with a density for what the autoencoder misses; False is the paper's.
        categories: The columns whose numbers are codes, by name or by position from 0.
        hidden: The widths of the encoder's hidden layers, which the decoder mirrors.
        activation: The hidden layers' activation.
        dropout: The share of hidden units dropped in training.
        mu: The weight of the latent code's negative log-likelihood in the loss.
        rho: The weight of the factors' squared norm in the loss.
        coefficients: "nonnegative", or "free" for the paper's unconstrained Fourier coefficients.
        joint: False trains the autoencoder first, and then the density alone.
        start: "clusters" starts each component on a cluster of latent codes; "random" is the paper's start.
        members: Ours: how many models are averaged. They share `max_steps`.
        mask_rate: Ours: the mean share of cells hidden from the encoder in training.
        code_noise: Ours: the standard deviation of the noise on the decoder's input in training.
        whiten: Ours: whether the latent code is decorrelated as well as standardised.
        by_component: Whether each component has its own covariance in the density of the residuals.
        linear: Ours: whether imputations lean on a conditional Gaussian.
        scaling: "standard", "minmax", "robust" or "none".
        bounded: For images; the decoder ends in a sigmoid, and samples get no residual noise.
        max_steps: How long to train, at most.
        cell_steps: Ours: how long to train the masked imputer, which imputes, gives intervals and redraws
            samples. By default as long as `max_steps`; 0 leaves it out.
        score_steps: Ours: categorical and binary columns are scored by their counts, and the rest by a
            second density of those alone, which trains this long: by default `max_steps`, or at most 1,000
            beside the masked imputer. With 0, one density scores all the columns, and a rare value
            outweighs any wrong number.
        batch_size: The rows in a step of Adam.
        learning_rate: Adam's step size.
        patience: The validation checks without improvement before training stops.
        ascent_steps: The gradient steps of an imputation, in place of the masked imputer. If set, our model
            has no masked imputer by default.
        rule: With `residual=False`, what imputes and scores rows: the latent code's "density", as the paper
            prints it; "full" (CDE+), which adds the density of the residual x − g(h(x)); "residual-only",
            which leaves the code's density out; the training "loss"; or "projection", which uses no
            density. Our model always counts the residual, unless this is "code".
        jacobian: With `residual=False`, whether gradient ascent and the score count the sigmoid's Jacobian.
        compile: Whether to compile the training step. That takes about a minute the first time that
            a shape is met, and needs a C++ compiler; steps are then several times as quick.
        device: "auto", "cpu", "cuda" or "cuda:N".
        verbose: Whether to show progress.
        random_state: The seed of the fit, and of the draws, which differ from call to call. With None,
            fits differ too.
    """

    latent_dim: Count | None = None
    rank: Count | None = None
    cutoff: Count | None = None
    residual: Switch = True
    _: KW_ONLY
    categories: Columns | None = None
    hidden: Widths | None = None
    activation: Activation | None = None
    dropout: Dropout = 0.0
    mu: Weight | None = None
    rho: Weight = 0.0
    coefficients: Annotated[str, one_of("nonnegative", "free")] = "nonnegative"
    joint: Switch = True
    start: Annotated[str, one_of("clusters", "random")] = "clusters"
    members: Count | None = None
    mask_rate: Annotated[float, between(0, 0.5)] | None = None
    code_noise: Weight | None = None
    whiten: Switch | None = None
    by_component: Switch | None = None
    linear: Switch = True
    scaling: Scaling | None = None
    bounded: Switch = False
    max_steps: Steps = 3000
    cell_steps: Steps | None = None
    score_steps: Steps | None = None
    batch_size: BatchSize = 256
    learning_rate: Positive | None = None
    patience: Count = 5
    ascent_steps: Annotated[Steps, AFTER_TRAINING] | None = None
    rule: Annotated[Rule, AFTER_TRAINING] = "density"
    jacobian: Annotated[Switch, AFTER_TRAINING] = True
    compile: Switch = False
    device: Device = "auto"
    verbose: bool = False
    random_state: Seed = 0

    free_after_fit = MarkedAfterTraining()
    holds_out_rows = True
    # Set only on the copy whose hooks are called, since the built-in modules need the resolved sizes.
    _built_in = cast(Hooks, None)
    # How often each method has drawn from its stream since the fit.
    _calls = cast(Counter[str], None)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn from a table. A tenth of its rows, at most 1,000, decide when to stop.

        A fit that fails or is interrupted leaves the estimator as it was.

        Args:
            X: An array or a DataFrame, with NaN for each missing value.
            y: Ignored.
        """
        self._check_limits(self.get_params())
        seed = as_seed(self.random_state)
        with self._draft(seed) as draft:
            draft._fit(X, seed)
        return self

    @row_by_row
    def score_samples(self, X: Any) -> np.ndarray:
        """A log-density score for each new row, higher for typical rows. Missing values are imputed first.

        The paper's model gives log f(h(x)), with the sigmoid's Jacobian. Ours gives
        log Σ_f λ_f p(h(x) | f) t_f(x − g(h(x))), where t_f is a Student-t density. Categories and
        binary columns add their own log-probability; see `score_steps`.

        Args:
            X: Rows with the training columns.
        """
        matrix = read_rows(self, X)[1]
        return (self.scorer_ or self.ensemble_).score_samples(matrix)

    def score(self, X: Any, y: Any = None) -> float:
        """The mean of `score_samples`.

        Args:
            X: Rows with the training columns.
            y: Ignored.
        """
        return float(self.score_samples(X).mean())

    def impute(self, X: Any, as_frame: bool = False) -> Any:
        """A copy of X with its missing values imputed, within each column's training range.

        Args:
            X: Rows with NaN for each missing value.
            as_frame: Whether to return a DataFrame, with the dtypes and the index of X.
        """
        frame, matrix = read_rows(self, X)
        imputed = (
            self.ensemble_.impute(matrix)
            if self.masked_imputer_ is None
            else self.masked_imputer_.quantile(matrix, 0.5)
        )
        return imputed_rows(self.layout_, frame, imputed, as_frame)

    def impute_interval(self, X: Any, level: float = 0.9, as_frame: bool = False) -> tuple[Any, Any]:
        """Two copies of X, between which a missing value's value lies with probability `level`.

        An interval may reach past the training range. A category has none, so its missing values stay.

        Args:
            X: Rows with NaN for each missing value.
            level: The probability, between 0 and 1.
            as_frame: Whether to return a DataFrame, with the dtypes and the index of X.
        """
        check_limits({"level": level}, {"level": Annotated[float, between(0, 1, "()")]})
        frame, matrix = read_rows(self, X)
        ends, coded = self._imputer("impute_interval").interval(matrix, level), self.ensemble_.one_hot.coded
        low, high = (
            imputed_rows(self.layout_, frame, np.where(coded, matrix, one), as_frame) for one in ends
        )
        return low, high

    def impute_draws(
        self, X: Any, n: int = 5, random_state: Seed = None, as_frame: bool = False
    ) -> list[Any]:
        """Copies of X with their missing values drawn, for multiple imputation or as conditional samples.

        Each copy also draws the model's own error, so that intervals pooled by Rubin's rules count it.

        Args:
            X: Rows with NaN for each missing value.
            n: How many copies.
            random_state: A seed, for the same draws at every call. By default each call gives new ones.
            as_frame: Whether to return a DataFrame, with the dtypes and the index of X.
        """
        frame, matrix = read_rows(self, X)
        imputer = self._imputer("impute_draws")
        generator = np.random.default_rng(self._draw_seed("impute_draws", n, random_state))
        return [
            imputed_rows(self.layout_, frame, imputer.draw(matrix, generator), as_frame) for _ in range(n)
        ]

    @row_by_row
    @plain_torch()
    @torch.no_grad()
    def sample(self, n: int = 1, random_state: Seed = None, as_frame: bool = False) -> Any:
        """Draw new rows of the modelled columns, in their training range.

        Args:
            n: How many rows.
            random_state: A seed, for the same draws at every call. By default each call gives new ones.
            as_frame: Whether to return a DataFrame with the training dtypes.
        """
        seed = self._draw_seed("sample", n, random_state)
        generator = np.random.default_rng(seed)
        with self._seeded(seed):
            drawn = self.ensemble_.sample(n, torch.Generator().manual_seed(seed), generator)
        drawn = drawn if self.masked_imputer_ is None else self.masked_imputer_.redraw(drawn, generator)
        return new_rows(self.layout_, drawn, as_frame)

    @plain_torch()
    def sample_codes(self, n: int = 1, random_state: Seed = None) -> np.ndarray:
        """Draw latent codes in [0, 1]^D from `density_`.

        Args:
            n: How many.
            random_state: A seed, for the same draws at every call. By default each call gives new ones.
        """
        with self._seeded(seed := self._draw_seed("sample_codes", n, random_state)):
            codes = self.density_.sample(n, torch.Generator().manual_seed(seed)).double()
        return (codes if self.ensemble_.network.is_fourier else codes.sigmoid()).cpu().numpy()

    def encode(self, X: Any) -> np.ndarray:
        """Each row's latent code in [0, 1]^D, from the first member.

        Args:
            X: Rows with the training columns.
        """
        matrix = read_rows(self, X)[1]
        return self.ensemble_.encode(matrix)

    def decode(self, Z: Any) -> np.ndarray:
        """The rows that the first member's decoder gives for these codes.

        Args:
            Z: Codes in [0, 1]^D, one a row.
        """
        check_is_fitted(self)
        dim, Z = self.settings_["latent_dim"], check_array(Z, dtype=np.float64, input_name="Z")
        if Z.shape[1] != dim or Z.min() < 0 or Z.max() > 1:
            raise InputError(f"Z must have {dim} columns of values in [0, 1], as `encode` gives")
        return new_rows(self.layout_, self.ensemble_.decode(Z))

    def make_encoder(self, inputs: int, latent_dim: int) -> nn.Module:
        """A hook: a new module that maps scaled rows, of shape (N, inputs), to shape (N, latent_dim).

        Args:
            inputs: The number of columns after one-hot encoding. With `residual=True` it is twice that:
                the values, with 0 for a missing one, and then a 0/1 mask of the missing ones.
            latent_dim: The size of the latent code.
        """
        return self._built_in.make_encoder(inputs, latent_dim)

    def make_decoder(self, latent_dim: int, outputs: int) -> nn.Module:
        """A hook: a new module that maps latent codes, of shape (N, latent_dim), to shape (N, outputs).

        Args:
            latent_dim: The size of the latent code.
            outputs: The number of columns after one-hot encoding. `bounded` adds the sigmoid itself.
        """
        return self._built_in.make_decoder(latent_dim, outputs)

    def make_density(self, latent_dim: int) -> nn.Module:
        """A hook: a new `CharacteristicTensor`, or any module with these methods.

        | method | does |
        | --- | --- |
        | `log_prob(codes)` | gives the log-densities, of shape (N,), of codes of shape (N, latent_dim) |
        | `sample(n, generator)` | draws codes of shape (n, latent_dim); the generator is on the CPU |
        | `start(codes, generator)`, optional | initialises it from the codes after pre-training |
        | `project()`, optional | restores its constraints after each step |

        These codes are standardised, and not yet squashed into [0, 1] by the sigmoid.

        Args:
            latent_dim: The size of the latent code.
        """
        return self._built_in.make_density(latent_dim)

    @property
    def density_(self) -> Any:
        """The first member's latent density: a `CharacteristicTensor`, or what `make_density` gave."""
        check_is_fitted(self)
        return self.ensemble_.network.density

    @property
    def scaler_(self) -> Scaler:
        """The scaling of the columns, after one-hot encoding."""
        check_is_fitted(self)
        return self.ensemble_.scaler

    @property
    def weights_(self) -> np.ndarray:
        """The first member's λ."""
        return self.density_.weights.double().cpu().numpy()

    @property
    def n_parameters_(self) -> int:
        """How many fitted numbers the model holds."""
        check_is_fitted(self)
        count = self.ensemble_.n_parameters + (
            0 if self.masked_imputer_ is None else self.masked_imputer_.n_parameters
        )
        return count + (self.scorer_.n_parameters if self.scorer_ else 0)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted model to one file, which holds no code and no pickle.

        Args:
            path: The file.
        """
        check_is_fitted(self)
        write_model(path, *state_of(self))

    @classmethod
    def load(cls, path: str | os.PathLike[str], device: str = "auto") -> Self:
        """Read a model that `save` wrote. If hooks made its modules, call this on a class with those hooks.

        Args:
            path: The file.
            device: Where the model will compute.
        """
        description, arrays = read_model(path)
        if "parameters" not in description:
            raise InputError(f"{path} holds a {(saved := description['class'])}, not a CDE; use {saved}.load")
        names = {field.name for field in fields(cls)}
        if "contamination" in names and "offset_" not in description["extras"]:
            raise InputError(f"{path} holds a {description['class']}, which has no threshold; use CDE.load")
        parameters = {name: value for name, value in description["parameters"].items() if name in names}
        model = cls().set_params(**parameters | {"device": device})
        return model._restore(description, arrays)

    def adopt(self, path: str | os.PathLike[str], X: Any) -> Self:
        """What `fit(X)` would give, from a saved fit of X that differs only in settings used after it.

        Args:
            path: The saved fit.
            X: The rows that it was fitted to.
        """
        if type(self).fit is not CDE.fit and type(self).adopt is CDE.adopt:
            raise InputError(f"{type(self).__name__} has its own fit, which adopt would skip; override both")
        description, arrays = read_model(path)
        late = {name: value for name in self.free_after_fit if (value := getattr(self, name)) is not None}
        return self._restore(description, arrays, **late)

    def with_settings(self, **settings: Any) -> Self:
        """A copy of the fitted model that answers with other values of those in `free_after_fit`.

        Args:
            **settings: Any of `rule`, `jacobian` and `ascent_steps` that the fitted model uses.
        """
        check_is_fitted(self)
        if fixed := set(settings) - set(self.free_after_fit):
            raise InputError(f"changing {', '.join(sorted(fixed))} needs a new fit")
        return copy.copy(self).set_params(**settings)._restore(*state_of(self), **settings)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "ensemble_")

    def _fit(self, X: Any, seed: int) -> None:
        arguments = {field.name: getattr(self, field.name) for field in fields(CDE)} | {"random_state": seed}
        self.layout_, matrix = read_training_rows(self, X)
        one_hot, device = OneHot(self.layout_.level_counts), resolve_device(self.device)
        # The search for binary columns reads the whole table, and only the scorer needs it.
        discrete = one_hot.coded | (is_binary(matrix) if score_steps(arguments) else False)
        shape = DataShape(len(matrix), one_hot.spans[-1].stop, int(discrete.sum()), int((~discrete).sum()))
        config, hooks = self._resolve(arguments, shape), self._hooks
        self.ensemble_ = density_class(config.density).fitted(matrix, config.density, one_hot, device, hooks)
        self.history_ = dict(self.ensemble_.history)
        self.masked_imputer_: MaskedImputer | None = None
        if config.imputer:
            self.masked_imputer_ = MaskedImputer.fitted(matrix, config.imputer, one_hot.counts, device)
            self.history_["cells"] = self.masked_imputer_.history
        self.scorer_ = self._fit_scorer(matrix, config, discrete, device)
        if self.scorer_:
            self.history_ |= {f"numbers {phase}": one for phase, one in self.scorer_.history.items()}
        compiled = any(phase.compiled for phase in self.history_.values())
        self.settings_ = {**self.get_params(), **config.settings, "compile": compiled}

    def _resolve(self, arguments: dict[str, Any], shape: DataShape) -> Config:
        return resolve(arguments, shape)

    def _fit_scorer(self, X: np.ndarray, config: Config, discrete: np.ndarray, device: torch.device) -> Any:
        coded = self.ensemble_.one_hot.coded
        return config.scorer and MixedTypeScorer.fitted(
            X, config.scorer, discrete, coded, device, self._hooks
        )

    def _restore(self, description: Description, arrays: Arrays, **changes: Any) -> Self:
        self._check_limits(changes)
        # None leaves the fit's own choice.
        settings = description["settings"] | {name: one for name, one in changes.items() if one is not None}
        if changes:
            refuse_ignored(settings, changes)
        with self._draft(settings["random_state"]) as draft:
            restore(draft, description | {"settings": settings}, arrays, draft._hooks)
        return self

    @contextmanager
    def _draft(self, seed: int) -> Iterator[Self]:
        """A copy to be fitted. It takes this estimator's place, in one assignment, only if nothing fails."""
        draft = copy.copy(self)
        draft._calls = Counter()
        for name in (*EXTRAS, "feature_names_in_"):
            draft.__dict__.pop(name, None)
        with plain_torch(), self._seeded(seed):
            yield draft
        self.__dict__ = draft.__dict__

    def _hooks(self, shape: Architecture, generator: torch.Generator) -> Hooks:
        maker = copy.copy(self)
        maker._built_in = built_in(shape, generator)
        return Hooks(maker.make_encoder, maker.make_decoder, maker.make_density)

    def _seeded(self, seed: int) -> AbstractContextManager[None]:
        """Only a subclass's modules draw from torch's global generators, which all threads share."""
        if all(getattr(type(self), name) is getattr(CDE, name) for name in Hooks._fields):
            return nullcontext()
        return seeded_globally(seed, resolve_device(self.device))

    def _check_limits(self, settings: dict[str, Any]) -> None:
        check_limits(settings, get_type_hints(type(self), include_extras=True))

    def _imputer(self, method: str) -> MaskedImputer:
        if self.masked_imputer_ is None:
            raise InputError(
                f"{method} needs the masked imputer, which this model lacks; fit with cell_steps=3000"
            )
        return self.masked_imputer_

    def _draw_seed(self, method: str, n: int, random_state: Seed) -> int:
        """The seed of one call of `method`: the one given, or else the next of that method's own stream."""
        check_is_fitted(self)
        if not isinstance(n, int | np.integer) or n < 1:
            raise InputError(f"n must be a whole number, at least 1, not {n!r}")
        if random_state is not None or self.random_state is None:
            return as_seed(random_state)
        seed, earlier = self.settings_["random_state"], self._calls[method]
        self._calls[method] += 1
        return int(np.random.SeedSequence([seed, earlier]).generate_state(1)[0]) if earlier else seed
