"""The CDE estimator."""

import os
from dataclasses import KW_ONLY, asdict, dataclass, fields
from importlib import import_module
from typing import Annotated, Any, Self, get_type_hints

import numpy as np
import torch
from sklearn.base import BaseEstimator
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from cde.density.tensor import CharacteristicTensor
from cde.errors import InputError
from cde.limits import (
    AFTER_TRAINING,
    Activation,
    BatchSize,
    Count,
    Device,
    Dropout,
    Positive,
    Scaling,
    Steps,
    Switch,
    Weight,
    Widths,
    check_limits,
    marks_of,
    number,
    one_of,
)
from cde.model.choice import home_of
from cde.model.storage import read_model, write_model
from cde.training.devices import in_chunks, resolve_device, to_tensor
from cde.training.loop import History, hold_out
from cde.training.networks import numbers_in
from cde.training.scaling import Scaler

Seed = int | np.random.RandomState | None


@dataclass(eq=False, repr=False)
class CDE(BaseEstimator):
    """An autoencoder whose code has a low-rank Fourier density.

    >>> model = CDE(max_steps=30).fit(X := np.random.default_rng(0).normal(size=(200, 5)))
    >>> model.score_samples(X).shape, model.sample(3).shape
    ((200,), (3, 5))

    A setting left as None is chosen from the data's shape; `settings_` holds the outcome.
    NaN marks a missing cell, in every method.

    What most people need
    ---------------------
    max_steps : how long to train, at most.
    random_state : the seed. None takes a new one, from the operating system.
    residual : True is our model, with a density for what the autoencoder misses; False is the paper's.
    device : "auto", "cpu" or "cuda".
    verbose : whether to show progress.

    The paper's settings, which our model shares
    --------------------------------------------
    latent_dim, rank, cutoff : the paper's D, F and K.
    hidden, activation, dropout : the encoder's hidden layers, which the decoder mirrors.
    mu, rho : the weights of the code's negative log-likelihood and of ‖A‖² in the loss.
    coefficients : "nonnegative", or "free" for the paper's unconstrained Fourier coefficients.
    joint : False trains the autoencoder first, and then the density alone.
    scaling : "standard", "minmax", "robust" or "none".
    bounded : for images; the decoder ends in a sigmoid, and samples get no residual noise.
    batch_size, learning_rate : Adam's.
    patience : validation checks without improvement before training stops.
    ascent_steps : gradient steps of an imputation.
    rule : with residual=False, what fills holes and scores rows: the code's "density", as the paper
        prints it; the training "loss", which does far better; or "projection", which uses no density.
    jacobian : with residual=False, whether the ascent and the score count the sigmoid's Jacobian.

    Our settings
    ------------
    mask_rate : the mean share of cells hidden from the encoder in training.
    by_component : whether each component has its own residual covariance.
    linear : whether imputations lean on a linear guess where validation says to.
    members : how many models are averaged. They share `max_steps`.
    code_noise : the deviation of the noise added to the code before the decoder in training.
    whiten : whether the code is decorrelated as well as standardised.
    """

    latent_dim: Count | None = None
    rank: Count | None = None
    cutoff: Count | None = None
    residual: Switch = True
    _: KW_ONLY
    hidden: Widths | None = None
    activation: Activation | None = None
    dropout: Dropout = 0.0
    mu: Weight | None = None
    rho: Weight = 0.0
    coefficients: Annotated[str, one_of("nonnegative", "free")] = "nonnegative"
    joint: Switch = True
    members: Count | None = None
    mask_rate: Annotated[float, number("in [0, 0.5]", lambda value: 0 <= value <= 0.5)] | None = None
    code_noise: Weight | None = None
    whiten: Switch | None = None
    by_component: Switch | None = None
    linear: Switch = True
    scaling: Scaling | None = None
    bounded: Switch = False
    max_steps: Steps = 3000
    batch_size: BatchSize = 256
    learning_rate: Positive | None = None
    patience: Count = 5
    ascent_steps: Steps | None = None
    rule: Annotated[str, one_of("density", "loss", "projection"), AFTER_TRAINING] = "density"
    jacobian: Annotated[Switch, AFTER_TRAINING] = True
    device: Device = "auto"
    verbose: bool = False
    random_state: Seed = 0

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn from the rows of X. A tenth of them, at most 1,000, decide when to stop."""
        given = self.get_params()
        check_limits(given, get_type_hints(type(self), include_extras=True))
        X, home = self._checked(X, reset=True), import_module(home_of(given))
        chosen = home.defaults(*X.shape) | ({"scaling": "minmax"} if self.bounded else {})
        settings = given | {name: value for name, value in chosen.items() if given[name] is None}
        settings["random_state"] = _seed(self.random_state)
        if self.bounded and settings["scaling"] not in ("minmax", "none"):
            raise InputError("bounded=True needs values in [0, 1]: set scaling to 'minmax' or 'none'")
        device, scaler = resolve_device(self.device), Scaler.fit(X, settings["scaling"])
        generator = torch.Generator().manual_seed(settings["random_state"])
        ensemble = home.Model(X.shape[1], settings, generator).to(device)
        landmarks = scaler.forward(np.stack([scaler.lowest, scaler.highest, scaler.median]))
        ensemble.lowest, ensemble.highest, ensemble.median = (to_tensor(row, device) for row in landmarks)
        rows, validation = (
            torch.from_numpy(scaler.apply(X[part], fill=not ensemble.learns_from_holes)).to(device)
            for part in hold_out(len(X), 0.1, settings["random_state"])
        )
        self.history_ = ensemble.fit(rows, validation, settings, generator)
        self.settings_, self.scaler_, self.ensemble_ = settings, scaler, ensemble
        return self

    def score_samples(self, X: Any) -> np.ndarray:
        """A log-density score for each row, higher for typical rows. Holes are filled first."""
        X = self._checked(X)
        return self._apply(self.ensemble_.score, X)

    def score(self, X: Any, y: Any = None) -> float:
        """The mean of `score_samples`."""
        return float(self.score_samples(X).mean())

    def impute(self, X: Any) -> np.ndarray:
        """A copy of X with its NaN cells estimated, within each column's training range."""
        filled = self._checked(X).astype(np.float64)
        holes = np.isnan(filled)
        rows = holes.any(1)
        if rows.any():
            estimates = self.scaler_.backward(self._apply(self.ensemble_.impute, filled[rows]))
            filled[holes] = estimates.clip(self.scaler_.lowest, self.scaler_.highest)[holes[rows]]
        return filled

    @torch.no_grad()
    def sample(self, n: int = 1, random_state: Seed = None) -> np.ndarray:
        """Draw n rows, within each column's training range. The seed defaults to the model's."""
        generator = self._generator(n, random_state)
        drawn = self.scaler_.backward(self.ensemble_.sample(n, generator).cpu().numpy())
        lowest, highest = self.scaler_.lowest.astype(drawn.dtype), self.scaler_.highest.astype(drawn.dtype)
        return np.minimum(np.maximum(drawn, lowest, out=drawn), highest, out=drawn)

    def sample_codes(self, n: int = 1, random_state: Seed = None) -> np.ndarray:
        """Draw n codes from `density_`."""
        return self.density_.sample(n, self._generator(n, random_state)).double().cpu().numpy()

    def encode(self, X: Any) -> np.ndarray:
        """Each row's code in [0, 1]^D, from the first member."""
        X = self._checked(X)
        network = self.ensemble_.members[0].network
        return self._apply(lambda rows: network.encode(self.ensemble_.guess(rows)).double().sigmoid(), X)

    def decode(self, Z: Any) -> np.ndarray:
        """The rows that the first member's decoder gives for these codes."""
        dim, Z = self.density_.dim, check_array(Z, dtype=np.float64, input_name="Z")
        if Z.shape[1] != dim or Z.min() < 0 or Z.max() > 1:
            raise InputError(f"Z must have {dim} columns of values in [0, 1], as `encode` gives")
        codes = torch.tensor(Z).logit(1e-15).numpy()
        decoded = in_chunks(self.ensemble_.members[0].network.decode, codes, self.ensemble_.median.device)
        return self.scaler_.backward(decoded)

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
        return numbers_in(self.ensemble_)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted model to one file, which holds no code and no pickle."""
        check_is_fitted(self)
        seed = self.random_state if isinstance(self.random_state, int) else self.settings_["random_state"]
        extras = {name: getattr(self, name) for name in ("offset_", "table_") if hasattr(self, name)}
        description = {
            "class": type(self).__name__,
            "parameters": self.get_params() | {"random_state": seed},
            "settings": self.settings_,
            "columns": list(getattr(self, "feature_names_in_", [])),
            "history": {phase: asdict(history) for phase, history in self.history_.items()},
            "extras": extras,
        }
        arrays = {name: tensor.cpu().numpy() for name, tensor in self.ensemble_.state_dict().items()}
        arrays |= {f"scaler.{name}": part for name, part in asdict(self.scaler_).items() if name != "kind"}
        write_model(path, description, arrays)

    @classmethod
    def load(cls, path: str | os.PathLike[str], device: str = "auto") -> Self:
        """Read a model that `save` wrote."""
        description, arrays = read_model(path)
        names = {field.name for field in fields(cls)}
        if "contamination" in names and "offset_" not in description["extras"]:
            raise InputError(f"{path} holds a {description['class']}, which has no threshold; use CDE.load")
        parameters = {name: value for name, value in description["parameters"].items() if name in names}
        model = cls().set_params(**parameters | {"device": device})
        model._restore(description, arrays)
        return model

    def adopt(self, path: str | os.PathLike[str], X: Any) -> Self:
        """What `fit(X)` would give, from a saved fit of X that differs only in settings used after it."""
        description, arrays = read_model(path)
        hints = get_type_hints(type(self), include_extras=True)
        late = {
            name: value
            for name, value in self.get_params().items()
            if AFTER_TRAINING in marks_of(hints[name])
        }
        self._restore(description | {"settings": description["settings"] | late}, arrays)
        return self

    def _restore(self, description: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        # An older file lacks the settings that came after it.
        self.settings_ = {"rule": "density", "jacobian": True} | description["settings"]
        parts = {name.removeprefix("scaler."): arrays.pop(name) for name in list(arrays) if "scaler." in name}
        self.scaler_ = Scaler(self.settings_["scaling"], **parts)
        self.n_features_in_ = len(self.scaler_.median)
        ensemble = import_module(home_of(self.settings_)).Model(
            self.n_features_in_, self.settings_, torch.Generator()
        )
        # A released file of the paper's model also holds two arrays that it never used.
        ensemble.load_state_dict({name: torch.tensor(arrays[name]) for name in ensemble.state_dict()})
        self.ensemble_ = ensemble.to(resolve_device(self.device)).eval().requires_grad_(False)
        self.history_ = {phase: History(**history) for phase, history in description["history"].items()}
        if description["columns"]:
            self.feature_names_in_ = np.array(description["columns"], dtype=object)
        for name, value in description["extras"].items():
            setattr(self, name, value)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "ensemble_")

    def _checked(self, X: Any, reset: bool = False) -> np.ndarray:
        if not reset:
            check_is_fitted(self)
        return validate_data(
            self, X, reset=reset, dtype=[np.float64, np.float32], ensure_all_finite="allow-nan"
        )

    def _apply(self, function: Any, X: np.ndarray) -> np.ndarray:
        return in_chunks(function, X, self.ensemble_.median.device, self.scaler_.forward)

    def _generator(self, n: int, random_state: Seed) -> torch.Generator:
        check_is_fitted(self)
        if not isinstance(n, int | np.integer) or n < 1:
            raise InputError(f"n must be a whole number, at least 1, not {n!r}")
        seed = self.settings_["random_state"] if random_state is None else _seed(random_state)
        return torch.Generator().manual_seed(seed)


def _seed(random_state: Seed) -> int:
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if random_state is None:
        return int(np.random.default_rng().integers(2**31))
    if not isinstance(random_state, int | np.integer) or not 0 <= random_state < 2**32:
        raise InputError(f"random_state must be None or a whole number in [0, 2**32), not {random_state!r}")
    return int(random_state)
