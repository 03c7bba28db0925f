"""The CDE estimator."""

import copy
import os
from dataclasses import KW_ONLY, dataclass, fields
from importlib import import_module
from typing import Annotated, Any, Self, get_type_hints

import numpy as np
import pandas as pd
import torch
from sklearn.base import BaseEstimator
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from cde.columns.kinds import NUMBER
from cde.columns.layout import Layout, as_array
from cde.columns.one_hot import OneHot, is_flag
from cde.density.tensor import CharacteristicTensor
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
from cde.model.choice import SCORES_ONLY, has_cells, home_of, score_steps_of
from cde.model.state import cells_class, restore, scorer_class, state_of
from cde.model.storage import read_model, write_model
from cde.training.devices import in_chunks, plain_torch, resolve_device, to_tensor
from cde.training.networks import numbers_in
from cde.training.scaling import Scaler
from cde.training.validation import VALIDATION_SHARE, hold_out

Seed = int | np.random.RandomState | None


@dataclass(eq=False, repr=False)
class CDE(BaseEstimator):
    """An autoencoder whose code has a low-rank Fourier density.

    With the encoder h, the decoder g and the code's `CharacteristicTensor` f, training minimises

        mean ‖x − g(h(x))‖² − μ · mean log f(h(x)) + ρ Σ_d ‖A_d‖²

    X is an array or a DataFrame, with NaN for a missing cell. Text and categorical columns are
    categories; dates and free text pass through. A setting left as None is chosen from the data's shape.
    Most people need only `max_steps`, `categories` and `random_state`.

    Examples:
        >>> model = CDE(max_steps=30).fit(X := np.random.default_rng(0).normal(size=(200, 5)))
        >>> model.score_samples(X).shape, model.sample(3).shape
        ((200,), (3, 5))

    Attributes:
        settings_: The settings of the fit, with each None replaced by what was chosen.
        history_: The validation losses of each phase of training.

    Args:
        latent_dim: The size of the code, the paper's D.
        rank: The number of components, the paper's F.
        cutoff: The highest frequency, the paper's K.
        residual: True is our model, with a density for what the autoencoder misses; False is the paper's.
        categories: The columns whose numbers are codes, by name or by position from 0.
        hidden: The widths of the encoder's hidden layers, which the decoder mirrors.
        activation: The hidden layers' activation.
        dropout: The share of hidden units dropped in training.
        mu: The weight of the code's negative log-likelihood in the loss.
        rho: The weight of the factors' squared norm in the loss.
        coefficients: "nonnegative", or "free" for the paper's unconstrained Fourier coefficients.
        joint: False trains the autoencoder first, and then the density alone.
        start: "clusters" starts each component on a cluster of the codes; "random" is the paper's start.
        members: Ours: how many models are averaged. They share `max_steps`.
        mask_rate: Ours: the mean share of cells hidden from the encoder in training.
        code_noise: Ours: the deviation of the noise added to the code before the decoder in training.
        whiten: Ours: whether the code is decorrelated as well as standardised.
        by_component: Ours: whether each component has its own residual covariance.
        linear: Ours: whether imputations lean on a linear guess.
        scaling: "standard", "minmax", "robust" or "none".
        bounded: For images; the decoder ends in a sigmoid, and samples get no residual noise.
        max_steps: How long to train, at most.
        cell_steps: Ours: how long to train the cell network, which fills, gives intervals and redraws
            samples. By default as long as `max_steps`; 0 leaves it out.
        score_steps: Ours: a table with categories or flags is scored by their counts, and by a second
            density of its numbers alone, which trains this long: by default `max_steps`, or at most 1,000
            beside a cell network. With 0, one density scores all the columns, and a rare value outweighs
            any wrong number.
        batch_size: The rows in a step of Adam.
        learning_rate: Adam's step size.
        patience: The validation checks without improvement before training stops.
        ascent_steps: The gradient steps of an imputation. If set, our model has no cell network by default.
        rule: With `residual=False`, what fills holes and scores rows: the code's "density", as the paper
            prints it; the training "loss"; or "projection", which uses no density.
            Our model also takes "code", which leaves the residual out of the score.
        jacobian: With `residual=False`, whether the ascent and the score count the sigmoid's Jacobian.
        compile: Whether to compile the training step. That takes about a minute the first time that
            a shape is met, and needs a C++ compiler; steps are then several times as quick.
        device: "auto", "cpu", "cuda" or "cuda:N".
        verbose: Whether to show progress.
        random_state: The seed. With None, fits differ, and so do draws from call to call.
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
    rule: Annotated[str, one_of("density", "code", "loss", "projection"), AFTER_TRAINING] = "density"
    jacobian: Annotated[Switch, AFTER_TRAINING] = True
    compile: Switch = False
    device: Device = "auto"
    verbose: bool = False
    random_state: Seed = 0

    free_after_fit = MarkedAfterTraining()
    holds_out_rows = True

    @plain_torch()
    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn from a table. A tenth of its rows, at most 1,000, decide when to stop.

        Args:
            X: An array or a DataFrame, with NaN for each missing cell.
            y: Ignored.
        """
        given = self.get_params()
        check_limits(given, get_type_hints(type(self), include_extras=True))
        matrix, home = self._read(X, reset=True)[1], import_module(home_of(given))
        wide = self.flags_.spread(matrix)
        chosen = home.defaults(*wide.shape) | ({"scaling": "minmax"} if self.bounded else {})
        chosen |= {"cell_steps": self.max_steps, "ascent_steps": 0} if has_cells(given) else {"cell_steps": 0}
        settings = given | {name: value for name, value in chosen.items() if given[name] is None}
        settings |= {"random_state": _seed(self.random_state), "score_steps": score_steps_of(given)}
        if self.bounded and settings["scaling"] not in ("minmax", "none"):
            raise InputError("bounded=True needs values in [0, 1]: set scaling to 'minmax' or 'none'")
        device, scaler = resolve_device(self.device), Scaler.fit(wide, settings["scaling"])
        generator = torch.Generator().manual_seed(settings["random_state"])
        ensemble = home.Model(wide.shape[1], settings, generator).to(device)
        landmarks = scaler.forward(np.stack([scaler.lowest, scaler.highest, scaler.median]))
        ensemble.lowest, ensemble.highest, ensemble.median = (to_tensor(row, device) for row in landmarks)
        split = hold_out(len(wide), VALIDATION_SHARE, settings["random_state"])
        rows, validation = (
            torch.from_numpy(scaler.apply(wide[part], fill=not ensemble.learns_from_holes)).to(device)
            for part in split
        )
        history, cells = ensemble.fit(rows, validation, settings, generator), None
        if has_cells(given):
            cells, history["cells"] = cells_class().fitted(
                matrix, split, self.flags_.counts, settings, device
            )
        scorer, coded = None, self.flags_.coded
        if settings["score_steps"] and (discrete := coded | is_flag(matrix)).any():
            scorer = scorer_class().fitted(matrix, discrete, coded, self._of_numbers(settings))
            history |= {
                f"numbers {name}": one for name, one in getattr(scorer.numbers, "history_", {}).items()
            }
        settings["compile"] = any(phase.compiled for phase in history.values())
        self.history_, self.settings_, self.scaler_ = history, settings, scaler
        self.ensemble_, self.cells_, self.scorer_ = ensemble, cells, scorer
        return self

    @row_by_row
    def score_samples(self, X: Any) -> np.ndarray:
        """A log-density score for each new row, higher for typical rows. Holes are filled first.

        The paper's model gives log f(h(x)), with the sigmoid's Jacobian. Ours gives
        log Σ_f λ_f p(h(x) | f) t_f(x − g(h(x))), where t_f is a Student-t density. Categories and
        flags add their own log-probability; see `score_steps`.

        Args:
            X: Rows with the training columns.
        """
        matrix = self._read(X)[1]
        return self.scorer_.score(matrix) if self.scorer_ else self._apply(self.ensemble_.score, matrix)

    def score(self, X: Any, y: Any = None) -> float:
        """The mean of `score_samples`.

        Args:
            X: Rows with the training columns.
            y: Ignored.
        """
        return float(self.score_samples(X).mean())

    def impute(self, X: Any, as_frame: bool = False) -> Any:
        """A copy of X with its holes filled, within each column's training range.

        Args:
            X: Rows with NaN for each missing cell.
            as_frame: Whether to return a DataFrame, with the dtypes and the index of X.
        """
        frame, matrix = self._read(X)
        if self.cells_ is not None:
            return self._written(frame, self.cells_.quantile(matrix, 0.5), as_frame)
        filled = matrix.astype(np.float64)
        holes = np.isnan(filled)
        rows = holes.any(1)
        if rows.any():
            estimates = self.scaler_.backward(self._apply(self.ensemble_.impute, filled[rows]))
            estimates = self.flags_.gather(estimates.clip(self.scaler_.lowest, self.scaler_.highest))
            filled[holes] = estimates[holes[rows]]
        return self._written(frame, filled, as_frame)

    def impute_interval(self, X: Any, level: float = 0.9, as_frame: bool = False) -> tuple[Any, Any]:
        """Two copies of X, between which a hole's value lies with probability `level`.

        A category has no interval, so its holes stay.

        Args:
            X: Rows with NaN for each missing cell.
            level: The probability, between 0 and 1.
            as_frame: Whether to return a DataFrame, with the dtypes and the index of X.
        """
        check_limits({"level": level}, {"level": Annotated[float, between(0, 1, "()")]})
        frame, matrix = self._read(X)
        ends = self._cells_for("impute_interval").interval(matrix, level)
        low, high = (self._written(frame, np.where(self.flags_.coded, matrix, end), as_frame) for end in ends)
        return low, high

    def impute_draws(
        self, X: Any, n: int = 5, random_state: Seed = None, as_frame: bool = False
    ) -> list[Any]:
        """Copies of X with their holes drawn, for multiple imputation or as conditional samples.

        Each copy also draws the model's own error, so that intervals pooled by Rubin's rules count it.

        Args:
            X: Rows with NaN for each missing cell.
            n: How many copies.
            random_state: The seed; by default the model's.
            as_frame: Whether to return a DataFrame, with the dtypes and the index of X.
        """
        frame, matrix = self._read(X)
        cells, generator = (
            self._cells_for("impute_draws"),
            np.random.default_rng(self._draw_seed(n, random_state)),
        )
        return [self._written(frame, cells.draw(matrix, generator), as_frame) for _ in range(n)]

    @row_by_row
    @plain_torch()
    @torch.no_grad()
    def sample(self, n: int = 1, random_state: Seed = None, as_frame: bool = False) -> Any:
        """Draw new rows of the modelled columns, in their training range.

        Args:
            n: How many rows.
            random_state: The seed; by default the model's.
            as_frame: Whether to return a DataFrame with the training dtypes.
        """
        seed = self._draw_seed(n, random_state)
        drawn = self.scaler_.backward(
            self.ensemble_.sample(n, torch.Generator().manual_seed(seed)).cpu().numpy()
        )
        lowest, highest = self.scaler_.lowest.astype(drawn.dtype), self.scaler_.highest.astype(drawn.dtype)
        generator = np.random.default_rng(seed)
        drawn = self.flags_.gather(
            np.minimum(np.maximum(drawn, lowest, out=drawn), highest, out=drawn), generator
        )
        if self.cells_ is not None:
            drawn = self.cells_.redraw(drawn, generator)
        if as_frame:
            return self.layout_.frame(drawn)
        return as_array(self.layout_.frame(drawn)) if any(self.flags_.counts) else drawn

    @plain_torch()
    def sample_codes(self, n: int = 1, random_state: Seed = None) -> np.ndarray:
        """Draw codes from `density_`.

        Args:
            n: How many.
            random_state: The seed; by default the model's.
        """
        generator = torch.Generator().manual_seed(self._draw_seed(n, random_state))
        return self.density_.sample(n, generator).double().cpu().numpy()

    def encode(self, X: Any) -> np.ndarray:
        """Each row's code in [0, 1]^D, from the first member.

        Args:
            X: Rows with the training columns.
        """
        matrix = self._read(X)[1]
        network = self.ensemble_.members[0].network
        return self._apply(lambda rows: network.encode(self.ensemble_.guess(rows)).double().sigmoid(), matrix)

    def decode(self, Z: Any) -> np.ndarray:
        """The rows that the first member's decoder gives for these codes.

        Args:
            Z: Codes in [0, 1]^D, one a row.
        """
        dim, Z = self.density_.dim, check_array(Z, dtype=np.float64, input_name="Z")
        if Z.shape[1] != dim or Z.min() < 0 or Z.max() > 1:
            raise InputError(f"Z must have {dim} columns of values in [0, 1], as `encode` gives")
        codes = torch.tensor(Z).logit(1e-15).numpy()
        decoded = in_chunks(self.ensemble_.members[0].network.decode, codes, self.ensemble_.median.device)
        matrix = self.flags_.gather(self.scaler_.backward(decoded))
        return as_array(self.layout_.frame(matrix)) if any(self.flags_.counts) else matrix

    @property
    def density_(self) -> CharacteristicTensor:
        """The first member's code density."""
        check_is_fitted(self)
        return self.ensemble_.members[0].network.density

    @property
    def weights_(self) -> np.ndarray:
        """The first member's λ."""
        return self.density_.weights.double().cpu().numpy()

    @property
    def n_parameters_(self) -> int:
        """How many fitted numbers the model holds."""
        check_is_fitted(self)
        count = numbers_in(self.ensemble_) + (0 if self.cells_ is None else self.cells_.n_parameters)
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
        """Read a model that `save` wrote.

        Args:
            path: The file.
            device: Where the model will compute.
        """
        description, arrays = read_model(path)
        names = {field.name for field in fields(cls)}
        if "contamination" in names and "offset_" not in description["extras"]:
            raise InputError(f"{path} holds a {description['class']}, which has no threshold; use CDE.load")
        parameters = {name: value for name, value in description["parameters"].items() if name in names}
        model = cls().set_params(**parameters | {"device": device})
        restore(model, description, arrays)
        return model

    def adopt(self, path: str | os.PathLike[str], X: Any) -> Self:
        """What `fit(X)` would give, from a saved fit of X that differs only in settings used after it.

        Args:
            path: The saved fit.
            X: The rows that it was fitted to.
        """
        description, arrays = read_model(path)
        late = {name: value for name in self.free_after_fit if (value := getattr(self, name)) is not None}
        restore(self, description | {"settings": description["settings"] | late}, arrays)
        return self

    def with_settings(self, **settings: Any) -> Self:
        """A copy of the fitted model that answers with other values of those in `free_after_fit`.

        Args:
            **settings: Any of `rule`, `jacobian` and `ascent_steps`.
        """
        check_is_fitted(self)
        if fixed := set(settings) - set(self.free_after_fit):
            raise InputError(f"changing {', '.join(sorted(fixed))} needs a new fit")
        check_limits(settings, get_type_hints(type(self), include_extras=True))
        description, arrays = state_of(self)
        other = copy.copy(self).set_params(**settings)
        restore(other, description | {"settings": description["settings"] | settings}, arrays)
        return other

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "ensemble_")

    def _of_numbers(self, settings: dict[str, Any]) -> "CDE":
        """The unfitted model of a table's number columns."""
        given = {field.name: getattr(self, field.name) for field in fields(CDE)} | SCORES_ONLY
        own = {"max_steps": settings["score_steps"], "random_state": settings["random_state"]}
        return CDE().set_params(**given | own | {"categories": None})

    def _read(self, X: Any, reset: bool = False) -> tuple[pd.DataFrame | None, np.ndarray]:
        """X as a frame, unless it is plain numbers; and its matrix of numbers and category codes."""
        if isinstance(X, list | tuple) or (isinstance(X, np.ndarray) and X.dtype == object):
            # Rows from a database have pd.NA for a hole, which is no float.
            cells = np.array(X, dtype=object)
            holes = pd.isna(cells)
            X = np.where(holes, np.nan, cells) if holes.any() else X
        frame = self._frame_of(X, reset)
        if frame is None:
            kinds = [np.float64, np.float32]
            matrix = validate_data(self, X, reset=reset, dtype=kinds, ensure_all_finite="allow-nan")
            layout = Layout.of_numbers(range(matrix.shape[1]))
        else:
            declared = () if self.categories is None else self.categories
            layout = Layout.infer(frame, declared) if reset else self.layout_
            matrix = layout.matrix(frame)
        if reset:
            self.layout_: Layout = layout
            self.flags_: OneHot = OneHot(layout.level_counts)
        return frame, matrix

    def _frame_of(self, X: Any, reset: bool) -> pd.DataFrame | None:
        if reset:
            typed = self.categories is not None
        else:
            check_is_fitted(self)
            typed = any(column.kind != NUMBER for column in self.layout_.columns)
        if not isinstance(X, pd.DataFrame):
            if not typed:
                return None
            X = check_array(X, dtype=None if isinstance(X, np.ndarray) else object, ensure_all_finite=False)
        validate_data(self, X, reset=reset, skip_check_array=True)
        if not len(X):
            raise InputError("X has no rows")
        return X if isinstance(X, pd.DataFrame) else pd.DataFrame(X).infer_objects()

    def _written(self, frame: pd.DataFrame | None, matrix: np.ndarray, as_frame: bool) -> Any:
        if frame is None:
            names = [column.name for column in self.layout_.columns]
            return pd.DataFrame(matrix, columns=names) if as_frame else matrix
        filled = self.layout_.filled(frame, matrix)
        return filled if as_frame else as_array(filled)

    def _apply(self, function: Any, matrix: np.ndarray) -> np.ndarray:
        device = self.ensemble_.median.device
        return in_chunks(
            function, matrix, device, lambda rows: self.scaler_.forward(self.flags_.spread(rows))
        )

    def _cells_for(self, method: str) -> Any:
        if self.cells_ is None:
            raise InputError(
                f"{method} needs the cell network, which this model lacks; fit with cell_steps=3000"
            )
        return self.cells_

    def _draw_seed(self, n: int, random_state: Seed) -> int:
        check_is_fitted(self)
        if not isinstance(n, int | np.integer) or n < 1:
            raise InputError(f"n must be a whole number, at least 1, not {n!r}")
        own = random_state is None and self.random_state is not None
        return self.settings_["random_state"] if own else _seed(random_state)


def _seed(random_state: Seed) -> int:
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if random_state is None:
        return int(np.random.default_rng().integers(2**31))
    if not isinstance(random_state, int | np.integer) or not 0 <= random_state < 2**32:
        raise InputError(f"random_state must be None or a whole number in [0, 2**32), not {random_state!r}")
    return int(random_state)
